/** Convolution quadrature with a Chebyshev Galerkin basis, for one straight crack along a material axis. */
import { innerProduct } from "../../base/arrays.ts";
import { multiplyVector } from "../../base/dense/general.ts";
import { InputError } from "../../base/errors.ts";
import { PlaneLocator, type Point } from "../../base/plane/mod.ts";
import { PROBE_COLUMNS } from "../../base/transient/messages.ts";
import { LEAST_DEFAULT_STEPS } from "../../base/transient/steps.ts";
import { type Body, LINE_NODES, separateLines } from "../body.ts";
import { strainOf } from "../incident_waves.ts";
import { Loading } from "../loading.ts";
import type { Scheme } from "../scheme.ts";
import { crackWeightsJob, indexOf, type SpectralCrack, staticImpedances } from "./crack_weights.ts";

const DEFAULT_TERMS = 40;
/** Lines or material axes that are off by less than this, in radians, count as aligned. */
const ALIGNED = 1e-6;
/** The load is sampled at this many points for each term, since a front that sweeps the crack is sharp. */
const SAMPLES_PER_TERM = 8;
/** A step in which the shear wave runs more than this share of the half-length flattens the overshoot by over 2%. */
const LONGEST_STEP = 0.2;

/** The crack's centre, half-length and axes, and the stiffnesses in those axes. */
function frameOf({ model, lines, medium, outline, materialPlace }: Body) {
  const [first, last] = [outline[0], outline.at(-1)!], half = Math.hypot(last[0] - first[0], last[1] - first[1]) / 2;
  const centre = first.map((value, i) => (value + last[i]) / 2) as Point;
  const along = last.map((value, i) => (value - centre[i]) / half) as Point, across: Point = [-along[1], along[0]];
  const local = ([x, y]: Point): Point =>
    [along, across].map((axis) => innerProduct(axis, [x - centre[0], y - centre[1]]) / half) as Point;
  if (
    model.boundaryCount > 0 || model.cracks.length !== 1 || outline.some((at) => !(Math.abs(local(at)[1]) < ALIGNED))
  ) {
    throw new InputError(
      `method: "spectral" takes one straight crack in an unbounded body, but this problem has ${model.cracks.length} ` +
        `crack(s) of ${lines.length - model.boundaryCount} elements and ${model.boundaryCount} boundary elements. ` +
        'Use "dual" for other shapes.',
    );
  }
  const strains = [strainOf(along, along), strainOf(across, across), strainOf(along, across)];
  const c = strains.map((a) => strains.map((b) => innerProduct(a, multiplyVector(medium.stiffness, b))));
  if (Math.hypot(c[0][2], c[1][2]) > ALIGNED * (c[0][0] + c[1][1])) {
    throw new InputError(`${materialPlace}: method "spectral" needs the crack to lie along an axis of the material.`);
  }
  const shear = c[2][2], moduli = { c11: c[0][0] / shear, c12: c[0][1] / shear, c22: c[1][1] / shear };
  const global = (x: number): Point => [centre[0] + x * half * along[0], centre[1] + x * half * along[1]];
  return { half, along, across, local, global, shear, moduli };
}

