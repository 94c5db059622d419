/** VTK's XML unstructured grids. Each value of an integer cell array is a group, named ARRAY.VALUE. */
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { InputError } from "../../base/errors.ts";
import { dimensionOf, KIND, type KindName, type Mesh, MeshBuilder, nodeCountOf } from "../../base/mesh.ts";
import { decodeText, quoted } from "../../base/text.ts";
import { VTK_CELLS } from "../../base/vtk.ts";
import { Cursor } from "./cursor.ts";
import { addPolygon, MAX_POLYGON_CORNERS } from "./polygon.ts";
import { ArrayReader, attribute, children, type Element } from "./vtu_arrays.ts";

const VERTEX = 1, POLY_VERTEX = 2, POLYGON = 7;
const CELLS = new Map<number, { kind: number; order?: number[] }>([
  ...Object.entries(VTK_CELLS).map(([name, { type, order }]) =>
    [type, { kind: KIND[name as KindName], order }] as const
  ),
  [8, { kind: KIND.quad4, order: [0, 1, 3, 2] }],
  [11, { kind: KIND.hex8, order: [0, 1, 3, 2, 4, 5, 7, 6] }],
]);
/** An array with more values than this numbers cells rather than groups them. */
const MAX_GROUPS = 1000;
/** The arrays in which Gmsh and meshio keep physical groups. Their values, or else the first array's, also select. */
const PHYSICAL = ["gmsh:physical", "CellEntityIds"];

function parseDocument(text: string, file: string): Element {
  if (/<!DOCTYPE|<!ENTITY/.test(text)) throw new InputError(`${file}: a VTK file has no document type or entities.`);
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    throw new InputError(
      `${file}, line ${verdict.err.line}: the XML is cut or corrupt: ${verdict.err.msg.slice(0, 200)}`,
    );
  }
  try {
    return new XMLParser({
      ignoreAttributes: false,
      attributeNamePrefix: "@",
      parseTagValue: false,
      alwaysCreateTextNode: true,
      htmlEntities: true,
      isArray: (_name, _path, _leaf, isAttribute) => !isAttribute,
    }).parse(text);
  } catch (error) {
    throw new InputError(`${file}: the XML cannot be read: ${(error as Error).message.slice(0, 200)}`);
  }
}

function readPiece(builder: MeshBuilder, piece: Element, reader: ArrayReader, fail: (cause: string) => never): void {
  const arrays = (section: string): Element[] => children(children(piece, section)[0], "DataArray");
  const [pointCount, cellCount] = ["NumberOfPoints", "NumberOfCells"].map((name) => Number(attribute(piece, name)));
  if (cellCount === 0) return;
  const ofCells = (name: string, count?: number): Float64Array =>
    reader.read(
      arrays("Cells").find((array) => attribute(array, "Name") === name) ?? fail(`the cells have no ${name}`),
      count,
    );
  const first = builder.coordinates.length / 3;
  for (const value of reader.read(arrays("Points")[0] ?? fail("there are no points"), 3 * pointCount)) {
    builder.coordinates.push(value);
  }
  const ends = ofCells("offsets", cellCount), connectivity = ofCells("connectivity", ends.at(-1));
  const elements = Array.from(ofCells("types", cellCount), (type, c): number[] => {
    if (type === VERTEX || type === POLY_VERTEX) return [];
    const cell = CELLS.get(type), given = connectivity.subarray(ends[c - 1] ?? 0, ends[c]), nodes: number[] = [];
    if (!cell && type !== POLYGON) {
      fail(`cell ${c} has type ${type}, which is not supported. Use cells of order 1 or 2`);
    }
    if (cell ? given.length !== nodeCountOf(cell.kind) : given.length < 3 || given.length > MAX_POLYGON_CORNERS) {
      fail(`cell ${c}, of type ${type}, has ${given.length} points`);
    }
    given.forEach((node, a) => {
      if (!Number.isInteger(node) || node < 0 || node >= pointCount) {
        fail(`cell ${c} uses point ${node} of ${pointCount}`);
      }
      nodes[cell?.order?.[a] ?? a] = first + node;
    });
    return cell ? [builder.addElement(cell.kind, nodes)] : addPolygon(builder, nodes);
  });
  const labels = arrays("CellData")
    .filter((array) =>
      /Int/.test(attribute(array, "type") ?? "") && (attribute(array, "NumberOfComponents") || "1") === "1"
    )
    .map((array) => ({ name: attribute(array, "Name") ?? "", values: reader.read(array, cellCount) }))
    .filter(({ values }) => new Set(values).size <= MAX_GROUPS);
  const main = labels.find(({ name }) => PHYSICAL.includes(name)) ?? labels[0];
  for (const { name, values } of labels) {
    values.forEach((value, c) =>
      elements[c].forEach((e) =>
        builder.group(dimensionOf(builder.kinds[e]), `${name}.${value}`, name === main.name ? value : undefined).push(e)
      )
    );
  }
}

export function readVtu(bytes: Uint8Array, file: string): Mesh {
  const fail = (cause: string): never => {
    throw new InputError(`${file}: ${cause}.`);
  };
  // Appended data is not XML, so it is cut off first.
  const cursor = new Cursor(bytes, file), split = cursor.seek("<AppendedData"), end = cursor.offset;
  if (split && !cursor.seek("_")) fail("the appended data is cut");
  const appended = split
    ? { bytes: bytes.subarray(cursor.offset + 1), raw: /raw/.test(decodeText(bytes.subarray(end, cursor.offset))) }
    : undefined;
  const text = split ? `${decodeText(bytes.subarray(0, end))}</VTKFile>` : decodeText(bytes);
  const [root] = children(parseDocument(text.trimStart(), file), "VTKFile"), type = attribute(root, "type");
  if (type !== "UnstructuredGrid") fail(`expected a VTK UnstructuredGrid, but found ${quoted(type)}`);
  const builder = new MeshBuilder(), reader = new ArrayReader(root, appended, fail);
  for (const piece of children(children(root, "UnstructuredGrid")[0], "Piece")) readPiece(builder, piece, reader, fail);
  return builder.build();
}
