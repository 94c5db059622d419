/** The stage that runs a load repeatedly over a coated elastoplastic half-plane. */
import { formatCsv } from "../base/csv.ts";
import { InputError } from "../base/errors.ts";
import { Isotropic } from "../base/half_space/elasticity.ts";
import { extremes } from "../base/half_space/grid.ts";
import { checked, DEFAULT_TOLERANCE, namedMaterial } from "../base/half_space/setup.ts";
import { type Material, respondElastically, vonMises } from "../base/materials/mod.ts";
import { type Checkpoint, Inbox, type Messages, resultFile, type Stage, warning } from "../base/message.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { HalfPlaneOperator } from "./half_plane.ts";
import { type CellField, cellsOf, depthOf, IN_SECTION, type MovingLoadProblem, positionOf } from "./problem.ts";
import { type History, passResults } from "./results.ts";
import { flowBetween, largestFlow, NEGLIGIBLE, verdictOf } from "./shakedown.ts";
import { comeToRest, type RestingRow, solvePass, stream, type Track } from "./steady_pass.ts";
import { surfaceLoad } from "./surface_load.ts";

const NAME = "moving-load", DEFAULT_PASSES = 20, DEFAULT_ITERATIONS = 2000;
/** For each cell: the mixer's history and the results. */
const CELL_BYTES = 4000;

/** A coating whose eigenstress at the ends is above this share of its peak gives stresses that are about 1% off. */
const END_SHARE = 0.05;

/** The largest eigenstress in the first and last columns, over the largest of all. */
function endShare(eigenstress: CellField, columns: number): number {
  const sizes = eigenstress.map(Math.abs), [, largest] = extremes(sizes);
  return extremes(sizes.filter((_, k) => (k + 1) % columns < 2))[1] / largest;
}

/** The elastic steady state, and from it the peak pressure and the place at which a cell first yields. */
function firstYield(track: Track, virgin: RestingRow[]): { eigenstress: CellField; row?: number[] } {
  const { cells } = track.operator,
    materials = track.materials.map((material): Material => ({
      ...material,
      update: (strain, before, _step, out) => respondElastically(material.stiffness, strain, before, out),
    }));
  const elastic = { ...track, materials },
    { eigenstress, converged } = solvePass(elastic, virgin, new Float64Array(track.loadStrain.length));
  let largest = 0, found: number[] | undefined;
  stream(elastic, virgin, eigenstress, 1, (row, column, _, { stress, state }) => {
    const ratio = track.materials[row].surface?.(stress, state, 0).ratio ?? 0;
    if (converged && ratio > largest) {
      largest = ratio, found = [track.peak / ratio, positionOf(cells, column), depthOf(cells, row)];
    }
  });
  return { eigenstress, row: found };
}

/** The last pass's eigenstress, moved by the change that it left behind: the first guess for the next pass. */
function nextGuess({ operator }: Track, { ahead, behind, eigenstress }: History): CellField {
  const shifts = ahead.flatMap((before, row) => {
    const change = operator.solid.toStress(behind[row].strain.map((value, c) => value - before.strain[c]));
    return IN_SECTION.map((c) => change[c] - behind[row].stress[c] + before.stress[c]);
  });
  return eigenstress.map((value, k) => value + shifts[Math.floor(k / operator.cells.columns)]);
}

/** Adds a pass to the history, or returns nothing if it does not converge. */
function pass(track: Track, history: History): History | undefined {
  const ahead = history.behind,
    { converged, eigenstress, iterations, residual } = solvePass(track, ahead, nextGuess(track, history));
  if (!converged) return;
  const behind: RestingRow[] = [], { edges } = track.operator.cells;
  stream(track, ahead, eigenstress, 1, (row, column, _, { state }) => {
    if (column === 0) behind[row] = comeToRest(track.materials[row], state, track.peak);
  });
  const flows = behind.map(({ state }, row) => flowBetween(ahead[row].state, state));
  // The surface moves along x against the depths by minus the integral of the shear strain.
  const shift = behind.reduce(
    (sum, { strain }, row) => sum - Math.SQRT2 * strain[4] * (edges[row + 1] - edges[row]),
    0,
  );
  const stress = Math.max(...behind.map((row) => vonMises(row.stress)));
  return { ahead, behind, eigenstress, passes: [...history.passes, { iterations, residual, flows, shift, stress }] };
}