export function spectralScheme(body: Body): Scheme {
  const { problem } = body.source, { probes = [] } = problem;
  const { half, along, across, local, global, shear, moduli } = frameOf(body);
  new PlaneLocator(body.model).probes(probes);
  const terms = 4 * Math.ceil((problem.terms ?? DEFAULT_TERMS) / 4),
    unitTime = half / Math.sqrt(shear / body.medium.density);
  const timeStep = problem.time_step ?? Math.min(unitTime / (2 * terms), problem.duration / LEAST_DEFAULT_STEPS);
  const loading = new Loading(body.source, body.medium, timeStep, body.outline), lags = loading.steps + 1;
  const crack: SpectralCrack = { moduli, terms, lags, timeStep: timeStep / unitTime, probes: probes.map(local) };
  // Unknowns are stresses: a displacement is an unknown times this.
  const compliance = half / shear, statics = staticImpedances(moduli), source = body.model.cracks[0].source;

  // With x = cos(angle), term k is sin(k angle).
  const angles = Array.from(
    { length: SAMPLES_PER_TERM * terms },
    (_, j) => Math.PI * (j + 0.5) / (SAMPLES_PER_TERM * terms),
  );
  const sinesAt = (angle: number): Float64Array => new Float64Array(terms).map((_, k) => Math.sin((k + 1) * angle));
  const sines = angles.map(sinesAt);
  const sum = (mode: number, factors: ArrayLike<number>, signals: Float64Array): number =>
    Array.from(factors).reduce((total, factor, k) => total + factor * signals[indexOf(terms, mode, k + 1)], 0);
  function forcing(step: number): Float64Array {
    const values = new Float64Array(2 * terms + 6 * probes.length);
    angles.forEach((angle, j) => {
      const [now, before] = [step, step - 1].map((n) => loading.onCrack(source, global(Math.cos(angle)), along, n));
      for (let mode = 0; mode < 2; mode++) {
        // The backward difference of the load's integral. Plain samples would delay a sudden load by half a step.
        const load = (1.5 * now[mode] - 0.5 * before[mode]) * sines[j][0] * Math.PI / angles.length;
        for (let k = 1; k <= terms; k++) values[indexOf(terms, mode, k)] -= load * sines[j][k - 1];
      }
    });
    return values;
  }

  const drawn = Array.from({ length: terms }, (_, e) => LINE_NODES.map((u) => Math.PI * (1 - (e + u) / terms))).flat();
  const drawnSines = drawn.map(sinesAt), ends = [-1, 1];
  const turned = (a: number, b: number): Point => [a * along[0] + b * across[0], a * along[1] + b * across[1]];
  return {
    plan: {
      type: "time-plan",
      steps: loading.steps,
      timeStep,
      tips: ends.map((x) => ({ crack: source, position: global(x) })),
      tipColumns: ["K1", "K2"],
      probes,
      probeColumns: PROBE_COLUMNS,
      mesh: separateLines(drawn.map((angle) => global(Math.cos(angle)))),
    },
    unknowns: 2 * terms,
    bytes: lags * (16 * terms ** 2 + 144 * terms * probes.length),
    warnings: crack.timeStep <= LONGEST_STEP ? [] : [
      `time_step: ${timeStep} is too long to follow waves along the crack, and will flatten the peaks. ` +
      `Keep it below ${+(LONGEST_STEP * unitTime).toPrecision(3)}.`,
    ],
    async assemble(pool) {
      const rows = (await pool.run(crackWeightsJob, crack, 1 + probes.length)).flat(), none = new Float64Array(0);
      return { rows, tails: [], unknowns: 2 * terms, signals: 2 * terms, prescribed: () => none, forcing };
    },
    read(step, [, { signals, observed }]) {
      // U_(k-1)(+-1) = k (+-1)^(k-1)
      const tips = ends.flatMap((x) =>
        statics.map((impedance, mode) =>
          impedance * Math.sqrt(Math.PI * half) * sum(mode, sines[0].map((_, k) => (k + 1) * x ** k), signals)
        )
      );
      const fields = probes.flatMap((point, k) => {
        const u = observed.subarray(6 * k), [byAlong, byAcross] = [turned(u[2], u[4]), turned(u[3], u[5])];
        const gradient = [0, 1].flatMap((i) => turned(byAlong[i], byAcross[i]).map((value) => value / shear));
        return [...loading.totalField(point, step, [...turned(compliance * u[0], compliance * u[1]), ...gradient])];
      });
      const opening = drawnSines.flatMap((shape) => [
        ...turned(compliance * sum(1, shape, signals), compliance * sum(0, shape, signals)),
        0,
      ]);
      return {
        tips: Float64Array.from(tips),
        probes: Float64Array.from(fields),
        fields: [{ name: "opening", components: 3, values: Float32Array.from(opening) }],
      };
    },
  };
}
