/** Plane waves that come from afar through an unbounded body of any anisotropy. */
import { innerProduct } from "../base/arrays.ts";
import { multiplyVector } from "../base/dense/general.ts";
import { symmetricEigen } from "../base/dense/small.ts";
import type { Point } from "../base/plane/specs.ts";
import type { History } from "../base/transient/history.ts";
import type { WaveSpec } from "./problem.ts";

/** `stiffness` takes the strains xx, yy and twice xy to the stresses xx, yy and xy. */
export interface Medium {
  stiffness: Float64Array;
  density: number;
}

/** The strains xx, yy and twice xy of the displacement gradient a b'. */
export function strainOf(a: ArrayLike<number>, b: ArrayLike<number>): number[] {
  return [a[0] * b[0], a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
}

/** The slow and the fast wave along a unit direction. */
export function wavesAlong(
  { stiffness, density }: Medium,
  direction: Point,
): { speed: number; motion: Float64Array }[] {
  const strains = [strainOf([1, 0], direction), strainOf([0, 1], direction)];
  const acoustic = strains.flatMap((a) => strains.map((b) => innerProduct(a, multiplyVector(stiffness, b))));
  return symmetricEigen(2, acoustic).map(({ value, vector }) => ({
    speed: Math.sqrt(value / density),
    motion: vector,
  }));
}

interface Wave {
  /** The front reaches x at the time slowness . x - start. */
  slowness: Point;
  start: number;
  /** Behind a step front. */
  velocity: Float64Array;
  stress: Float64Array;
  history: History;
}

export class IncidentWaves {
  #waves: Wave[];

  /**
   * Each wave touches the first of the `boundary` points at time 0. `historyOf` gets the wave's index, and how long
   * before that it passes the first of the probes.
   */
  constructor(
    specs: WaveSpec[],
    medium: Medium,
    boundary: Point[],
    probes: Point[],
    historyOf: (wave: number, lead: number) => History,
  ) {
    this.#waves = specs.map(({ type, angle, stress: size }, k) => {
      const direction: Point = [Math.cos(angle * Math.PI / 180), Math.sin(angle * Math.PI / 180)];
      const along = type === "P" ? direction : [-direction[1], direction[0]];
      // In an anisotropic body, the wave meant is the one whose motion is nearer to that of the named type.
      const { speed, motion } = wavesAlong(medium, direction).reduce((a, b) =>
        Math.abs(innerProduct(a.motion, along)) > Math.abs(innerProduct(b.motion, along)) ? a : b
      );
      const stress = multiplyVector(medium.stiffness, strainOf(motion, direction));
      const scale = size / innerProduct(stress, strainOf(along, direction));
      const slowness: Point = [direction[0] / speed, direction[1] / speed];
      const earliest = (points: Point[]): number =>
        points.reduce((least, point) => Math.min(least, innerProduct(slowness, point)), Infinity);
      const start = earliest(boundary);
      return {
        slowness,
        start,
        velocity: motion.map((value) => -speed * scale * value),
        stress: stress.map((value) => scale * value),
        history: historyOf(k, Math.max(0, start - earliest(probes))),
      };
    });
  }

  displacement([x, y]: Point, time: number): Point {
    const sum: Point = [0, 0];
    for (const { slowness, start, velocity, history } of this.#waves) {
      const integral = history.integral(time + start - slowness[0] * x - slowness[1] * y);
      sum[0] += integral * velocity[0], sum[1] += integral * velocity[1];
    }
    return sum;
  }

  /** The stresses xx, yy and xy: their mean between two times, or their value if the times are the same. */
  stress([x, y]: Point, from: number, to: number): number[] {
    const sum = [0, 0, 0];
    for (const { slowness, start, stress, history } of this.#waves) {
      const delay = slowness[0] * x + slowness[1] * y - start;
      const factor = from === to ? history.at(to - delay) : history.mean(from - delay, to - delay);
      for (let k = 0; k < 3; k++) sum[k] += factor * stress[k];
    }
    return sum;
  }

  /** The mean traction on a line with the given normal. */
  traction(point: Point, [nx, ny]: Point, from: number, to: number): Point {
    const [xx, yy, xy] = this.stress(point, from, to);
    return [xx * nx + xy * ny, xy * nx + yy * ny];
  }
}
