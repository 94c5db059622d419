import { type Cell, formatCsv } from "../base/csv.ts";
import { fieldsAt, type Solved } from "../base/fields/mod.ts";
import { carrierValues, measureCrack } from "../base/intensity.ts";
import { Inbox, type Messages, resultFile, type Stage, type StageContext, warning } from "../base/message.ts";
import type { ModelMessage } from "../base/model.ts";
import { Pool } from "../base/pool/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { SolutionMessage, SystemMessage } from "../base/system.ts";
import { formatVtu } from "../base/vtk.ts";
import { CRACK_COLUMNS, crackRows, FRONT_COLUMNS, frontRows, overlapWarning } from "./crack_tables.ts";
import { surfaceResult } from "./surface.ts";

const PROBE_COLUMNS = ["x", "y", "z", "ux", "uy", "uz", "sxx", "syy", "szz", "syz", "sxz", "sxy"];

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("postprocess");
  yield* inbox.read(input);
  const { problem } = inbox.need<ProblemMessage>("problem"),
    { model } = inbox.need<ModelMessage>("model"),
    probes = problem.probes ?? [];
  const system = inbox.need<SystemMessage>("system"), solutions = inbox.all<SolutionMessage>("solution");
  if (
    solutions.length === 0 &&
    inbox.all("summary").some(({ values }) => (values as { converged?: boolean }).converged === false)
  ) return;
  inbox.need("solution");
  using pool = new Pool(context);
  const tables = { cracks: CRACK_COLUMNS, fronts: FRONT_COLUMNS, probes: PROBE_COLUMNS },
    named = problem.load_cases !== undefined;
  const rows: Record<keyof typeof tables, Cell[][]> = { cracks: [], fronts: [], probes: [] };
  for (const { case: index, values: solution } of solutions) {
    const loads = model.cases[index], solved: Solved = { model, system, loads, solution };
    const add = (table: keyof typeof tables, own: Cell[][]): void =>
      own.forEach((row) => rows[table].push(named ? [...row, loads.name] : row));
    context.progress("stress intensity factors");
    const openings = carrierValues(model, system.panels, solution),
      results = model.cracks.map((crack) => measureCrack(model, crack, openings));
    const summaries = crackRows(results), overlap = overlapWarning(summaries);
    if (overlap) yield warning(named ? `Load case "${loads.name}": ${overlap}` : overlap);
    add("cracks", summaries), add("fronts", frontRows(results));
    context.progress("probes");
    add(
      "probes",
      (await fieldsAt(pool, solved, probes)).map((
        field,
        k,
      ) => [...probes[k], ...field!.displacement, ...field!.stress]),
    );
    const { mesh, pointFields, cellFields } = surfaceResult(solved);
    yield resultFile(
      index === 0 ? "surface.vtu" : `surface-${index + 1}.vtu`,
      formatVtu(mesh, pointFields, cellFields),
    );
  }
  for (const [name, columns] of Object.entries(tables)) {
    yield resultFile(
      `${name}.csv`,
      formatCsv(named ? [...columns, "case"] : columns, rows[name as keyof typeof tables]),
    );
  }
}

/** Reads "model", "system" and each "solution"; adds a "file" for each result. */
const postprocess: Stage = { name: "postprocess", module: import.meta.url, run };
export default postprocess;
