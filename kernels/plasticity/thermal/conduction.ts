/**
 * Transient conduction from boundary values alone. The boundary state is constant round each step's end, and jumps in
 * the middle of the step, so every field is a sum of step responses. Plastic heat is constant through each step.
 */
import { addScaled } from "../../base/arrays.ts";
import type { Source } from "../../base/collocation/element_integrator.ts";
import { layerMatrix, type Layers } from "../../base/collocation/layers.ts";
import { factorLu, type Lu, multiplyVector, solveLu } from "../../base/dense/general.ts";
import { evaluate, SHAPES, STRIDE, type Surface } from "../../base/elements.ts";
import { type Foot, Locator } from "../../base/locator.ts";
import type { Vector } from "../../base/vector.ts";
import type { HeatBoundary } from "./heat_boundary.ts";
import { Ages } from "./heat_kernel.ts";
import { COMPONENTS, heatLayers, type Quantity, sourceLayers } from "./heat_layers.ts";

/** For each step so far: the boundary state at its end, followed by the heat source of each cell. */
export type HeatHistory = Float64Array[];

/** Gives a quantity at some points, at the end of the last step of a history. */
export type Observer = (history: HeatHistory) => Float64Array;

export interface ConductionSetup {
  surface: Surface;
  boundary: HeatBoundary;
  /** The faces of the cells, if they make heat. The value function of a face is the source of its cell. */
  sources?: Layers;
  /** The end of each step. */
  times: number[];
  /** In the model's lengths. Without it, conduction is steady. */
  diffusivity?: number;
}

/** The relative error of quadrature, which is far below that of the time steps. */
const QUADRATURE_TOLERANCE = 1e-4;
/** A point this near to an element, in the model's lengths, lies on it. */
const ON_ELEMENT = 1e-7;

/** When the boundary state jumps to its value of step k. The first jump is at once, as in a quench. */
function jumpTime(times: number[], k: number): number {
  return k === 0 ? 0 : (times[k - 1] + times[k]) / 2;
}

/** The youngest and the oldest response that the steps need. */
export function ageRange(times: number[]): [number, number] {
  return [times.reduce((least, time, k) => Math.min(least, time - jumpTime(times, k)), Infinity), times.at(-1)!];
}

export class Conduction {
  /** The length of a state with its sources. */
  readonly width: number;
  #ages?: Ages;
  #inverseLengths: Float64Array;
  #locators: Locator[];
  /** The rows of the temperature at the nodes. */
  #own: Float64Array;
  #system?: { key: string; lu: Lu };
  #weighted?: { history: HeatHistory; sums: Float64Array };

  constructor(private setup: ConductionSetup) {
    const { surface, boundary, sources, times, diffusivity } = setup;
    this.width = boundary.nodes.length + (sources?.values.count ?? 0);
    this.#ages = diffusivity ? new Ages(...ageRange(times)) : undefined;
    this.#inverseLengths = this.#ages?.values.map((age) => 0.5 / Math.sqrt(diffusivity! * age)) ?? Float64Array.of(0);
    this.#locators = [surface, ...sources ? [sources.surface] : []].map((own) => new Locator(own));
    this.#own = this.#rows("temperature", boundary.positions);
  }

