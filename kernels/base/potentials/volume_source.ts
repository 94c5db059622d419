/** Sources in cells of any kind, restated on flat tetrahedra. */
import { F64, I32, shared } from "../arrays.ts";
import { Cell, cellShape, checkCells, elementsOfDimension, isCellKind } from "../cells/mod.ts";
import { InputError } from "../errors.ts";
import { compileFormula, type Formula } from "../formula.ts";
import { selectElements } from "../groups.ts";
import type { Mesh } from "../mesh.ts";
import { type Model, modelPoint } from "../model.ts";
import type { RegionSpec } from "../plane/specs.ts";
import { topologyOf } from "../solids.ts";
import { distance, plus, times, vectorAt } from "../vector.ts";
import { ZoneFinder } from "../zone_finder.ts";

/** Point a of the rule of degree 2 on a tetrahedron is LOW times the sum of the corners, plus STEP times corner a. */
export const LOW = (5 - Math.sqrt(5)) / 20, STEP = 1 - 4 * LOW;

/** Tetrahedra of positive volume, in the model's coordinates. */
export interface VolumeSource {
  /** 1 for a scalar source, 3 for a force. */
  components: number;
  /** x, y and z of the four corners of each. */
  corners: Float64Array;
  /** For each point of its rule, the source times that point's share of the true, curved volume. */
  charges: Float64Array;
  zones: Int32Array;
}

export function volumeOf(corners: ArrayLike<number>, at: number): number {
  const x = corners[at], y = corners[at + 1], z = corners[at + 2];
  const ax = corners[at + 3] - x, ay = corners[at + 4] - y, az = corners[at + 5] - z;
  const bx = corners[at + 6] - x, by = corners[at + 7] - y, bz = corners[at + 8] - z;
  return ((corners[at + 9] - x) * (ay * bz - az * by) + (corners[at + 10] - y) * (az * bx - ax * bz) +
    (corners[at + 11] - z) * (ax * by - ay * bx)) / 6;
}

/** Writes the four points of the rule of the tetrahedron at corners[at], each `stride` scalars after the last. */
export function writeRulePoints(
  corners: ArrayLike<number>,
  at: number,
  out: Float64Array,
  to: number,
  stride: number,
): void {
  for (let i = 0; i < 3; i++, at++, to++) {
    const base = LOW * (corners[at] + corners[at + 3] + corners[at + 6] + corners[at + 9]);
    for (let a = 0; a < 4; a++) out[to + stride * a] = base + STEP * corners[at + 3 * a];
  }
}

/** An edge is curved if its middle is off its chord by this share of its length. */
const CURVED = 5e-3;
/** Flat pieces err by the square of their size, so curved cells get the most cuts while there are fewer than this. */
const MAX_CUTS = 4, FEW_CURVED = 2000;

const subdivisions: number[][][] = [];

/** The tetrahedra of a reference cell whose edges are cut into n, by Freudenthal's subdivision. */
function subdivisionOf(kind: number, n: number): number[][] {
  if (subdivisions[MAX_CUTS * kind + n]) return subdivisions[MAX_CUTS * kind + n];
  const { simplex } = cellShape(kind), found: number[][] = [];
  for (let k = 0; k < n ** 3; k++) {
    for (const order of ["012", "120", "201", "021", "102", "210"]) {
      const path = [0, 1, 2, 3].map((steps) =>
        [0, 1, 2].map((i) => (Math.floor(k / n ** i) % n + +(order.indexOf(`${i}`) < steps)) / n)
      );
      const points = simplex ? path.map(([x, y, z]) => [x - y, y - z, z]) : path;
      if (volumeOf(points.flat(), 0) < 0) points.unshift(...points.splice(1, 1));
      if (points.flat().every((value) => value >= 0)) found.push(points.flat());
    }
  }
  return subdivisions[MAX_CUTS * kind + n] = found;
}

function isCurved({ kind, shape, points }: Cell): boolean {
  const { corners, edges } = topologyOf(kind);
  return shape.quadratic && edges.some(([a, b], k) => {
    const [from, to, middle] = [a, b, corners + k].map((node) => vectorAt(points, node));
    return distance(times(plus(from, to), 0.5), middle) > CURVED * distance(from, to);
  });
}

