/** The unit cube of Of, Steinbach and Urthaler: 24 tetrahedra about its centre, each cut into n^3. */
import { F64, shared } from "../kernels/base/arrays.ts";
import { evaluateVector, Patch } from "../kernels/base/elements.ts";
import type { Formula } from "../kernels/base/formula.ts";
import { surfaceRule } from "../kernels/base/gauss.ts";
import { KIND, type Mesh, MeshBuilder } from "../kernels/base/mesh.ts";
import type { Message, Stage } from "../kernels/base/message.ts";
import { type Model, type ModelMessage, userPoint } from "../kernels/base/model.ts";
import { PanelField } from "../kernels/base/multipole/elastic_sources.ts";
import { Pool } from "../kernels/base/pool/mod.ts";
import { volumeOf, volumeSourceOf } from "../kernels/base/potentials/volume_source.ts";
import { weakNewton } from "../kernels/base/potentials/weak_newton.ts";
import { topologyOf } from "../kernels/base/solids.ts";
import type { Panels, SolutionMessage, SystemMessage } from "../kernels/base/system.ts";
import type { Vector } from "../kernels/base/vector.ts";
import { buildModel } from "../kernels/meshing/build_model.ts";
import { ScalarField } from "../kernels/potential/space/fields.ts";
import { fluxSlots, scalarPanels, valueSlots } from "../kernels/potential/space/panels.ts";
import { solve } from "../pipeline/solve.ts";

type Options = { threads?: number; tolerance?: number; direct?: boolean };
type Seen = { model: ModelMessage; system: SystemMessage; solution: SolutionMessage; scalar_solution: SolutionMessage };

const ORDERS = ["012", "120", "201", "021", "102", "210"];

/** It has 24 n^2 triangles, in the groups "bottom" and "rest", and 24 n^3 tetrahedra. */
export function cubeMesh(n: number): Mesh {
  const builder = new MeshBuilder(), known = new Map(), { coordinates } = builder, width = 2 * n + 1;
  const nodeAt = ([x, y, z]: number[]): number => {
    const key = (x * width + y) * width + z;
    return known.get(key) ?? known.set(key, builder.addNode(x / (2 * n), y / (2 * n), z / (2 * n))).get(key);
  };
  const pieces = Array.from({ length: n ** 3 }, (_, k) => [k % n, Math.floor(k / n) % n, Math.floor(k / n / n)])
    .flatMap((base) =>
      ORDERS.map((order) => [0, 1, 2, 3].map((steps) => base.map((x, i) => x + +(order.indexOf(`${i}`) < steps))))
    )
    .filter((path) => path.every(([x, y, z]) => x >= y && y >= z)).map((path) =>
      path.map(([x, y, z]) => [n - x, x - y, y - z, z])
    );
  for (let k = 0; k < 24; k++) {
    const axis = k >> 3, level = 2 * (k >> 2 & 1), ring = [[0, 0], [2, 0], [2, 2], [0, 2]];
    const onFace = (point: number[]): number[] => point.toSpliced(axis, 0, level);
    const corners = [onFace(ring[k % 4]), onFace([1, 1]), onFace(ring[(k + 1) % 4]), [1, 1, 1]];
    for (const piece of pieces) {
      const points = piece.map((shares) =>
        [0, 1, 2].map((i) => shares.reduce((sum, share, a) => sum + share * corners[a][i], 0))
      );
      if (volumeOf(points.flat(), 0) < 0) points.unshift(...points.splice(1, 1));
      const nodes = points.map(nodeAt);
      builder.addElement(KIND.tet4, nodes);
      for (const face of topologyOf(KIND.tet4).faces) {
        if (!face.every((a) => coordinates[3 * nodes[a] + axis] === level / 2)) continue;
        builder.group(2, axis === 2 && level === 0 ? "bottom" : "rest").push(
          builder.addElement(KIND.tri3, face.map((a) => nodes[a])),
        );
      }
    }
  }
  return builder.build();
}

/** Prepares the cube, and returns the function that gives N0 and N1 of a source. A force acts on E = 1 and nu = 0.3. */
export function newtonOnCube(
  n: number,
): (formulas: readonly Formula[], options?: Options) => Promise<Record<"N0" | "N1", Float64Array>> {
  const mesh = cubeMesh(n), zones = [{}];
  const model = buildModel(
    { materials: { a: { E: 1, nu: 0.3 } }, zones: [{ material: "a", surfaces: ["bottom", "rest"] }] },
    mesh,
    [],
  );
  const panels = scalarPanels(model), all = [...panels.zone.keys()];
  const [fluxes, values] = [fluxSlots, valueSlots].map((
    slots,
  ) => [...new Set(all.flatMap((panel) => [...slots(panels, panel)]))]);
  return async (formulas, { threads = 1, tolerance = 1e-4, direct = false } = {}) => {
    using pool = new Pool({ threads });
    const source = volumeSourceOf(mesh, model, zones, { key: "source", formulas: [[...formulas]], scales: [1] })!,
      width = formulas.length;
    const load = await weakNewton(pool, panels, source, {
      tolerance,
      precision: tolerance < 1e-5 ? "f64" : "f32",
      direct,
      nu: [0.3],
    });
    const pick = (slots: number[], scale: number): Float64Array =>
      shared(F64, slots.map((slot) => scale * load[width * slot + width - 1]));
    return { N0: pick(fluxes, model.length ** 4 * (width === 3 ? 2.6 : 1)), N1: pick(values, -(model.length ** 3)) };
  };
}

