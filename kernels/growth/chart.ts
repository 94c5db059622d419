/** Flat coordinates for a piece of the boundary, in which it can be triangulated. */
import { symmetricEigen } from "../base/dense/small.ts";
import { cross, dot, minus, perpendicular, plus, times, unit, type Vector, vectorAt } from "../base/vector.ts";
import type { Spot } from "./body.ts";

export type Flat = [number, number];

export interface Chart {
  flatten(point: Vector): Flat;
  /** A point near the piece, and the direction in which the chart projects there. */
  raise(flat: Flat): { position: Vector; normal: Vector };
}

type Sample = Pick<Spot, "position" | "normal">;

/** A plane serves if the normals make at least the first cosine with it. No chart serves below the second. */
const GOOD_COSINE = 0.7, LEAST_COSINE = 0.25;
/** A cylinder is cut open opposite the piece, which must stay within this angle of its middle. */
const WIDEST_ANGLE = 2.6;

function meanOf(vectors: Vector[]): Vector {
  return vectors.reduce((sum, vector) => plus(sum, vector, 1 / vectors.length), [0, 0, 0]);
}

/** The triangulator's sweep is unsafe with edges along its axes, so a chart is turned by an angle that no mesh has. */
function turned([x, y]: Flat, sign: number): Flat {
  const cosine = Math.cos(1 / Math.E), sine = sign * Math.sin(1 / Math.E);
  return [cosine * x + sine * y, cosine * y - sine * x];
}

function planeChart(origin: Vector, normal: Vector): Chart {
  const p = perpendicular(normal), q = cross(normal, p);
  return {
    flatten: (point) => turned([dot(minus(point, origin), p), dot(minus(point, origin), q)], 1),
    raise(flat): Sample {
      const [x, y] = turned(flat, -1);
      return { position: plus(plus(origin, p, x), q, y), normal };
    },
  };
}

/** Unrolls the cylinder that fits best: position = centre + radius normal, across an axis. A bore's radius is negative. */
function cylinderChart(samples: Sample[], origin: Vector, middle: Vector): Chart | undefined {
  const spread = new Float64Array(9).map((_, k) =>
    samples.reduce((sum, { normal }) => sum + normal[k % 3] * normal[Math.floor(k / 3)], 0)
  );
  const axis = vectorAt(symmetricEigen(3, spread)[0].vector, 0), q = unit(cross(axis, middle)), p = cross(q, axis);
  const offsets = samples.map(({ normal }) => plus(normal, axis, -dot(normal, axis))), mean = meanOf(offsets);
  const moment = (of: (k: number) => Vector): number =>
    offsets.reduce((sum, offset, k) => sum + dot(minus(offset, mean), of(k)), 0);
  const radius = moment((k) => minus(samples[k].position, origin)) / moment((k) => offsets[k]);
  const centre = plus(
    origin,
    meanOf(samples.map(({ position }, k) => plus(minus(position, origin), offsets[k], -radius))),
  );
  const angleOf = (point: Vector): number => {
    const offset = times(minus(point, centre), 1 / radius);
    return Math.atan2(dot(offset, q), dot(offset, p));
  };
  if (!samples.every(({ position }) => Math.abs(angleOf(position)) < WIDEST_ANGLE)) return undefined;
  return {
    flatten: (point) => turned([radius * angleOf(point), dot(minus(point, centre), axis)], 1),
    raise(flat): Sample {
      const [x, y] = turned(flat, -1), normal = plus(times(p, Math.cos(x / radius)), q, Math.sin(x / radius));
      return { position: plus(plus(centre, axis, y), normal, radius), normal };
    },
  };
}

/** A chart for the piece that has the given points and normals, unless it turns too far. `origin` is a point of it. */
export function chartOf(samples: Sample[], origin: Vector): Chart | undefined {
  const middle = unit(meanOf(samples.map(({ normal }) => normal))), plane = planeChart(origin, middle);
  const fit = (chart: Chart): number =>
    Math.min(...samples.map(({ position, normal }) => dot(normal, chart.raise(chart.flatten(position)).normal)));
  const cylinder = fit(plane) > GOOD_COSINE ? undefined : cylinderChart(samples, origin, middle);
  const best = cylinder && fit(cylinder) > fit(plane) ? cylinder : plane;
  return fit(best) > LEAST_COSINE ? best : undefined;
}