/** The cells of one entry of `zones`, each with the model's zone that it lies in. */
function cellsOf(
  mesh: Mesh,
  model: Model,
  spec: RegionSpec,
  source: number,
  place: string,
): { cells: number[]; zones: number[] } {
  const own = [...model.zones.keys()].filter((zone) => model.zones[zone].source === source), cell = new Cell();
  const all = spec.volume === undefined ? elementsOfDimension(mesh, 3) : selectElements(mesh, 3, spec.volume, place);
  checkCells(mesh, all.filter((e) => !isCellKind(mesh.kinds[e]) || cellShape(mesh.kinds[e]).quadratic), place);
  if (own.length === 1 && spec.surfaces === undefined && !spec.unbounded) {
    return {
      cells: all,
      zones: all.map(() => own[0]),
    };
  }
  const finder = new ZoneFinder(model);
  const zones = all.map((e) =>
    finder.locate(modelPoint(model, cell.load(mesh, e).at(...cell.shape.centre).position)).zone
  );
  return { cells: all.filter((_, k) => own.includes(zones[k])), zones: zones.filter((zone) => own.includes(zone)) };
}

/**
 * `formulas` holds the source of each entry of `zones` that has one, under the problem's `key`, as functions of the
 * user's coordinates. It acts in the cells of that zone, and is multiplied by the model zone's entry of `scales`.
 */
export function volumeSourceOf(
  mesh: Mesh,
  model: Model,
  specs: RegionSpec[],
  { key, formulas, scales }: { key: string; formulas: (Formula[] | undefined)[]; scales: number[] },
): VolumeSource | undefined {
  const entries = formulas.flatMap((own, source) => {
    if (!own) return [];
    const place = `zones[${source + 1}].${key}`, found = cellsOf(mesh, model, specs[source], source, place);
    if (found.cells.length > 0) {
      return [{
        ...found,
        parts: own.map((formula) => compileFormula(formula, ["x", "y", "z"], place)),
      }];
    }
    throw new InputError(
      `${place}: a formula needs cells, and this zone has none. Mesh it with solid elements, or give its shape the key cells.`,
    );
  });
  if (entries.length === 0) return undefined;
  const cell = new Cell(), all = entries.flatMap(({ cells }) => cells);
  const curved = new Set(all.filter((e) => cellShape(mesh.kinds[e]).quadratic && isCurved(cell.load(mesh, e))));
  const piecesOf = (e: number): number[][] =>
    subdivisionOf(
      mesh.kinds[e],
      curved.has(e) && curved.size < FEW_CURVED ? MAX_CUTS : cellShape(mesh.kinds[e]).quadratic ? 2 : 1,
    );
  const count = all.reduce((sum, e) => sum + piecesOf(e).length, 0);
  const components = entries[0].parts.length, corners = shared(F64, 12 * count), zones = shared(I32, count);
  const charges = shared(F64, 4 * components * count), { origin, length } = model;
  const points = new Float64Array(12), at = [0, 0, 0];
  let next = 0;
  const addPiece = (piece: number[], zone: number, parts: typeof entries[0]["parts"]): void => {
    const flat = cell.shape.nodeCount === 4, to = 12 * next;
    for (let a = 0; a < 12; a += 3) {
      if (!flat) cell.at(piece[a], piece[a + 1], piece[a + 2]);
      for (let i = 0; i < 3; i++) {
        corners[to + a + i] = ((flat ? cell.points[a + i] : cell.position[i]) - origin[i]) / length;
      }
    }
    writeRulePoints(flat ? cell.points : piece, 0, points, 0, 3);
    const share = scales[zone] * volumeOf(flat ? cell.points : piece, 0) / (4 * length ** 3);
    for (let a = 0; a < 4; a++) {
      const weight = flat ? share : share * cell.at(points[3 * a], points[3 * a + 1], points[3 * a + 2]).jacobian;
      for (let i = 0; i < 3; i++) at[i] = flat ? points[3 * a + i] : cell.position[i];
      for (let c = 0; c < components; c++) charges[components * (4 * next + a) + c] = weight * parts[c](at);
    }
    zones[next++] = zone;
  };
  for (const entry of entries) {
    entry.cells.forEach((e, k) => {
      cell.load(mesh, e);
      for (const piece of piecesOf(e)) addPiece(piece, entry.zones[k], entry.parts);
    });
  }
  return { components, corners, charges, zones };
}

/** Visits each point of a source: its zone, its position, and the index of its first charge. */
export function visitCharges(
  source: VolumeSource,
  visit: (zone: number, point: Float64Array, at: number) => void,
): void {
  const points = new Float64Array(12), each = [0, 3, 6, 9].map((at) => points.subarray(at, at + 3));
  source.zones.forEach((zone, k) => {
    writeRulePoints(source.corners, 12 * k, points, 0, 3);
    each.forEach((point, a) => visit(zone, point, source.components * (4 * k + a)));
  });
}
