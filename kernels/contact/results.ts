/** The files and figures of a contact run. */
import { formatCsv } from "../base/csv.ts";
import type { Curve } from "../base/figures.ts";
import { extremes } from "../base/half_space/grid.ts";
import { subsurfaceResults } from "../base/half_space/subsurface.ts";
import { type Message, resultFile } from "../base/message.ts";
import { formatVti } from "../base/vtk.ts";
import type { ContactModel, Setting } from "./model.ts";
import type { ContactProblem } from "./problem.ts";

/** The model's accepted state. `suffix` goes into the names of files, and `caption` into the titles of figures. */
export function* stateResults(
  model: ContactModel,
  { contact: { grid }, heights }: Setting,
  problem: ContactProblem,
  suffix: string,
  caption: string,
): Iterable<Message> {
  const { pressure, gap, residual } = model.save(), [nx, ny] = grid.counts, lost = problem.wear ? "wear" : "residual";
  const fields = Object.entries({ height: heights, pressure, gap, [lost]: residual }), first = (ny >> 1) * nx;
  const x = Float64Array.from({ length: nx }, (_, i) => (i - (nx >> 1)) * grid.spacing[0]);
  yield resultFile(
    `surface${suffix}.vti`,
    formatVti(
      { counts: [nx, ny, 1], origin: [...grid.origin, 0], spacing: [...grid.spacing, 1] },
      fields.map(([name, values]) => ({ name, components: 1, values })),
    ),
  );
  yield resultFile(
    `profile${suffix}.csv`,
    formatCsv(
      ["x", ...fields.map(([name]) => name)],
      Array.from(x, (at, i) => [at, ...fields.map(([, values]) => values[first + i])]),
    ),
  );
  const shown = [["Pressure", pressure], [problem.wear ? "Wear depth" : "Residual depth", residual]] as const;
  for (const [name, values] of shown) {
    if (extremes(values).every((value) => value === 0)) continue;
    if (ny > 1) yield grid.map(name + caption, values);
    const series = [{ name, x, y: values.slice(first, first + nx) }];
    yield { type: "curve", title: `${name} along y = 0${caption}`, xLabel: "x", yLabel: name, series } satisfies Curve;
  }
  const below = model.subsurface();
  if (below) yield* subsurfaceResults(below, problem.probes, suffix, caption);
}

/** Contact area and gap against load or, with wear, the course of the contact against the distance. */
export function historyCurves(columns: string[], rows: number[][]): Curve[] {
  // A row ends with the model's columns.
  const column = (name: string): number[] => rows.map((row) => row.at(columns.indexOf(name) - columns.length)!);
  const [abscissa, ...ordinates] = columns.includes("distance")
    ? ["distance", "contact_fraction", "max_pressure", "approach", "worn_volume"]
    : ["mean_pressure", "contact_fraction", "mean_gap"];
  return rows.length < 2 ? [] : ordinates.map((key) => {
    const [name, xLabel] = [key, abscissa].map((text) => text.replace("_", " "));
    const title = `${name[0].toUpperCase()}${name.slice(1)} against ${xLabel}`;
    return { type: "curve", title, xLabel, yLabel: name, series: [{ name, x: column(abscissa), y: column(key) }] };
  });
}
