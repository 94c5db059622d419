/** Abaqus's element types. */
import { KIND, KIND_NAMES, type KindName } from "../../base/mesh.ts";
import { VTK_CELLS } from "../../base/vtk.ts";

/** What the element types of a deck say about a mesh that lies in a plane. */
export type Plane = "stress" | "strain" | "axisymmetric" | "unspecified";

export interface ElementType {
  kind: number;
  /** Gmsh's number for each node, where the orders differ. */
  order?: number[];
  plane?: Plane;
}

const SOLIDS: Record<string, KindName> = {
  4: "tet4",
  10: "tet10",
  8: "hex8",
  20: "hex20",
  6: "wedge6",
  15: "wedge15",
  5: "pyramid5",
};
const SURFACES: Record<string, KindName> = { 3: "tri3", 6: "tri6", 4: "quad4", 8: "quad8", 9: "quad9" };
const LINES: Record<string, KindName> = { 2: "line2", 3: "line3" };

/** The pattern of each family of names, which captures the number of nodes. */
const FAMILIES: [RegExp, Record<string, KindName>, Plane?][] = [
  [/^(?:(?:D|DC|A|E|EM)?C3D|Q3D|F3D|COH3D|SC|CSS)(\d+)/, SOLIDS],
  [/^(?:STRI|S|DS)(\d)/, SURFACES],
  [/^(?:M|R|SFM)3D(\d)/, SURFACES],
  [/^CPS(\d)/, SURFACES, "stress"],
  [/^CPEG?(\d)/, SURFACES, "strain"],
  [/^(?:C|CG|DC|DCC|AC)AX(\d)/, SURFACES, "axisymmetric"],
  [/^(?:DC|DCC|AC)2D(\d)/, SURFACES, "unspecified"],
  [/^(?:T[23]D|DC1D|R2D|RAX|RB[23]D)(\d)/, LINES],
  [/^(?:B[23]|PIPE[23]|SAX|MAX)(\d)/, { 1: "line2", 2: "line3", 3: "line2" }],
];

/** Point masses, springs, connectors and the like, which have no shape. */
export const SHAPELESS = /^(MASS|ROTARYI|HEATCAP|SPRING|DASHPOT|CONN|DCOUP|GAP|DGAP|JOINT|ITS|D$)/;

export function elementType(name: string): ElementType | undefined {
  for (const [pattern, kinds, plane] of FAMILIES) {
    const kind = kinds[name.match(pattern)?.[1] ?? ""];
    if (!kind) continue;
    // Apart from these two, Abaqus numbers nodes as VTK does.
    const order = kind === "line3" ? [0, 2, 1] : kind === "wedge6" ? undefined : VTK_CELLS[kind]!.order;
    return { kind: KIND[kind], order, plane };
  }
}

const FACE_CORNERS: Record<string, string> = {
  tet: "012 013 123 023",
  hex: "0123 4567 0145 1256 2367 0347",
  wedge: "012 345 0134 1245 0235",
  pyramid: "0123 014 124 234 034",
  tri: "01 12 02",
  quad: "01 12 23 03",
};

/** The corners of the face, or of a plane element the edge, that Abaqus calls S1, S2 and so on. */
export function faceCorners(kind: number, number: number): number[] | undefined {
  return FACE_CORNERS[KIND_NAMES[kind].replace(/\d/g, "")]?.split(" ")[number - 1]?.split("").map(Number);
}