/** Solves a problem, and returns the latest message of each type. */
async function messagesOf(problem: Parameters<typeof solve>[0]): Promise<Seen> {
  const seen: Record<string, Message> = {};
  const watch: Stage = {
    name: "watch",
    async *run(input) {
      for await (const message of input) yield seen[message.type] = message;
    },
  };
  await solve(problem, { threads: 1, chain: (stages) => [...stages, watch] });
  return seen as Seen;
}

/** The L2 errors of u, and of the flux on the part where u is prescribed. `errorsAt` gives both at a point of a panel. */
function surfaceErrors(
  model: Model,
  panels: Panels,
  isHeld: (normal: Vector) => boolean,
  errorsAt: (panel: number, u: number, v: number, point: Vector, normal: Vector) => number[][],
): number[] {
  const sums = [0, 0], patch = new Patch();
  panels.zone.forEach((_, panel) =>
    patch.load(panels, panel).integrate(surfaceRule(3, 8), (u, v, area) => {
      errorsAt(panel, u, v, userPoint(model, patch.position), patch.normal).forEach((errors, k) => {
        if (k === 0 || isHeld(patch.normal)) sums[k] += area * model.length ** 2 * Math.hypot(...errors) ** 2;
      });
    })
  );
  return sums.map(Math.sqrt);
}

/** The paper's first two examples: u = x^2, prescribed everywhere or on z = 0. */
export async function poissonErrors(n: number, mixed: boolean, newton_derivative = "direct"): Promise<number[]> {
  const conditions: object[] = [{ surface: "*", value: "x^2" }];
  if (mixed) conditions.push({ surface: "rest", flux: "2*(x > 0.99999)" });
  const { model: { model }, scalar_solution: { values } } = await messagesOf({
    analysis: "potential",
    mesh: cubeMesh(n),
    materials: { a: { conductivity: 1 } },
    zones: [{ material: "a", source: "-2" }],
    conditions,
    solver: { newton_derivative },
  });
  const panels = scalarPanels(model), field = new ScalarField(panels, values);
  return surfaceErrors(model, panels, (normal) => !mixed || normal[2] < -0.5, (panel, u, v, [x], normal) => [
    [field.load(panel).at(u, v)[0] - x * x],
    [values[panels.tractionSlot[panel]] / model.length - 2 * x * normal[0]],
  ]);
}

/** Its third: u = (x^3, y^3, z^3), prescribed on z = 0, here for E = 1 and nu = 0.3. */
export async function elasticErrors(n: number, newton_derivative: string): Promise<number[]> {
  const mu = 1 / 2.6, lame = 0.3 / (1.3 * 0.4), names = ["x", "y", "z"];
  const stress = (c: string): string => `(${3 * lame}*(x^2 + y^2 + z^2) + ${6 * mu}*${c}^2)`;
  const { model: { model }, system: { panels }, solution: { values } } = await messagesOf({
    analysis: "elastostatic",
    mesh: cubeMesh(n),
    materials: { a: { E: 1, nu: 0.3 } },
    zones: [{ material: "a", body_force: names.map((c) => `${-6 * (lame + 2 * mu)}*${c}`) }],
    conditions: [
      { surface: "bottom", displacement: names.map((c) => `${c}^3`) },
      { surface: "rest", traction: names.map((c) => `${stress(c)}*((${c} > 0.99999) - (${c} < 0.00001))`) },
    ],
    solver: { newton_derivative },
  });
  const field = new PanelField(panels, values), root = Math.sqrt(model.zones[0].mu);
  return surfaceErrors(model, panels, (normal) => normal[2] < -0.5, (panel, u, v, x) => [
    evaluateVector(field.load(panel).displacement, u, v).map((value, i) => value * model.length / root - x[i] ** 3),
    evaluateVector(field.traction, u, v).map((value, i) =>
      value * model.stress * root + (i === 2 ? 3 * lame * (x[0] ** 2 + x[1] ** 2) : 0)
    ),
  ]);
}
