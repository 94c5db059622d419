/** The convolution weights of the integral representation. */
import type { Point } from "../../base/plane/specs.ts";
import { defineJob, type Job } from "../../base/pool/mod.ts";
import {
  NO_TAIL,
  type RowPair,
  RowPairBuilder,
  RUN,
  type Tail,
  TAIL_DELAY,
  TAIL_SAMPLES,
} from "../convolution/weights.ts";
import { FrontRule } from "./front_rule.ts";
import { NO_SIGNAL, type SourceElement } from "./source_element.ts";
import { MAX_LEAD, type Stencil, stencilOf } from "./time_stencil.ts";
import { type GradientRows, type Layer, LAYERS, RESPONSE, WaveKernel } from "./wave_kernel.ts";

/** Two rows: the displacement at a point, or two functions of its gradient. On an element they are finite parts. */
export interface Target {
  position: Point;
  gradient?: GradientRows;
  own?: { element: number; s: number };
  /** Terms without delay: a signal and its weight in each row. */
  local: [number, number, number][];
}

export interface Sources {
  elements: SourceElement[];
  targets: Target[];
  /** The first so many targets are equations, which are smoothed in time with this blend. See time_stencil.ts. */
  equations: number;
  blend: number;
  /** cL / cT */
  speed: number;
  steps: number;
  tails: Tail[];
}

/** Fronts lag by this share, so that rounding does not decide whether one that just touches an element has arrived. */
const LATE = 1 - 1e-9;

/** For a source at these distances: when it is first felt, when smoothly, and the lag at which its tail takes over. */
function spanOf({ speed, steps, tails }: Sources, nearest: number, farthest: number) {
  const smooth = TAIL_DELAY * farthest + 1, level = tails.findIndex(({ start }) => start >= smooth + MAX_LEAD);
  return { arrival: nearest / (speed * LATE), smooth, level, end: tails[level]?.start ?? steps };
}

/** About how many bytes all the weights take. */
export function weightBytes(sources: Sources): number {
  let bytes = 0;
  for (const { middle, half, signals } of sources.elements) {
    const runs = Object.values(signals).flat().filter((signal) => signal !== NO_SIGNAL).length,
      size = Math.hypot(...half);
    for (const { position: [x, y] } of sources.targets) {
      const distance = Math.hypot(x - middle[0], y - middle[1]);
      const { arrival, end, level } = spanOf(sources, Math.max(0, distance - size), distance + size);
      if (end > arrival) bytes += runs * (4 * RUN + 8 * (end - arrival + 1 + (level === NO_TAIL ? 0 : TAIL_SAMPLES)));
    }
  }
  return bytes;
}

export const rowWeightsJob: Job<Sources, RowPair> = defineJob(import.meta.url, "rowWeightsJob", (sources: Sources) => {
  const { elements, targets, equations, blend, speed, steps, tails } = sources;
  const kernel = new WaveKernel(speed), rule = new FrontRule(), builder = new RowPairBuilder();
  const weights = new Float64Array((steps + TAIL_SAMPLES + MAX_LEAD) * RESPONSE), response = new Float64Array(RESPONSE);
  const sharp = [1, 2].map((shape) => stencilOf(shape, false, 0)),
    smoothed = [1, 2].map((shape) => stencilOf(shape, true, blend));

  function spread(index: number, factor: number, from = response, at = 0): void {
    for (let k = 0; k < RESPONSE; k++) weights[index * RESPONSE + k] += factor * from[at + k];
  }

  /** Adds the runs of one layer of the element for which `rule` has been begun. */
  function addLayer(layer: Layer, signals: number[], stencils: Stencil[], gradient: GradientRows | undefined): void {
    const shape = layer === "tractionStep" ? 1 : 2, isForce = layer !== "displacementRamp";
    const { order, lead, factors, smooth: tailTerms } = stencils[shape - 1];
    const { arrival, smooth, level, end } = spanOf(sources, rule.nearest, rule.farthest);
    const first = Math.floor(arrival - lead) + 1, count = end - first;
    if (count <= 0) return;
    weights.fill(0, 0, (count + TAIL_SAMPLES) * RESPONSE);
    for (let k = 0; k < count; k++) {
      const t = (first + k + lead) * LATE, points = t >= smooth ? rule.plainCount : rule.at(t, speed * t);
      kernel.respond(isForce, order, gradient, t >= smooth ? rule.plain : rule.points, points, t, response);
      for (let i = 0; i < factors.length && k + i < count; i++) spread(k + i, factors[i]);
    }
    for (let k = 0; k < TAIL_SAMPLES && level !== NO_TAIL; k++) {
      for (const term of tailTerms) {
        kernel.respond(
          isForce,
          shape,
          gradient,
          rule.plain,
          rule.plainCount,
          (tails[level].lags[k] + term[0]) * LATE,
          response,
        );
        spread(count + k, term[1]);
      }
    }
    // Steps yet to come continue the last one: level for a box, and along its slope for a hat.
    const ahead = Math.max(0, -first);
    for (let k = 0; k < ahead; k++) {
      const slope = (shape - 1) * (ahead - k);
      spread(ahead, 1 + slope, weights, k * RESPONSE), spread(ahead + 1, -slope, weights, k * RESPONSE);
    }
    signals.forEach((signal, k) => {
      if (signal === NO_SIGNAL) return;
      builder.add(signal, first + ahead, count - ahead, level, weights, ahead * RESPONSE + 2 * k, RESPONSE);
    });
  }

  return (index) => {
    const { position, gradient, own, local } = targets[index], stencils = index < equations ? smoothed : sharp;
    elements.forEach((element, e) => {
      rule.begin(element, position, own?.element === e ? own.s : undefined, gradient !== undefined);
      for (const layer of LAYERS) {
        const signals = element.signals[layer];
        if (signals.some((signal) => signal !== NO_SIGNAL)) addLayer(layer, signals, stencils, gradient);
      }
    });
    for (const term of local) if (term[0] !== NO_SIGNAL) builder.add(term[0], 0, 1, NO_TAIL, term, 1);
    return builder.finish();
  };
});
