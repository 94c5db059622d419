import { formatCsv } from "../base/csv.ts";
import type { Curve } from "../base/figures.ts";
import { type Message, resultFile } from "../base/message.ts";
import { formatVtu } from "../base/vtk.ts";
import type { Findings } from "./model.ts";
import { PROBE_COLUMNS } from "./probes.ts";
import type { PlasticityProblem } from "./problem.ts";

/** Under displacement control the load factor says nothing of yield, but the reactions do. */
function* reactionCurves({ conditions = [] }: PlasticityProblem, { forces, steps }: Findings): Iterable<Curve> {
  const driven = [...conditions.keys()].filter((k) => {
    const { displacement = [], ux, uy, uz } = conditions[k];
    return [...displacement, ux, uy, uz].some(Boolean);
  });
  for (const [name, first] of [["force", 2], ["moment", 5]] as const) {
    const series = driven.map((k) => {
      const own = forces.filter(([, condition]) => condition === k + 1);
      const peaks = [0, 1, 2].map((i) => own.reduce((most, row) => Math.max(most, Math.abs(row[first + i])), 0));
      const axis = peaks.indexOf(Math.max(...peaks)), y = [0, ...own.map((row) => row[first + axis])];
      return { name: `${name[0]}${"xyz"[axis]} of condition ${k + 1}`, x: [...y.keys()], y };
    });
    if (series.length > 0 && steps > 0) {
      yield { type: "curve", title: `Reaction ${name}`, xLabel: "step", yLabel: name, series };
    }
  }
}

/** Under a steady load the load curve says nothing of creep. Rows of the history end with the model's `columns`. */
export function creepCurve(rows: number[][], columns: string[]): Curve {
  const name = "displacement", y = rows.map((row) => row.at(columns.indexOf(name) - columns.length)!);
  const series = [{ name, x: rows.map(([, time]) => time), y }];
  return { type: "curve", title: `${name} against time`, xLabel: "time", yLabel: name, series };
}

/** The result files beside those of the stepper. */
export function* tablesOf(problem: PlasticityProblem, findings: Findings): Iterable<Message> {
  const { probes, forces, sensitivities, boundary, steps } = findings;
  const table = (name: string, columns: string[], rows: (number | string)[][]): Message[] =>
    rows.length > 0 ? [resultFile(name, formatCsv(columns, rows))] : [];
  const last = probes.filter(([step]) => step === steps).map(([, probe, ...values]) => {
    const [x, y, z = 0] = problem.probes![probe - 1];
    return [x, y, z, ...values];
  });
  yield* table("probes.csv", ["x", "y", "z", ...PROBE_COLUMNS], last);
  yield* table("probe_history.csv", ["step", "probe", ...PROBE_COLUMNS], probes);
  yield* table("forces.csv", ["step", "condition", "fx", "fy", "fz", "mx", "my", "mz"], forces);
  yield* table("sensitivities.csv", ["step", "parameter", "probe", ...PROBE_COLUMNS], sensitivities);
  if (boundary) yield resultFile("surface.vtu", formatVtu(boundary.mesh, boundary.pointFields));
  yield* reactionCurves(problem, findings);
}
