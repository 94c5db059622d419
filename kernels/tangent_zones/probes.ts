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

/** The field that a displacement of its nodes makes in an elastic zone. */
export class ElasticField {
  #lines: Line[];
  #coefficients: Float64Array;

  constructor(private zone: Zone, private kernel: PlaneKernel, private displacement: Float64Array) {
    const nodes = Int32Array.of(0, 1, -1);
    this.#lines = zone.patch.chords.map(([a, b]) =>
      new Line().load({ coordinates: Float64Array.of(...a, 0, ...b, 0), nodes }, 0)
    );
    this.#coefficients = multiplyVector(zone.elastic.tractions, displacement);
  }

  #traction(edge: number, u: number): number[] {
    const c = this.#coefficients.subarray(6 * edge), x = 2 * u - 1;
    return [0, 1].map((i) => (c[i] + x * (c[2 + i] + x * c[4 + i])) * 2 / this.#lines[edge].length);
  }

  /** From the traction, and the strain along the edge. */
  #onEdge(edge: number, share: number): number[] {
    const { nx, ny, length } = this.#lines[edge],
      [u, slope] = alongEdge(this.zone.patch.edges[edge], this.displacement, share);
    const [tx, ty] = this.#traction(edge, share),
      normal = tx * nx + ty * ny,
      shear = ty * nx - tx * ny,
      [own, other] = this.kernel.stiffness;
    const along = (own - other * other / own) * (slope[1] * nx - slope[0] * ny) / length + other / own * normal;
    const tensor = (a: number[], b: number[]): number =>
      normal * a[0] * b[0] + along * a[1] * b[1] + shear * (a[0] * b[1] + a[1] * b[0]);
    const x = [nx, -ny], y = [ny, nx];
    return [...u, tensor(x, x), tensor(y, y), tensor(x, y)];
  }

  /** ux, uy and the stresses xx, yy and xy. */
  at(point: Point): number[] {
    const { zone, kernel } = this, { chords, edges } = zone.patch;
    const nearest = leastOf(chords, (chord) => nearestOn(chord, point).distance),
      { share, distance } = nearestOn(chords[nearest], point);
    if (distance < ON_EDGE * this.#lines[nearest].length || gapTo(zone, point) > 0) return this.#onEdge(nearest, share);
    const motion = new Float64Array(6), values = new Float64Array(36), rule = new LineRule();
    this.#lines.forEach((line, e) => {
      rule.near(line, ...point);
      for (let q = 0; q < rule.count; q++) {
        const [u] = alongEdge(edges[e], this.displacement, rule.u[q]), t = this.#traction(e, rule.u[q]);
        kernel.field(rule.dx[q], rule.dy[q], 0, values),
          kernel.gradient(rule.dx[q], rule.dy[q], 0, values.subarray(12));
        for (let v = 0; v < 6; v++) {
          const [ux, uy, ...stress] = values.subarray(6 * v, 6 * v + 6), [tx, ty] = tractionOf(stress, line);
          motion[v] += rule.weights[q] * line.length * (ux * t[0] + uy * t[1] - tx * u[0] - ty * u[1]);
        }
      }
    });
    const [xx, yy, , xy] = stressOf(kernel, motion);
    return [motion[0], motion[1], xx, yy, xy];
  }
}
