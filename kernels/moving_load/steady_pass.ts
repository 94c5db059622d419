/**
 * One pass of the load, steady in the frame that moves with it along +x. The material streams through the columns
 * towards -x, so a cell's previous state is that of its neighbour ahead. Whatever is not the substrate's elasticity,
 * plastic strain or a coating's stiffness, is the eigenstress C : strain - stress, and that is iterated to a fixed point.
 */
import { AndersonMixer } from "../base/anderson.ts";
import { ConvergenceError } from "../base/errors.ts";
import { extremes } from "../base/half_space/grid.ts";
import { INSTANT, type Material, newResponse, type Response } from "../base/materials/mod.ts";
import type { Attempt } from "../base/stepping/mod.ts";
import type { HalfPlaneOperator } from "./half_plane.ts";
import { type CellField, IN_SECTION } from "./problem.ts";

export interface Track {
  operator: HalfPlaneOperator;
  /** For each row. */
  materials: Material[];
  /** The strain of the load in the bare elastic half-plane, and the stress that faults are measured against. */
  loadStrain: CellField;
  peak: number;
  tolerance: number;
  maxIterations: number;
  watch(iteration: number, residual: number): void;
}

/** A row far from the load: its state, and the six components of its residual strain and stress. */
export interface RestingRow {
  state: Float64Array;
  strain: Float64Array;
  stress: Float64Array;
}

export type Visitor = (row: number, column: number, strain: Float64Array, response: Response) => void;

/** Iterates that are mixed. A stiff coating spreads the spectrum, and needs many. */
const MIXED = 60;
/** An attempt is given up if its residual has not halved in this many iterations. */
const PATIENCE = 150;
/** The load is raised in shares no smaller than this when the whole of it does not converge. */
const LEAST_SHARE = 1 / 32;

/** Streams each row through the strain of an eigenstress, and returns the eigenstress that the materials give. */
export function stream(
  { operator, materials, loadStrain }: Track,
  ahead: RestingRow[],
  eigenstress: CellField,
  share: number,
  visit?: Visitor,
): CellField {
  const { columns } = operator.cells,
    field = operator.apply(eigenstress),
    strain = new Float64Array(6),
    elastic = new Float64Array(6);
  materials.forEach((material, row) => {
    const out = newResponse(material), state = ahead[row].state.slice();
    for (let column = columns - 1; column >= 0; column--) {
      const first = 3 * row * columns + column;
      for (let c = 0; c < 3; c++) {
        strain[IN_SECTION[c]] = field[first + c * columns] + share * loadStrain[first + c * columns];
      }
      material.update(strain, state, INSTANT, out);
      state.set(out.state), elastic.set(strain), operator.solid.toStress(elastic);
      for (let c = 0; c < 3; c++) field[first + c * columns] = elastic[IN_SECTION[c]] - out.stress[IN_SECTION[c]];
      visit?.(row, column, strain, out);
    }
  });
  return field;
}

function iterate(
  track: Track,
  ahead: RestingRow[],
  guess: CellField,
  share: number,
): Attempt & { eigenstress: CellField } {
  const { operator: { solid, cells: { columns } }, materials, peak, tolerance, maxIterations } = track,
    mixer = new AndersonMixer(MIXED);
  // A row that is r times as stiff as the substrate answers a fault up to r times over, so its steps are damped.
  const damping = materials.map(({ stiffness }) =>
    2 /
    (1 +
      Math.max(
        1,
        stiffness[0] / (solid.lambda + 2 * solid.mu),
        stiffness[14] / (solid.lambda + 2 * solid.mu),
        stiffness[28] / (2 * solid.mu),
      ))
  );
  let eigenstress = guess, best = { residual: Infinity, iterations: 0 };
  for (let iterations = 1;; iterations++) {
    const fault = stream(track, ahead, eigenstress, share).map((value, k) => value - eigenstress[k]);
    const [low, high] = extremes(fault), residual = fault.some(Number.isNaN) ? Infinity : Math.max(high, -low) / peak;
    track.watch(iterations, residual);
    if (residual < best.residual / 2) best = { residual, iterations };
    if (
      residual <= tolerance || residual === Infinity ||
      iterations >= Math.min(maxIterations, best.iterations + PATIENCE)
    ) {
      return { eigenstress, iterations, residual, converged: residual <= tolerance };
    }
    for (let k = 0; k < fault.length; k++) fault[k] *= damping[Math.floor(k / (3 * columns))];
    eigenstress = mixer.next(fault.map((value, k) => value + eigenstress[k]), fault);
  }
}

/** The steady state. If it is not found from the guess, lighter loads are solved first to make better guesses. */
export function solvePass(track: Track, ahead: RestingRow[], guess: CellField): Attempt & { eigenstress: CellField } {
  for (let done = 0, step = 1, iterations = 0, eigenstress = guess;;) {
    const share = Math.min(1, done + step);
    let found = { eigenstress, converged: false, iterations: 0, residual: Infinity };
    try {
      found = iterate(track, ahead, eigenstress, share);
    } catch (error) {
      if (!(error instanceof ConvergenceError)) throw error;
    }
    iterations += found.iterations;
    if (found.converged) done = share, eigenstress = found.eigenstress;
    else step = (share - done) / 2;
    if (done === 1 || step < LEAST_SHARE) return { ...found, iterations };
  }
}

/** Far behind the load, a row has no strain along the surface and no traction across it. Its zz and xz strains follow. */
export function comeToRest(material: Material, state: Float64Array, scale: number): RestingRow {
  const out = newResponse(material), strain = new Float64Array(6), { stiffness } = material;
  // The elastic answer is the first guess.
  strain[2] = (stiffness[12] * state[0] + stiffness[13] * state[1]) / stiffness[14] + state[2], strain[4] = state[4];
  for (let round = 0; round < 1000; round++) {
    material.update(strain, state, INSTANT, out);
    if (Math.hypot(out.stress[2], out.stress[4]) <= 1e-11 * scale) {
      return { state: out.state, strain, stress: out.stress };
    }
    strain[2] -= out.stress[2] / stiffness[14], strain[4] -= out.stress[4] / stiffness[28];
  }
  throw new ConvergenceError("The residual stress behind the load was not found.");
}
