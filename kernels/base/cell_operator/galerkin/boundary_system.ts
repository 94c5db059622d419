/** The symmetric Galerkin equations of the boundaries and the finite element zones, as one dense matrix. */
import { innerProduct } from "../../arrays.ts";
import { factorLu, type Lu, MAX_LU_SIZE } from "../../dense/general.ts";
import { evaluate, SHAPES, STRIDE } from "../../elements.ts";
import { InputError } from "../../errors.ts";
import { slotsOf } from "../../galerkin/assembler.ts";
import { BLOCK_ROW, PairIntegrator } from "../../galerkin/pair_integrator.ts";
import { RigidSurface } from "../../rigid.ts";
import { withScratch } from "../../simd/mod.ts";
import type { LoadsMessage, SystemMessage } from "../../system.ts";
import type { BoundaryState } from "../body.ts";
import type { SolidBody } from "../solid_body.ts";
import type { FiniteZones, Put } from "./finite_zones.ts";

/** A vector of slots here goes on with the inner nodes of the finite element zones. */
export class BoundarySystem {
  readonly size: number;
  /** For each component of each slot: its unknown, or -1, and its value over that of the unknown. */
  readonly index: Int32Array;
  readonly factors: Float64Array;
  /** Triples of a state entry, a component of a slot, and the factor between them. */
  #toState: [number, number, number][] = [];

  constructor(private body: SolidBody, private system: SystemMessage, private finite: FiniteZones) {
    const { panels, unknowns } = system, { model, layout } = body, own = unknowns.index.length;
    this.size = unknowns.count + 3 * finite.slotCount - own;
    if (this.size > MAX_LU_SIZE) {
      throw new InputError(
        `solver.method: "galerkin" takes up to ${MAX_LU_SIZE} unknowns, but the mesh gives ${this.size}.`,
      );
    }
    this.index = new Int32Array(3 * finite.slotCount).map((_, k) =>
      k < own ? unknowns.index[k] : unknowns.count + k - own
    );
    this.factors = Float64Array.from(this.index, (_, k) => k < own ? unknowns.factor[k / 3 | 0] : 1);
    const seen = new Set<number>(),
      link = (entry: number, slot: number, factor: number): void => {
        for (let i = 0; i < 3; i++) this.#toState.push([3 * entry + i, 3 * slot + i, factor]);
      };
    panels.element.forEach((element, panel) => {
      const { nodes, tractions, tractionCount } = SHAPES[panels.kinds[panel]],
        root = Math.sqrt(model.zones[panels.zone[panel]].mu);
      if (panels.sign[panel] < 0) return;
      nodes.forEach(([u, v], a) => {
        const carrier = model.carriers[STRIDE * element + a], flux = layout.fluxes.indices[STRIDE * element + a];
        if (!seen.has(carrier)) seen.add(carrier), link(carrier, panels.slots[STRIDE * panel + a], 1 / root);
        for (let b = 0; b < tractionCount && flux >= 0; b++) {
          link(layout.values.count + flux, panels.tractionSlot[panel] + b, root * evaluate(tractions, b, u, v));
        }
      });
    });
  }

  /** The slots of a solution, with what is known. */
  slots(solution: Float64Array, known?: Float64Array): Float64Array {
    return this.factors.map((factor, k) =>
      (known?.[k] ?? 0) + (this.index[k] < 0 ? 0 : factor * solution[this.index[k]])
    );
  }

  state(slots: Float64Array): BoundaryState {
    const state = new Float64Array(this.body.stateSize);
    for (const [entry, slot, factor] of this.#toState) state[entry] += factor * slots[slot];
    return state;
  }

  /** Adds a row that acts on states to one that acts on slots. */
  addRow(onState: Float64Array, onSlots: Float64Array): void {
    for (const [entry, slot, factor] of this.#toState) onSlots[slot] += factor * onState[entry];
  }

  /** The transpose of `slots`. */
  collect(slots: Float64Array): Float64Array {
    const unknowns = new Float64Array(this.size), { index, factors } = this;
    for (let k = 0; k < slots.length; k++) if (index[k] >= 0) unknowns[index[k]] += factors[k] * slots[k];
    return unknowns;
  }

  #addPairs(test: number, put: Put): void {
    const { panels, accuracy } = this.system,
      integrator = new PairIntegrator(panels, accuracy, "f64"),
      { block } = integrator;
    const rows = new Int32Array(BLOCK_ROW), columns = new Int32Array(BLOCK_ROW), count = slotsOf(panels, test, rows);
    for (let trial = test; trial >= 0 && panels.zone[trial] === panels.zone[test]; trial--) {
      const width = slotsOf(panels, trial, columns);
      integrator.integrate(test, trial, "exact");
      for (let a = 0; a < count; a++) {
        for (let k = 0; k < 9 * width; k++) {
          const row = 3 * rows[a] + (k % 9 / 3 | 0), column = 3 * columns[k / 9 | 0] + k % 3;
          put(row, column, block[9 * BLOCK_ROW * a + k]), put(column, row, block[9 * BLOCK_ROW * a + k]);
        }
      }
    }
  }

  /** A part that is free to move is given no mean motion, by a term w w'. */
  #anchor(matrix: Float64Array): void {
    const { panels, floating } = this.system, { size } = this;
    for (const { kind, panels: members, motions, centre } of floating) {
      if (kind === "shell" || (kind === "cavity" && this.finite.zones.has(panels.zone[members[0]]))) continue;
      const surface = new RigidSurface(panels, members, centre);
      for (let k = 0; k < motions.length; k += 6) {
        const slots = new Float64Array(3 * panels.slotCount);
        surface.add("displacement", motions.subarray(k, k + 6), 1, slots);
        const w = this.collect(slots), scale = 1 / innerProduct(w, w);
        w.forEach((value, i) => value !== 0 && w.forEach((other, j) => matrix[size * i + j] += scale * value * other));
      }
    }
  }

  /** The factored matrix, and the right-hand side of each load case. */
  factor(cases: LoadsMessage["cases"], onProgress: (share: number) => void): { lu: Lu; rights: Float64Array[] } {
    const { size, index, factors, finite } = this, { panels } = this.system, matrix = new Float64Array(size * size);
    const rights = cases.map(({ load }) => this.collect(load));
    const put: Put = (row, column, value) => {
      if (index[row] < 0) return;
      if (index[column] >= 0) matrix[size * index[row] + index[column]] += factors[row] * factors[column] * value;
      else {for (let k = 0; k < cases.length; k++) {
          rights[k][index[row]] -= factors[row] * value * cases[k].known[column];
        }}
    };
    panels.zone.forEach((zone, panel) => {
      onProgress((panel / panels.zone.length) ** 2);
      if (!finite.zones.has(zone)) withScratch(() => this.#addPairs(panel, put));
    });
    finite.assemble(put);
    // A traction that no boundary element sees has no equation, and no effect.
    for (let k = 0; k < size; k++) {
      if (matrix[size * k + k] !== 0) continue;
      for (let j = 0; j < size; j++) matrix[size * k + j] = matrix[size * j + k] = +(j === k);
      for (const right of rights) right[k] = 0;
    }
    this.#anchor(matrix);
    return { lu: factorLu(size, matrix), rights };
  }
}
