/** The results of growth: a table, the fronts as a series, and figures. */
import { formatCsv } from "../base/csv.ts";
import type { Curve, View } from "../base/figures.ts";
import type { CrackResult } from "../base/intensity.ts";
import { KIND, MeshBuilder } from "../base/mesh.ts";
import { type Message, resultFile } from "../base/message.ts";
import { formatSeries, formatVtu } from "../base/vtk.ts";

export const COLUMNS = ["step", "crack", "cycles", "area", "advance", "K_min", "K_max"];
/** The plot shows this many cracks: those that end largest. */
const PLOTTED = 8;

/** Fronts as three-node lines, with x, y, z, K1, K2, K3 and the cycles at each node. */
export interface FrontLines {
  nodes: number[][];
  /** First, last and middle node, and the crack. */
  lines: number[][];
}

export function frontLines(results: CrackResult[], cycles: number): FrontLines {
  const nodes: number[][] = [], lines: number[][] = [];
  results.forEach(({ fronts }, crack) => {
    for (const { values } of fronts) {
      const first = nodes.length;
      for (const { position, K } of values) nodes.push([...position, ...K, cycles]);
      for (let k = 1; k < values.length; k += 2) {
        lines.push([first + k - 1, first + (k + 1) % values.length, first + k, crack + 1]);
      }
    }
  });
  return { nodes, lines };
}

function fieldsOf(steps: FrontLines[]): Pick<View, "mesh" | "pointFields" | "cellFields"> {
  const builder = new MeshBuilder(), all = steps.flatMap(({ nodes }) => nodes);
  for (const { nodes, lines } of steps) {
    const first = builder.coordinates.length / 3;
    for (const [x, y, z] of nodes) builder.addNode(x, y, z);
    for (const line of lines) builder.addElement(KIND.line3, line.slice(0, 3).map((node) => first + node));
  }
  const { groups: _, ...mesh } = builder.build();
  return {
    mesh,
    pointFields: ["K1", "K2", "K3", "cycles"].map((name, k) => ({
      name,
      components: 1,
      values: Float64Array.from(all, (node) => node[3 + k]),
    })),
    cellFields: [{
      name: "crack",
      components: 1,
      values: Int32Array.from(steps.flatMap(({ lines }) => lines), (line) => line[3]),
    }],
  };
}

function fileName(step: number): string {
  return `growth/${String(step).padStart(4, "0")}.vtu`;
}

export function frontFile(step: number, fronts: FrontLines): Message {
  const { mesh, pointFields, cellFields } = fieldsOf([fronts]);
  return resultFile(fileName(step), formatVtu(mesh, pointFields, cellFields));
}

/** `rows` are those of growth.csv, and `steps` the fronts of each step. */
export function closingResults(rows: number[][], steps: FrontLines[], reason: string): Message[] {
  const byCrack = [...Map.groupBy(rows, ([, crack]) => crack).values()];
  const series = byCrack.toSorted((a, b) => b.at(-1)![3] - a.at(-1)![3]).slice(0, PLOTTED).map((own) => ({
    name: `crack ${own[0][1]}`,
    x: own.map((row) => row[2]),
    y: own.map((row) => Math.sqrt(row[3])),
  }));
  return [
    resultFile("growth.csv", formatCsv(COLUMNS, rows)),
    resultFile("growth.pvd", formatSeries(byCrack[0].map(([step, , time]) => ({ time, file: fileName(step) })))),
    {
      type: "curve",
      title: `Crack growth. ${reason}`,
      xLabel: "cycles",
      yLabel: "size (root of area)",
      series,
    } satisfies Curve,
    { type: "view", title: "Crack fronts at each step", ...fieldsOf(steps) } satisfies View,
  ];
}
