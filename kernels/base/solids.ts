import { KIND_NAMES, nodeCountOf } from "./mesh.ts";

/** The corners of a solid's edges and faces, in the order in which Gmsh numbers the nodes on them. */
export interface SolidTopology {
  corners: number;
  edges: number[][];
  /** Anticlockwise from outside, for a solid of positive volume. Quadrilaterals come first. */
  faces: number[][];
}

function topology(corners: number, edges: string, faces: string): SolidTopology {
  const read = (text: string): number[][] => text.split(" ").map((word) => [...word].map(Number));
  return { corners, edges: read(edges), faces: read(faces) };
}

const TOPOLOGIES: Record<string, SolidTopology> = {
  tet: topology(4, "01 12 02 03 23 13", "021 013 032 123"),
  hex: topology(8, "01 03 04 12 15 23 26 37 45 47 56 67", "0321 0154 0473 1265 2376 4567"),
  wedge: topology(6, "01 02 03 12 14 25 34 35 45", "0143 0352 1254 021 345"),
  pyramid: topology(5, "01 03 04 12 14 23 24 34", "0321 014 124 234 304"),
};

export function topologyOf(kind: number): SolidTopology {
  return TOPOLOGIES[KIND_NAMES[kind].replace(/\d/g, "")];
}

const faceTables: number[][][] = [];

/** Each face of a solid kind as a surface element, in the solid's own node numbers. */
export function facesOf(kind: number): number[][] {
  const { corners, edges, faces } = topologyOf(kind), count = nodeCountOf(kind);
  return faceTables[kind] ??= faces.map((face, f) => {
    const middles = face.map((a, k) =>
      corners + edges.findIndex((edge) => edge.includes(a) && edge.includes(face[(k + 1) % face.length]))
    );
    const centre = face.length === 4 && count > corners + edges.length ? [corners + edges.length + f] : [];
    return count === corners ? face : [...face, ...middles, ...centre];
  });
}
