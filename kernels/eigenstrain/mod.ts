/** The stage that finds the fields of given eigenstrains and surface tractions in a periodic half-space. */
import { compileFormula, type Formula } from "../base/formula.ts";
import { Isotropic } from "../base/half_space/elasticity.ts";
import { type HalfSpaceSpec, layersOf, SurfaceGrid } from "../base/half_space/grid.ts";
import { checked, type Materials } from "../base/half_space/setup.ts";
import { checkProbes, SUBSURFACE_BYTES, subsurfaceResults } from "../base/half_space/subsurface.ts";
import { VolumeOperator } from "../base/half_space/volume_operator.ts";
import { Inbox, type Messages, type Stage } from "../base/message.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { Vector } from "../base/vector.ts";

const COMPONENTS = ["xx", "yy", "zz", "yz", "xz", "xy"] as const;

/** docs/contact.md describes each key. */
export interface EigenstrainProblem {
  materials: Materials;
  half_space: Required<HalfSpaceSpec> & { free_surface?: boolean };
  eigenstrain?: Partial<Record<typeof COMPONENTS[number] | "isotropic", Formula>>;
  load?: { pressure?: Formula; shear?: [Formula, Formula] };
  probes?: Vector[];
}

const eigenstrain: Stage = {
  name: "eigenstrain",
  module: import.meta.url,
  async *run(input, context): Messages {
    const inbox = new Inbox("eigenstrain");
    yield* inbox.read(input);
    const { problem } = inbox.need<ProblemMessage<EigenstrainProblem>>("problem"),
      { half_space: body, load = {} } = problem;
    const grid = new SurfaceGrid(body.size, body.points),
      layers = layersOf(body)!,
      n = grid.points,
      nodes = n * layers.count;
    const [summary, ready] = checked(
      6 * nodes,
      VolumeOperator.memory(n, layers.count) + SUBSURFACE_BYTES * nodes,
      context.maxMemory,
    );
    checkProbes(problem.probes, layers);
    const terms = Object.entries(problem.eigenstrain ?? {}).map(([key, formula]) => ({
      components: key === "isotropic" ? [0, 1, 2] : [COMPONENTS.findIndex((name) => name === key)],
      value: compileFormula(formula, ["x", "y", "z"], `eigenstrain.${key}`),
    }));
    const [pressure, x, y] = [load.pressure, ...load.shear ?? []].map((formula, k) =>
      formula === undefined
        ? undefined
        : grid.sample(compileFormula(formula, ["x", "y"], k ? `load.shear[${k}]` : "load.pressure"))
    );
    yield* [summary, ready];
    const solid = new Isotropic(problem.materials[body.material]), plane = new Float64Array(n);
    const eigenstress = (layer: number, planes: Float64Array): void => {
      context.signal.throwIfAborted();
      context.progress(`layer ${layer + 1} of ${layers.count}`);
      for (const { components, value } of terms) {
        grid.sample(value, layer * layers.spacing, plane);
        for (const c of components) {
          for (let i = 0; i < n; i++) planes[c * n + i] += (c < 3 ? 1 : Math.SQRT2) * plane[i];
        }
      }
      solid.toStress(planes);
    };
    const operator = new VolumeOperator(grid, layers, solid, body.free_surface), tractions = { pressure, x, y };
    operator.setSources(terms.length ? layers.count : 0, eigenstress);
    const [top] = operator.fields(tractions, true);
    yield grid.map("Displacement along z at z = 0", top.displacement!.subarray(2 * n));
    yield* subsurfaceResults({ operator, tractions, eigenstress }, problem.probes);
  },
};
export default eigenstrain;
