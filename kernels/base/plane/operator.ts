/** Static collocation for plane and axisymmetric bodies of many zones, with cracks. */
import { factorLu, type Lu, MAX_LU_SIZE, multiplyVector, solveLu } from "../dense/general.ts";
import { InputError } from "../errors.ts";
import type { StageContext } from "../message.ts";
import type { PlaneConditions } from "./conditions.ts";
import { bodiesOf, type FreeMotion, freeMotions } from "./free_motions.ts";
import type { PlaneKernel } from "./kernel.ts";
import type { LineModel } from "./line.ts";
import { Representation } from "./representation.ts";
import { type Slot, Slots } from "./slots.ts";

/** Where two equations hold. A slot on an interface gives two such points, one in each zone. */
export type CollocationPoint = Slot & { slot: number; zone: number; crack: boolean };

/**
 * On a boundary, u / 2 = (integral of U t - T u) + incident displacement. On a crack, the prescribed traction is that
 * of the same field. The incident field is what other sources cause in the zone's material, taken as infinite: remote
 * stress, body forces, initial stresses. A body that is free to move has no mean rigid motion.
 */
export class PlaneOperator extends Representation {
  readonly points: CollocationPoint[];
  readonly motions: FreeMotion[];
  readonly size: number;
  /** For each entry of a state: its unknown, or else -1 less its place among the known values. */
  #columns: Int32Array;
  /** The components in which the unbounded zone is held, so that it has a displacement at infinity and no net force. */
  #anchored: number[];
  #system?: { matrix: Float64Array; lu: Lu; loads: Float64Array };

