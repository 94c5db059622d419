/** The files and figures of a moving load. */
import { formatCsv } from "../base/csv.ts";
import type { Curve, View } from "../base/figures.ts";
import { EQUIVALENT, fromMandel, vonMises } from "../base/materials/mod.ts";
import { KIND_NAMES } from "../base/mesh.ts";
import { type Message, resultFile, warning } from "../base/message.ts";
import { formatVtu, VTK_TENSOR_ORDER } from "../base/vtk.ts";
import { type CellField, type Cells, depthOf, positionOf } from "./problem.ts";
import { type Flow, largestFlow, verdictOf } from "./shakedown.ts";
import { type RestingRow, stream, type Track } from "./steady_pass.ts";

/** The passes so far: what a checkpoint holds. */
export interface History {
  /** The rows before and after the last pass, and the eigenstress of that pass. */
  ahead: RestingRow[];
  behind: RestingRow[];
  eigenstress: CellField;
  passes: { iterations: number; residual: number; flows: Flow[]; shift: number; stress: number }[];
}

/** The share of a pass's flow that may happen in the end cells without a warning. */
const END_SHARE = 0.01;

/** The cells in the plane y = 0. */
function sectionMesh(cells: Cells): View["mesh"] {
  const { columns, edges } = cells, count = columns * (edges.length - 1);
  const coordinates = edges.flatMap((z) =>
    Array.from({ length: columns + 1 }, (_, k) => [positionOf(cells, k - 0.5), 0, z]).flat()
  );
  const corners = [0, 1, columns + 2, columns + 1];
  return {
    coordinates: Float64Array.from(coordinates),
    kinds: new Uint8Array(count).fill(KIND_NAMES.indexOf("quad4")),
    elements: {
      starts: Int32Array.from({ length: count + 1 }, (_, cell) => 4 * cell),
      items: Int32Array.from(
        { length: 4 * count },
        (_, k) => (k >> 2) + Math.floor((k >> 2) / columns) + corners[k % 4],
      ),
    },
  };
}

function curve(title: string, xLabel: string, yLabel: string, x: number[], series: Record<string, number[]>): Curve {
  return { type: "curve", title, xLabel, yLabel, series: Object.entries(series).map(([name, y]) => ({ name, x, y })) };
}

/** The fields under the load in the last pass, and the stress-strain loop of the row that flows most. */
function* lastPass(
  track: Track,
  { ahead, behind, eigenstress, passes }: History,
  negligible: number,
): Iterable<Message> {
  const { cells } = track.operator, { columns } = cells, count = columns * ahead.length, { flows } = passes.at(-1)!;
  const [stress, equivalent, plastic] = [6, 1, 1].map((components) => new Float64Array(components * count));
  const most = largestFlow(flows).accumulated, busiest = flows.findIndex(({ accumulated }) => accumulated === most);
  const loop = { strain: [] as number[], stress: [] as number[] };
  stream(track, ahead, eigenstress, 1, (row, column, strain, out) => {
    const cell = row * columns + column, tensor = fromMandel(out.stress);
    stress.set(VTK_TENSOR_ORDER.map((c) => tensor[c]), 6 * cell);
    equivalent[cell] = vonMises(out.stress), plastic[cell] = out.state[EQUIVALENT];
    if (row === busiest) loop.strain.push(Math.SQRT2 * strain[4]), loop.stress.push(tensor[4]);
  });
  const mesh = sectionMesh(cells),
    cellFields = [
      { name: "von_mises", components: 1, values: equivalent },
      { name: "stress", components: 6, values: stress },
      { name: "plastic_strain", components: 1, values: plastic },
    ];
  yield resultFile("section.vtu", formatVtu(mesh, [], cellFields));
  // The report shows a mesh in the plane z = 0 face on, with y upwards.
  const coordinates = mesh.coordinates.map((x, k) => [x, -mesh.coordinates[k + 1], 0][k % 3]);
  const title = "Under the load in the last pass, which moves to the right";
  yield { type: "view", title, mesh: { ...mesh, coordinates }, pointFields: [], cellFields } satisfies View;
  if (most > 0) {
    const caption = `Shear loop of the last pass at depth ${+depthOf(cells, busiest).toPrecision(4)}`;
    yield curve(caption, "engineering shear strain xz", "stress xz", loop.strain, { loop: loop.stress });
  }
  const allowed = Math.max(negligible, END_SHARE * most);
  const flowsAtEnds = ahead.some((row, k) =>
    plastic[(k + 1) * columns - 1] - row.state[EQUIVALENT] > allowed ||
    behind[k].state[EQUIVALENT] - plastic[k * columns + 1] > allowed
  );
  if (flowsAtEnds) yield warning("The material still flows at an end of the cells. Lengthen half_plane.size[0].");
  if (behind.at(-1)!.state[EQUIVALENT] > 0) {
    yield warning(
      "The last row of cells has yielded, and the solid below it is taken as elastic. Deepen half_plane.size[1].",
    );
  }
}

export function* passResults(track: Track, history: History, negligible: number): Iterable<Message> {
  const { cells } = track.operator,
    { passes, behind } = history,
    largest = passes.map(({ flows }) => largestFlow(flows));
  yield resultFile(
    "passes.csv",
    formatCsv(
      [
        "pass",
        "iterations",
        "residual",
        "plastic_increment",
        "net_increment",
        "surface_shift",
        "max_residual_stress",
        "response",
      ],
      passes.map(({ iterations, residual, shift, stress }, k) => [
        ...[k + 1, iterations, residual, largest[k].accumulated, largest[k].net, shift, stress],
        verdictOf(largest.slice(0, k + 1), negligible),
      ]),
    ),
  );
  if (passes.length === 0) return;
  const depths = behind.map((_, row) => depthOf(cells, row));
  yield resultFile(
    "depths.csv",
    formatCsv(
      ["z", "sxx", "syy", "plastic_shear", "plastic_strain", "plastic_increment", "net_increment", "response"],
      behind.map(({ stress, state }, row) => {
        const flows = passes.map((pass) => pass.flows[row]), { accumulated, net } = flows.at(-1)!;
        return [
          depths[row],
          stress[0],
          stress[1],
          Math.SQRT2 * state[4],
          state[EQUIVALENT],
          accumulated,
          net,
          verdictOf(flows, negligible),
        ];
      }),
    ),
  );
  if (passes.length > 1) {
    yield curve("Plastic strain in each pass", "pass", "largest over depth", passes.map((_, k) => k + 1), {
      accumulated: largest.map((flow) => flow.accumulated),
      net: largest.map((flow) => flow.net),
    });
  }
  yield curve("Residual stress", "depth", "stress", depths, {
    xx: behind.map(({ stress }) => stress[0]),
    yy: behind.map(({ stress }) => stress[1]),
  });
  yield* lastPass(track, history, negligible);
}