const movingLoad: Stage = {
  name: NAME,
  module: import.meta.url,
  async *run(input, context): Messages {
    const inbox = new Inbox(NAME);
    yield* inbox.read(input, ["checkpoint"]);
    const message = inbox.need<ProblemMessage<MovingLoadProblem>>("problem"),
      { problem } = message,
      { load, solver = {} } = problem;
    const cells = cellsOf(problem), count = cells.columns * cells.materials.length, laws = new Map<string, Material>();
    const ready = checked(3 * count, HalfPlaneOperator.memory(cells) + CELL_BYTES * count, context.maxMemory);
    for (const name of new Set(cells.materials)) {
      laws.set(name, await namedMaterial(message, name));
      if (laws.get(name)!.rateDependent) {
        throw new InputError(`materials.${name}: a moving load takes only laws that do not depend on the rate.`);
      }
    }
    const solid = new Isotropic(problem.materials[problem.half_plane.material]),
      { strain, peak } = surfaceLoad(load, cells, solid);
    yield* ready;

    let doing = "elastic state";
    const track: Track = {
      operator: new HalfPlaneOperator(cells, solid),
      materials: cells.materials.map((name) => laws.get(name)!),
      loadStrain: strain,
      peak,
      tolerance: solver.tolerance ?? DEFAULT_TOLERANCE,
      maxIterations: solver.max_iterations ?? DEFAULT_ITERATIONS,
      watch(iteration, residual): void {
        context.signal.throwIfAborted();
        context.progress(`${doing}, iteration ${iteration}, residual ${residual.toExponential(1)}`);
      },
    };
    const virgin = track.materials.map((material) => comeToRest(material, material.initialState(), peak));
    const { eigenstress, row } = firstYield(track, virgin), { passes: wanted = DEFAULT_PASSES } = load;
    if (endShare(eigenstress, cells.columns) > END_SHARE) {
      yield warning(
        "The coating still carries load at the ends of the cells, which costs accuracy. Lengthen half_plane.size[0].",
      );
    }
    let history = inbox.all<Checkpoint<History>>("checkpoint").findLast(({ stage }) => stage === NAME)?.state ??
      { ahead: virgin, behind: virgin, eigenstress, passes: [] };
    while (history.passes.length < wanted) {
      doing = `pass ${history.passes.length + 1}`;
      const longer = pass(track, history);
      if (!longer) break;
      yield { type: "checkpoint", stage: NAME, state: history = longer };
    }
    const { passes } = history, negligible = NEGLIGIBLE * peak / (2 * solid.mu), converged = passes.length >= wanted;
    const response = passes.length ? verdictOf(passes.map(({ flows }) => largestFlow(flows)), negligible) : undefined;
    if (row) yield resultFile("first_yield.csv", formatCsv(["peak_pressure", "x", "z"], [row]));
    yield* passResults(track, history, negligible);
    if (converged && wanted > 1 && response === "transient") {
      yield warning(
        `The flow is still changing after ${wanted} passes. Raise load.passes to tell shakedown from ratchetting.`,
      );
    }
    const failure = `Pass ${
      passes.length + 1
    } has no steady state that could be found: the load may be above the limit load. The passes before it are kept.`;
    yield {
      type: "summary",
      values: {
        passes: passes.length,
        ...response && { response },
        iterations: passes.reduce((sum, { iterations }) => sum + iterations, 0),
        residual: passes.reduce((most, { residual }) => Math.max(most, residual), 0),
        converged,
        ...!converged && { failure },
      },
    };
  },
};
export default movingLoad;