  /** This is cheap. The matrix is built when first needed, or by `factor`. */
  constructor(model: LineModel, kernels: PlaneKernel[], held: Uint8Array) {
    super(new Slots(model, held), kernels);
    const { list } = this.slots, { back, front, boundaryCount, zones } = model;
    this.points = list.flatMap((at, slot) =>
      [...new Set([back[at.element], front[at.element]])].filter((zone) => zone >= 0)
        .map((zone) => ({ ...at, slot, zone, crack: at.element >= boundaryCount }))
    );
    this.motions = freeMotions(this.slots);
    const open = bodiesOf(model).find((body) => body.some((zone) => zones[zone].unbounded)) ?? [];
    this.#anchored = [0, 1].filter((i) =>
      !model.axisymmetric && held.some((bits, e) => bits >> i & 1 && open.includes(back[e]))
    );
    let count = 0;
    this.#columns = new Int32Array(this.width).map((_, entry) => {
      const slot = entry >> 2, i = entry & 1, e = list[slot]?.element;
      if (e === undefined) return this.#anchored.includes(i) ? count++ : -1 - 2 * slot - i;
      const known = (front[e] < 0 || e >= boundaryCount) && (entry & 2) === (held[e] >> i & 1 ? 0 : 2);
      return known ? -1 - 2 * slot - i : count++;
    });
    this.size = count + this.motions.length;
    if (this.size > MAX_LU_SIZE) {
      throw new InputError(`The mesh gives ${this.size} unknowns, but a plane problem may have ${MAX_LU_SIZE}.`);
    }
  }

  /** What the conditions prescribe: two values for each slot. `values` are those of their further variables. */
  known(conditions: PlaneConditions, values?: number[]): Float64Array {
    return Float64Array.from(
      this.slots.list.flatMap((slot) => [0, 1].map((i) => conditions.valueAt(slot.element, slot, i, values))),
    );
  }

  /** Gives the equations of cracks the size of the others, for the sake of pivoting. */
  #scale({ crack, element, zone }: CollocationPoint): number {
    return crack ? this.slots.lines[element].length / this.kernels[zone].stiffness[15] : 1;
  }

  factor(context?: Pick<StageContext, "signal">): this {
    if (this.#system) return this;
    const { size, width, points, model, slots: { list } } = this, columns = this.#columns, knowns = 2 * list.length;
    const matrix = new Float64Array(size * size), loads = new Float64Array(size * knowns);
    const put = (row: number, values: Float64Array, scale: number): void => {
      for (let entry = 0; entry < width; entry++) {
        const column = columns[entry];
        if (column >= 0) matrix[row * size + column] = -scale * values[entry];
        else if (entry < 2 * knowns) loads[row * knowns - 1 - column] = scale * values[entry];
      }
    };
    points.forEach((point, k) => {
      context?.signal.throwIfAborted();
      const rows = this.collocate(point.zone, point.slot);
      for (let i = 0; i < 2; i++) {
        rows[i * width + 4 * point.slot + i + (point.crack ? 2 : 0)] -= point.crack ? 1 : 0.5;
        put(2 * k + i, rows.subarray(i * width), this.#scale(point));
      }
    });
    let row = 2 * points.length;
    for (const i of this.#anchored) {
      const force = new Float64Array(width);
      for (const { slot, zone, element, weight, crack } of points) {
        if (!model.zones[zone].unbounded || crack) continue;
        force[4 * slot + 2 + i] = (model.back[element] === zone ? weight : -weight) / this.kernels[zone].stiffness[15];
      }
      put(row++, force, 1);
    }
    // A traction in the shape of each free motion takes up what rounding and quadrature leave unbalanced.
    for (const { values } of this.motions) {
      const mean = new Float64Array(width);
      list.forEach(({ weight }, slot) =>
        mean.set([weight * values[2 * slot], weight * values[2 * slot + 1]], 4 * slot)
      );
      multiplyVector(loads, values).forEach((value, k) => k < 2 * points.length && (matrix[k * size + row] = value));
      put(row++, mean, 1 / mean.reduce((sum, value) => sum + Math.abs(value), 0));
    }
    this.#system = { matrix, loads, lu: factorLu(size, matrix) };
    return this;
  }

  #states(unknowns: Float64Array, count: number): Float64Array {
    const states = new Float64Array(this.width * count);
    this.#columns.forEach((column, entry) => {
      if (column >= 0) states.set(unknowns.subarray(column * count, (column + 1) * count), entry * count);
    });
    return states;
  }

  #rightSides(incident: Float64Array, count: number): Float64Array {
    const right = new Float64Array(this.size * count);
    this.points.forEach((point, k) => {
      const scale = this.#scale(point);
      for (let j = 2 * k * count; j < 2 * (k + 1) * count; j++) right[j] = scale * incident[j];
    });
    return right;
  }

  /**
   * The state for the known values and, if given, an incident field: two values for each of `points`, the displacement
   * or, on a crack, the traction.
   */
  solve(known: Float64Array, incident?: Float64Array): { state: Float64Array; residual: number } {
    const { matrix, loads, lu } = this.factor().#system!, right = multiplyVector(loads, known);
    if (incident) this.#rightSides(incident, 1).forEach((value, k) => right[k] += value);
    const unknowns = solveLu(lu, right), state = this.#states(unknowns, 1);
    this.#columns.forEach((column, entry) => column < 0 && (state[entry] = known[-1 - column] ?? 0));
    const error = Math.hypot(...multiplyVector(matrix, unknowns).map((value, k) => value - right[k]));
    return { state, residual: error === 0 ? 0 : error / Math.hypot(...right) };
  }

  /** The states, `width` rows by `count` columns, for incident fields in as many columns, with nothing prescribed. */
  respond(incident: Float64Array, count: number): Float64Array {
    return this.#states(solveLu(this.factor().#system!.lu, this.#rightSides(incident, count)), count);
  }

  /**
   * The work of the loads on each free motion, over the most that loads of their size could do. `inner` gives the work
   * of loads inside the body, and its bound. A body with an imbalance of more than a per cent is not in equilibrium.
   */
  imbalance(known: Float64Array, inner: (motion: FreeMotion) => [number, number] = () => [0, 0]): number {
    const { list, held } = this.slots, { back, front } = this.model;
    return Math.max(
      0,
      ...this.motions.map((motion) => {
        let [work, most] = inner(motion);
        list.forEach(({ element, weight }, slot) => {
          for (let i = 0; i < 2 && front[element] < 0 && motion.zones.includes(back[element]); i++) {
            const force = held[element] >> i & 1 ? 0 : weight * known[2 * slot + i];
            work += force * motion.values[2 * slot + i], most += Math.abs(force);
          }
        });
        return most > 0 ? Math.abs(work) / most : 0;
      }),
    );
  }
}
