/** VTK's XML formats, with arrays inline in base 64. */
import type { NumberArray } from "./arrays.ts";
import { KIND_NAMES, type KindName, type Mesh } from "./mesh.ts";
import { joinBytes } from "./text.ts";

/** Values for each point or cell. Symmetric tensors have 6 components in VTK's order: xx, yy, zz, xy, yz, xz. */
export interface VtkField {
  name: string;
  components: number;
  values: NumberArray;
}

/** From the order of a Symmetric to VTK's. */
export const VTK_TENSOR_ORDER = [0, 1, 2, 5, 3, 4];

/** VTK's cell type for each kind and, where it differs from Gmsh's, the order of its nodes. */
export const VTK_CELLS: Partial<Record<KindName, { type: number; order?: number[] }>> = {
  line2: { type: 3 },
  line3: { type: 21 },
  tri3: { type: 5 },
  tri6: { type: 22 },
  quad4: { type: 9 },
  quad8: { type: 23 },
  quad9: { type: 28 },
  tet4: { type: 10 },
  hex8: { type: 12 },
  pyramid5: { type: 14 },
  tet10: { type: 24, order: [0, 1, 2, 3, 4, 5, 6, 7, 9, 8] },
  wedge6: { type: 13, order: [0, 2, 1, 3, 5, 4] },
  wedge15: { type: 26, order: [0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11] },
  wedge18: { type: 32, order: [0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16] },
  pyramid13: { type: 27, order: [0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12] },
  hex20: { type: 25, order: [0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15] },
  hex27: {
    type: 29,
    order: [0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26],
  },
};

/** Text as XML and HTML show it. Control characters, which XML cannot hold, become U+FFFD. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`).replace(/(?![\t\n\r])\p{Cc}/gu, "\ufffd");
}

function dataArray({ name, components, values }: VtkField): (string | Uint8Array)[] {
  const type = values instanceof Uint8Array ? "UInt8" : values.constructor.name.replace("Array", "");
  const bytes = new Uint8Array(8 + values.byteLength);
  new DataView(bytes.buffer).setBigUint64(0, BigInt(values.byteLength), true);
  bytes.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), 8);
  // Pieces of a multiple of three bytes encode to one unbroken text, and none nears the limit on a string's length.
  const pieces = Array.from(
    { length: Math.ceil(bytes.length / PIECE) },
    (_, k) => encoder.encode(bytes.subarray(k * PIECE, (k + 1) * PIECE).toBase64()),
  );
  return [
    `<DataArray type="${type}" Name="${escapeMarkup(name)}" NumberOfComponents="${components}" format="binary">`,
    ...pieces,
    "</DataArray>\n",
  ];
}

const PIECE = 3 * 2 ** 20, encoder = new TextEncoder();

function section(tag: string, fields: VtkField[]): (string | Uint8Array)[] {
  return [`<${tag}>\n`, ...fields.flatMap(dataArray), `</${tag}>\n`];
}

function vtkFile(type: string, attributes: string, body: (string | Uint8Array)[]): Uint8Array {
  const head =
    `<?xml version="1.0"?>\n<VTKFile type="${type}" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n<${type}${attributes}>\n`;
  return joinBytes([head, ...body, `</${type}>\n</VTKFile>\n`]);
}

/** A .vtu file. */
export function formatVtu(
  { coordinates, kinds, elements: { starts, items } }: Omit<Mesh, "groups">,
  pointFields: VtkField[],
  cellFields: VtkField[] = [],
): Uint8Array {
  const cells = KIND_NAMES.map((name) => VTK_CELLS[name]), connectivity = items.slice();
  kinds.forEach((kind, e) => cells[kind]!.order?.forEach((a, k) => connectivity[starts[e] + k] = items[starts[e] + a]));
  return vtkFile("UnstructuredGrid", "", [
    `<Piece NumberOfPoints="${coordinates.length / 3}" NumberOfCells="${kinds.length}">\n`,
    ...section("PointData", pointFields),
    ...section("CellData", cellFields),
    ...section("Points", [{ name: "points", components: 3, values: coordinates }]),
    ...section("Cells", [
      { name: "connectivity", components: 1, values: connectivity },
      { name: "offsets", components: 1, values: starts.subarray(1) },
      { name: "types", components: 1, values: kinds.map((kind) => cells[kind]!.type) },
    ]),
    "</Piece>\n",
  ]);
}

/** A .vti file: a regular grid of points, with x varying fastest. */
export function formatVti(
  grid: { counts: number[]; origin: number[]; spacing: number[] },
  pointFields: VtkField[],
): Uint8Array {
  const extent = grid.counts.map((count) => `0 ${count - 1}`).join(" ");
  return vtkFile(
    "ImageData",
    ` WholeExtent="${extent}" Origin="${grid.origin.join(" ")}" Spacing="${grid.spacing.join(" ")}"`,
    [
      `<Piece Extent="${extent}">\n`,
      ...section("PointData", pointFields),
      "</Piece>\n",
    ],
  );
}

/** A .pvd file, which ParaView opens as a time series. */
export function formatSeries(steps: { time: number; file: string }[]): Uint8Array {
  return vtkFile(
    "Collection",
    "",
    steps.map(({ time, file }) => `<DataSet timestep="${time}" file="${escapeMarkup(file)}"/>\n`),
  );
}
