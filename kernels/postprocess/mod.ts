import { type Cell, formatCsv } from "../base/csv.ts";
import { fieldsAt, type PointField, type Solved } from "../base/fields/mod.ts";
import { crackResults } from "../base/intensity.ts";
import { Inbox, type Messages, resultFile, type Stage, type StageContext, warning } from "../base/message.ts";
import type { ModelMessage } from "../base/model.ts";
import { Pool } from "../base/pool/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { SolutionMessage, SystemMessage } from "../base/system.ts";
import { formatVtu } from "../base/vtk.ts";
import { CRACK_COLUMNS, crackRows, FRONT_COLUMNS, frontRows, overlapWarning } from "./crack_tables.ts";
import { convergenceCurve, crackFigure, surfaceView } from "./figures.ts";
import { FIELD_COLUMNS, gridPoints, gridResults } from "./grids.ts";
import { REACTION_COLUMNS, reactionRows } from "./reactions.ts";
import { surfaceResult } from "./surface.ts";

const TABLES = { cracks: CRACK_COLUMNS, fronts: FRONT_COLUMNS, probes: FIELD_COLUMNS, reactions: REACTION_COLUMNS };
/** The report draws this many load cases. The files hold all. */
const DRAWN_CASES = 6;

/** A solver with a Green's function of its own brings the fields that depend on it. */
type Solution = SolutionMessage & { probes?: Omit<PointField, "zone">[]; stresses?: Float64Array };

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("postprocess");
  yield* inbox.read(input);
  const { problem } = inbox.need<ProblemMessage>("problem"), { model } = inbox.need<ModelMessage>("model");
  const system = inbox.need<SystemMessage>("system"), solutions = inbox.all<Solution>("solution");
  if (
    solutions.length === 0 &&
    inbox.all("summary").some(({ values }) => (values as { converged?: boolean }).converged === false)
  ) return;
  inbox.need("solution");
  using pool = new Pool(context);
  const { probes = [] } = problem, named = problem.load_cases !== undefined;
  const isotropic = model.zones.every((zone) => !("stiffness" in zone && zone.stiffness));
  const grids = isotropic ? problem.grids ?? [] : [];
  if (problem.grids && !isotropic) yield warning("grids need isotropic materials, and were left out. Use probes.");
  const rows: Record<keyof typeof TABLES, Cell[][]> = { cracks: [], fronts: [], probes: [], reactions: [] };
  for (const { case: index, values: solution, cracks, probes: probed, stresses } of solutions) {
    const loads = model.cases[index], solved: Solved = { model, system, loads, solution };
    const suffix = { file: index === 0 ? "" : `-${index + 1}`, title: named ? `: ${loads.name}` : "" };
    const add = (table: keyof typeof TABLES, own: Cell[][]): void =>
      own.forEach((row) => rows[table].push(named ? [...row, loads.name] : row));
    context.progress("stress intensity factors");
    const results = crackResults(model, system.panels, { values: solution, cracks });
    const summaries = crackRows(results), overlap = overlapWarning(summaries);
    if (overlap) yield warning(named ? `Load case "${loads.name}": ${overlap}` : overlap);
    add("cracks", summaries), add("fronts", frontRows(results)), add("reactions", reactionRows(solved));
    context.progress("probes");
    const fields = probed ?? await fieldsAt(pool, solved, probes);
    add("probes", fields.map((field, k) => [...probes[k], ...field!.displacement, ...field!.stress]));
    const surface = surfaceResult(solved, stresses);
    yield resultFile(`surface${suffix.file}.vtu`, formatVtu(surface.mesh, surface.pointFields, surface.cellFields));
    if (index < DRAWN_CASES) yield surfaceView(model, surface, summaries, suffix.title);
    if (index < DRAWN_CASES && results.length > 0) yield crackFigure(results, summaries, suffix.title);
    for (const grid of grids) {
      context.progress(`the grid ${grid.name}`);
      const points = gridPoints(grid);
      yield* gridResults(grid, points, await fieldsAt(pool, solved, points), suffix);
    }
  }
  if (solutions.some(({ residuals }) => residuals.length > 0)) yield convergenceCurve(model, solutions);
  for (const [name, columns] of Object.entries(TABLES)) {
    yield resultFile(
      `${name}.csv`,
      formatCsv(named ? [...columns, "case"] : columns, rows[name as keyof typeof TABLES]),
    );
  }
}

/** Reads "model", "system" and each "solution"; adds a "file" for each result, and the figures of the report. */
const postprocess: Stage = { name: "postprocess", module: import.meta.url, run };
export default postprocess;
