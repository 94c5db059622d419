/** Displacement and stress at a point of a zone. */
import { multiplyVector } from "../base/dense/general.ts";
import { EQUIVALENT } from "../base/materials/mod.ts";
import { Line, LineRule, lineShape, type PlaneKernel, type Point, stressOf, tractionOf } from "../base/plane/mod.ts";
import { planeProbe } from "../base/sections/point_fields.ts";
import { encloses, leastOf, nearestOn } from "../base/sections/polygons.ts";
import type { Zone } from "./zone.ts";

/** A point is on an edge if it is outside the zone, or within this share of the edge's length. */
const ON_EDGE = 1e-3;

function gapTo({ patch: { chords, unbounded = false } }: Zone, point: Point): number {
  return encloses(chords, point) !== unbounded
    ? 0
    : Math.min(...chords.map((chord) => nearestOn(chord, point).distance));
}

/** The zone that holds a point, or is nearest to it. */
export function zoneAt(zones: Zone[], point: Point): Zone {
  return zones[leastOf(zones, (zone) => gapTo(zone, point))];
}

/** The displacement at a share of an edge, and its derivative by that share. */
function alongEdge(edge: number[], displacement: Float64Array, u: number): number[][] {
  const values = new Float64Array(3), slopes = new Float64Array(3);
  lineShape(true, u, values, slopes);
  return [values, slopes].map((shape) =>
    [0, 1].map((i) => edge.reduce((sum, node, a) => sum + shape[a] * displacement[2 * node + i], 0))
  );
}

/** In a cell: its mean stress, and the displacement of its edges weighted by their nearness, about the mean gradient. */
export function cellProbe(
  { patch: { chords, edges }, accepted: { stress, state }, area }: Zone,
  displacement: Float64Array,
  point: Point,
): number[] {
  const gradient = [0, 0, 0, 0], sum = [0, 0];
  let total = 0;
  chords.forEach(([a, b], e) => {
    for (let k = 0; k < 4; k++) {
      const mean = edges[e].reduce(
        (sum, node, a) => sum + (a === 2 ? 4 : 1) / 6 * displacement[2 * node + (k >> 1)],
        0,
      );
      gradient[k] += mean * (k % 2 ? a[0] - b[0] : b[1] - a[1]) / area;
    }
  });
  chords.forEach(([a, b], e) => {
    const { share, distance } = nearestOn([a, b], point), weight = 1 / (distance * distance + 1e-18 * area);
    const [dx, dy] = [0, 1].map((i) => point[i] - a[i] - share * (b[i] - a[i]));
    alongEdge(edges[e], displacement, share)[0].forEach((u, i) =>
      sum[i] += weight * (u + gradient[2 * i] * dx + gradient[2 * i + 1] * dy)
    );
    total += weight;
  });
  return planeProbe(sum.map((value) => value / total), stress, state[EQUIVALENT]);
}

/** In an elastic zone: ux, uy and the stresses xx, yy, zz, xy that a displacement of its nodes makes. */
export function elasticProbe(zone: Zone, kernel: PlaneKernel, displacement: Float64Array, point: Point): number[] {
  const { chords, edges } = zone.patch, coefficients = multiplyVector(zone.elastic.tractions, displacement);
  const lines = chords.map(([a, b]) =>
    new Line().load({ coordinates: Float64Array.of(...a, 0, ...b, 0), nodes: Int32Array.of(0, 1, -1) }, 0)
  );
  const tractionAt = (e: number, u: number): number[] =>
    [0, 1].map((i) =>
      [0, 1, 2].reduce((sum, m) => sum + coefficients[6 * e + 2 * m + i] * (2 * u - 1) ** m, 0) * 2 / lines[e].length
    );
  const e = leastOf(chords, (chord) => nearestOn(chord, point).distance),
    { share, distance } = nearestOn(chords[e], point);
  if (gapTo(zone, point) > 0 || distance < ON_EDGE * lines[e].length) {
    const { nx, ny, length } = lines[e],
      [u, slope] = alongEdge(edges[e], displacement, share),
      [tx, ty] = tractionAt(e, share);
    const c = kernel.stiffness,
      normal = tx * nx + ty * ny,
      shear = ty * nx - tx * ny,
      stretch = (slope[1] * nx - slope[0] * ny) / length;
    const along = (c[0] - c[1] * c[1] / c[0]) * stretch + c[1] / c[0] * normal;
    const tensor = (a: number[], b: number[]): number =>
      normal * a[0] * b[0] + along * a[1] * b[1] + shear * (a[0] * b[1] + a[1] * b[0]);
    const x = [nx, -ny], y = [ny, nx];
    return [...u, tensor(x, x), tensor(y, y), c[8] / (c[0] + c[1]) * (normal + along), tensor(x, y)];
  }
  const motion = new Float64Array(6), values = new Float64Array(36), rule = new LineRule();
  lines.forEach((line, e) => {
    rule.near(line, ...point);
    for (let q = 0; q < rule.count; q++) {
      const [u] = alongEdge(edges[e], displacement, rule.u[q]), t = tractionAt(e, rule.u[q]);
      kernel.field(rule.dx[q], rule.dy[q], 0, values), kernel.gradient(rule.dx[q], rule.dy[q], 0, values.subarray(12));
      for (let v = 0; v < 6; v++) {
        const [ux, uy, ...stress] = values.subarray(6 * v, 6 * v + 6), [tx, ty] = tractionOf(stress, line);
        motion[v] += rule.weights[q] * line.length * (ux * t[0] + uy * t[1] - tx * u[0] - ty * u[1]);
      }
    }
  });
  return [motion[0], motion[1], ...stressOf(kernel, motion)];
}
