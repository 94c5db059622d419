import { type Cell, formatCsv } from "../base/csv.ts";
import { factorLu, MAX_LU_SIZE, solveLu } from "../base/dense/general.ts";
import { InputError } from "../base/errors.ts";
import type { FractureProblem } from "../base/fracture_problem.ts";
import { crackResults } from "../base/intensity.ts";
import { Inbox, type Messages, resultFile, type Stage, type StageContext } from "../base/message.ts";
import { type ModelMessage, userPoint } from "../base/model.ts";
import { Pool } from "../base/pool/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { SolutionMessage, SystemMessage } from "../base/system.ts";
import { vectorAt } from "../base/vector.ts";
import { firstDerivatives, secondDerivatives, type Solved } from "./derivatives.ts";
import { frontForms, valueAt } from "./front_forms.ts";
import { advancesOf } from "./modes.ts";
import { factorSystem, frontResponse, relaxation } from "./stability.ts";

/** Every pair of modes has a second derivative, and the matrices along the fronts are dense. */
const MAX_STABILITY_MODES = 300, MAX_MODES = 3000;
const COLUMNS = ["crack", "x", "y", "z", "G", "advance", "stability"];

/** Refuses a problem that is too large for these dense methods, before it is solved. */
export function requireSize(
  { front_stability }: FractureProblem,
  { model }: ModelMessage,
  { unknowns }: SystemMessage,
): void {
  const key = front_stability ? "front_stability" : "solver.energy_release", edges = advancesOf(model).modes.length;
  const limits: [number, number, string][] = front_stability
    ? [[unknowns.count, MAX_LU_SIZE, "unknowns"], [edges, MAX_STABILITY_MODES, "front edges"]]
    : [[edges, MAX_MODES, "front edges"]];
  for (const [count, limit, noun] of limits) {
    if (count > limit) {
      throw new InputError(`${key}: this is a dense method for up to ${limit} ${noun}, but the problem has ${count}.`);
    }
  }
  if (edges === 0) throw new InputError(`${key}: the problem has no crack front.`);
}

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("energy-release");
  yield* inbox.read(input, ["solution"]);
  const solutions = inbox.all<SolutionMessage>("solution");
  if (solutions.length === 0) return;
  using pool = new Pool(context);
  const { problem } = inbox.need<ProblemMessage<FractureProblem>>("problem"),
    { model } = inbox.need<ModelMessage>("model");
  const system = inbox.need<SystemMessage>("system"),
    advances = advancesOf(model),
    { modes, fronts } = advances,
    n = modes.length;
  const cases = solutions.map(({ values }) => ({
    slots: values,
    known: values.map((value, k) => system.unknowns.index[k] < 0 ? value : 0),
  }));
  const solved: Solved = { model, panels: system.panels, cases, modes, tight: false };
  const progress = (text: string) => (share: number): void => context.progress(`${text}, ${Math.floor(100 * share)}%`);
  const first = await pool.run(firstDerivatives, solved, n, progress("first derivatives"));
  // The integral of G B_k along the fronts is minus the derivative of the energy under mode k.
  const mass = factorLu(n, frontForms(model, advances).mass), unit = model.stress * model.length;
  const rates = cases.map((_, c) => solveLu(mass, Float64Array.from(first, (own) => -own[c].energy)));
  for (const [c, solution] of solutions.entries()) {
    const cracks = crackResults(model, system.panels, solution);
    cracks.forEach((crack, k) =>
      crack.fronts.forEach(({ values }, f) =>
        values.forEach((value, a) => value.G = unit * valueAt(fronts[k][f][a], rates[c]))
      )
    );
    yield { ...solution, cracks };
  }
  if (!problem.front_stability) return;
  const straight = advancesOf(model, true),
    tight = { ...solved, modes: straight.modes, tight: true },
    count = straight.modes.length;
  const changes = await pool.run(firstDerivatives, tight, count, progress("first derivatives"));
  const second = await pool.run(secondDerivatives, tight, count, progress("second derivatives")),
    lu = factorSystem(system);
  const named = problem.load_cases !== undefined;
  const rows = rates.flatMap((amounts, c) => {
    const G = new Map(fronts.flat(2).map((node) => [node.node, valueAt(node, amounts)])),
      corners = new Float64Array(count);
    for (const { node, shares } of straight.fronts.flat(2)) {
      if (shares.size === 1) corners[[...shares.keys()][0]] = G.get(node)!;
    }
    const { mass, stretch } = frontForms(model, straight, ({ node }) => G.get(node)!);
    const Q = relaxation(system, lu, changes.map((own) => own[c].residual)).map((value, at) => {
      const k = Math.floor(at / count), l = at % count;
      return second[Math.max(k, l)][Math.min(k, l)][c] - value + stretch[at];
    });
    const response = frontResponse(Q, mass, corners);
    return straight.fronts.flat(2).map((node): Cell[] => [
      node.crack + 1,
      ...userPoint(model, vectorAt(model.coordinates, node.node)),
      unit * G.get(node.node)!,
      model.length * valueAt(node, response.advances),
      response.stability / model.length,
      ...named ? [model.cases[c].name] : [],
    ]);
  });
  yield resultFile("stability.csv", formatCsv(named ? [...COLUMNS, "case"] : COLUMNS, rows));
}

/** Adds to each "solution" the energy release rate at each front node, by shape differentiation; and stability.csv if asked. */
const energyRelease: Stage = { name: "energy-release", module: import.meta.url, run };
export default energyRelease;
