/** An eighth of a holed strip, 360 x 200 x 40 with a hole of radius 50, loaded in six steps and unloaded in four. */
import { cellShape } from "../../kernels/base/cells/mod.ts";
import { KIND, type Mesh, MeshBuilder } from "../../kernels/base/mesh.ts";
import type { Vector } from "../../kernels/base/vector.ts";
import { solve } from "../../pipeline/solve.ts";

const RADIUS = 50, WIDTH = 100, LENGTH = 180, THICKNESS = 20;
export const MATERIAL = { E: 70000, nu: 0.2, yield_stress: 243, hardening: 2240 };
/** The net section then carries 1.1 times the yield stress. */
export const TRACTION = 0.55 * MATERIAL.yield_stress;
export const LOADING = 6, UNLOADING = 4;
/** The end of the strip, and the hole on each axis, all in the middle plane. */
export const PROBES: Vector[] = [[LENGTH, 0, 0], [RADIUS, 0, 0], [0, RADIUS, 0]];
export const MEASURES = ["end ux", "hole ux", "hole uy"].flatMap((name) => [`${name}, loaded`, `${name}, unloaded`]);

/** Elements along 45 degrees of the hole, across the ligament, and through the half thickness. */
export type Divisions = [number, number, number];
type Mapping = (local: Vector) => Vector;

/** From the hole to the sides of the square round it, graded towards the hole. */
const ring = (half: number): Mapping => ([u, v, w]) => {
  const angle = Math.PI / 4 * (half + v), share = u * (1 + u) / 2;
  const [x, y] = half ? [WIDTH * (1 - v), WIDTH] : [WIDTH, WIDTH * v];
  const blend = (inner: number, outer: number): number => RADIUS * inner + share * (outer - RADIUS * inner);
  return [blend(Math.cos(angle), x), blend(Math.sin(angle), y), THICKNESS * w];
};
const tail: Mapping = ([u, v, w]) => [WIDTH + (LENGTH - WIDTH) * u, WIDTH * v, THICKNESS * w];

/** The square round the hole in two blocks and the rest in one, with the names of their outer faces. */
function blocksOf(
  [around, across, through]: Divisions,
): { map: Mapping; counts: Vector; faces: (string | undefined)[] }[] {
  const counts: Vector = [across, around, through];
  return [
    { map: ring(0), counts, faces: ["free", undefined, "y0", undefined, "z0", "free"] },
    { map: ring(1), counts, faces: ["free", "free", undefined, "x0", "z0", "free"] },
    {
      map: tail,
      counts: [Math.ceil(around / 2), around, through],
      faces: [undefined, "end", "y0", "free", "z0", "free"],
    },
  ];
}

/** Adds bricks of one kind to the first `blocks` blocks or, for a surface kind, the faces of all. */
function addElements(builder: MeshBuilder, kind: number, divisions: Divisions, blocks = 3): void {
  const known = new Map<string, number>(), { nodes, dimension } = cellShape(kind);
  const nodeAt = (point: Vector): number => {
    const key = point.map((value) => Math.round(value * 1e6 + 0.1)).join();
    return known.get(key) ?? known.set(key, builder.addNode(...point)).get(key)!;
  };
  for (const { map, counts, faces } of blocksOf(divisions).slice(0, blocks)) {
    for (let k = 0; k < counts[0] * counts[1] * counts[2]; k++) {
      const index = [k % counts[0], Math.floor(k / counts[0]) % counts[1], Math.floor(k / counts[0] / counts[1])];
      const add = (locals: number[][]): number =>
        builder.addElement(
          kind,
          locals.map((local) => nodeAt(map(local.map((value, i) => (index[i] + value) / counts[i]) as Vector))),
        );
      if (dimension === 3) add(nodes);
      faces.forEach((name, face) => {
        const axis = face >> 1, side = face & 1;
        if (dimension === 3 || !name || index[axis] !== side * (counts[axis] - 1)) return;
        builder.group(2, name).push(add(nodes.map(([u, v]) => [u, v].toSpliced(axis, 0, side))));
      });
    }
  }
}

/** Twenty-node bricks throughout, for finite elements. */
export function solidMesh(divisions: Divisions): Mesh {
  const builder = new MeshBuilder();
  addElements(builder, KIND.hex20, divisions);
  return builder.build();
}

/** A boundary mesh and, independent of it, cells in the square round the hole. */
export function stripProblem(
  boundary: Divisions,
  cells: Divisions,
  kind: "hex8" | "hex20",
  solver = {},
): { analysis: string } & Record<string, unknown> {
  const builder = new MeshBuilder();
  addElements(builder, KIND.quad8, boundary);
  addElements(builder, KIND[kind], cells, 2);
  return {
    analysis: "plasticity",
    mesh: builder.build(),
    weld: 0,
    materials: { alloy: MATERIAL },
    zones: [{ material: "alloy", surfaces: ["x0", "y0", "z0", "end", "free"] }],
    conditions: [{ surface: "x0", ux: 0 }, { surface: "y0", uy: 0 }, { surface: "z0", uz: 0 }, {
      surface: "end",
      pressure: -TRACTION,
    }],
    steps: [{ load: 1, increments: LOADING }, { load: 0, increments: UNLOADING }],
    probes: PROBES,
    solver,
  };
}

/** The whole strip as one zone of finite elements. */
export function finiteStripProblem(divisions: Divisions): { analysis: string } & Record<string, unknown> {
  return {
    ...stripProblem([1, 1, 1], [1, 1, 1], "hex20"),
    mesh: solidMesh(divisions),
    zones: [{ material: "alloy", finite_elements: true }],
    conditions: [
      ...["x", "y", "z"].map((axis) => ({ surface: { [axis]: 0 }, [`u${axis}`]: 0 })),
      { surface: { x: LENGTH }, pressure: -TRACTION },
    ],
  };
}

/** The values of MEASURES, and the run's summary. */
export async function solveStrip(
  problem: { analysis: string },
  threads?: number,
): Promise<{ values: number[]; summary: Record<string, unknown> }> {
  const { table, summary } = await solve(problem, { threads }),
    history = table("history.csv"),
    rows = table("probe_history.csv");
  const steps = [history.find(({ load }) => load === 1)!.step, history.length];
  const values = ["ux", "ux", "uy"].flatMap((column, k) =>
    steps.map((step) => rows.find((row) => row.step === step && row.probe === k + 1)![column])
  );
  return { values, summary };
}

/** The relative difference of each measure from a reference. */
export function differences(values: number[], reference: number[]): number[] {
  return values.map((value, k) => value / reference[k] - 1);
}

export function formatShares(shares: number[]): string {
  return shares.map((share) => `${(100 * share).toFixed(2)}%`).join(" ");
}