  /** A row for each component at each point, with `width` columns for each age. */
  #rows(quantity: Quantity, points: Vector[]): Float64Array {
    const { surface, boundary: { values, fluxes, nodes }, sources } = this.setup,
      { width } = this,
      ages = this.#inverseLengths.length;
    const placed = (locator: Locator): Source[] =>
      points.map((position) => ({ position, places: locator.within(position, ON_ELEMENT) }));
    const targets = placed(this.#locators[0]), count = points.length * COMPONENTS[quantity] * ages;
    let rows = layerMatrix(
      { surface, values, fluxes },
      heatLayers(quantity, this.#inverseLengths),
      targets,
      QUADRATURE_TOLERANCE,
    );
    if (sources) {
      const cells = width - nodes.length, narrow = rows;
      const own = layerMatrix(
        sources,
        sourceLayers(quantity, this.#inverseLengths),
        placed(this.#locators[1]),
        QUADRATURE_TOLERANCE,
      );
      rows = new Float64Array(count * width);
      for (let k = 0; k < count; k++) {
        rows.set(narrow.subarray(k * nodes.length, (k + 1) * nodes.length), k * width);
        rows.set(own.subarray(k * cells, (k + 1) * cells), k * width + nodes.length);
      }
    }
    if (quantity !== "temperature") return rows;
    // A steady uniform temperature is exact. What its integral misses goes to the nearest point of the boundary: on the
    // boundary, that is the free term.
    const none = { count: 0, indices: fluxes.indices, bases: [] };
    const steady = layerMatrix(
      { surface, values, fluxes: none },
      heatLayers(quantity, Float64Array.of(0)),
      targets,
      QUADRATURE_TOLERANCE,
    );
    points.forEach((point, t) => {
      const missing = steady.subarray(t * values.count, (t + 1) * values.count).reduce(
        (rest, value) => rest - value,
        1,
      );
      const { element, u, v }: Foot = this.#locators[0].nearest(point)!,
        { functions, nodeCount } = SHAPES[surface.kinds[element]];
      for (let a = 0; a < nodeCount; a++) {
        const share = missing * evaluate(functions, a, u, v);
        for (let p = 0; p < ages; p++) rows[(t * ages + p) * width + values.indices[STRIDE * element + a]] += share;
      }
    });
    return rows;
  }

  #weights(age: number): number[] {
    return this.#ages?.weights(age) ?? [1];
  }

  /** The jumps of a history, gathered on the stored ages. */
  #gather(history: HeatHistory): Float64Array {
    if (this.#weighted?.history === history) return this.#weighted.sums;
    const { times, boundary: { nodes: { length: split } } } = this.setup,
      { width } = this,
      now = times[history.length - 1];
    const sums = new Float64Array(width * this.#inverseLengths.length);
    history.forEach((state, k) => {
      const jump = state.slice();
      if (k > 0) addScaled(jump, -1, history[k - 1]);
      for (const [from, to, time] of [[0, split, jumpTime(times, k)], [split, width, times[k - 1] ?? 0]]) {
        this.#weights(now - time).forEach((weight, p) =>
          addScaled(sums.subarray(p * width + from, p * width + to), weight, jump.subarray(from))
        );
      }
    });
    return (this.#weighted = { history, sums }).sums;
  }

  /** On the boundary, only the temperature and the gradient of Psi can be observed. */
  observer(quantity: Quantity, points: Vector[]): Observer {
    const rows = this.#rows(quantity, points);
    return (history) => multiplyVector(rows, this.#gather(history));
  }

  /** The history with one more step. `sources` is the heat per volume and time over the conductivity, in each cell. */
  advance(history: HeatHistory, sources: ArrayLike<number> = []): HeatHistory {
    const { times, boundary } = this.setup,
      { nodes, values: { count } } = boundary,
      { width } = this,
      step = history.length;
    const { offsets, factors } = boundary.mapAt(times[step]), state = new Float64Array(width);
    state.set(offsets), state.set(sources, nodes.length);
    const age = times[step] - jumpTime(times, step), key = `${age.toPrecision(10)} ${factors}`;
    if (this.#system?.key !== key) {
      const matrix = new Float64Array(count * count), weights = this.#weights(age);
      for (let i = 0; i < count; i++) {
        matrix[i * count + i] = factors[i];
        weights.forEach((weight, p) => {
          const row = this.#own.subarray((i * weights.length + p) * width);
          for (let k = 0; k < nodes.length; k++) matrix[i * count + nodes[k]] -= weight * row[k] * factors[k];
        });
      }
      this.#system = { key, lu: factorLu(count, matrix) };
    }
    const excess = multiplyVector(this.#own, this.#gather([...history, state])).map((value, i) => value - offsets[i]);
    const unknowns = solveLu(this.#system.lu, excess);
    nodes.forEach((node, k) => state[k] += factors[k] * unknowns[node]);
    return [...history, state];
  }
}
