/** A solid of revolution as the stepper sees it. */
import { addScaled } from "../base/arrays.ts";
import { denseInfluence } from "../base/cell_operator/influence.ts";
import { NewtonDriver } from "../base/cell_operator/newton.ts";
import { multiplyVector } from "../base/dense/general.ts";
import { IN_RING, type Material, restrictLaw } from "../base/materials/mod.ts";
import type { PlaneOperator, Site } from "../base/plane/mod.ts";
import type { CellNodes } from "../base/sections/cell_nodes.ts";
import { beyondYield } from "../base/sections/limits.ts";
import { type LoadPatterns, superpose, type TimedCondition } from "../base/sections/load_patterns.ts";
import * as fields from "../base/sections/point_fields.ts";
import * as stepping from "../base/sections/stage.ts";
import { type ControlState, TimeControl } from "../base/sections/time_control.ts";
import type { Attempt, Target } from "../base/stepping/mod.ts";
import { evaluate, type RingOperator, ringOperator, type StrainMethod } from "./operator.ts";

export interface RingProblem extends stepping.SteppedProblem {
  conditions?: TimedCondition[];
  solver: { strains: StrainMethod; step_tolerance?: number; time_tolerance?: number };
}

export interface Body extends Pick<LoadPatterns, "factorsAt"> {
  operator: PlaneOperator;
  nodes: CellNodes;
  probes: Site[];
  /** For each zone of the model. */
  materials: Material[];
  /** For each load pattern, what the conditions prescribe. */
  knowns: Float64Array[];
  /** The elements of each condition. */
  surfaces: number[][];
}

export class RingModel implements stepping.ProbedModel<ControlState> {
  readonly columns = ["displacement", ...stepping.FLOW_COLUMNS, "time_steps"];
  readonly probeColumns = fields.PLANE_PROBE_COLUMNS;
  readonly curves: [string, string][] = [["time", "displacement"]];
  /** The material points, the probes, and the middles of the boundary elements that have no cells. */
  #sites: Site[];
  #shares: [number, number][][];
  #rows: RingOperator;
  #driver: NewtonDriver;
  #control: TimeControl;
  /** The boundary's state, and the elastic strain of the material points, for each load pattern. */
  #states: Float64Array[];
  #elastic: Float64Array[];

  constructor(private problem: RingProblem, private body: Body) {
    const { operator, nodes, probes, materials } = body, { solver } = problem, size = 4 * nodes.sites.length;
    const bare = operator.slots.lines.map((line, element): Site => (
      { point: [line.at(0.5).x, line.y], zone: operator.model.back[element], feet: [{ element, u: 0.5 }] }
    )).filter((site) => nodes.sharesAt(site).length === 0);
    this.#sites = [...nodes.sites, ...probes, ...bare], this.#shares = probes.map((site) => nodes.sharesAt(site));
    const { strain } = this.#rows = ringOperator(operator, nodes, this.#sites, solver.strains);
    const laws = materials.map((material) => restrictLaw(material, IN_RING));
    const influence = denseInfluence(size / 4, 4, strain[1].subarray(0, size * size));
    this.#driver = new NewtonDriver(influence, nodes.sites.map(({ zone }) => laws[zone]), {
      tolerance: solver.step_tolerance,
    });
    this.#control = new TimeControl(
      this.#driver,
      nodes.sites.map(({ zone }) => materials[zone]),
      solver.time_tolerance,
    );
    this.#states = body.knowns.map((known) => operator.solve(known).state);
    this.#elastic = this.#states.map((state) => multiplyVector(strain[0], state).subarray(0, size));
  }

  attempt(target: Target): Promise<Attempt> {
    return this.#control.attempt(
      target,
      this.problem.conditions,
      (at) => superpose(this.#elastic, this.body.factorsAt(at)),
    );
  }

  /** The axial force on the whole ring of each condition's surface. */
  #forces(state: Float64Array): number[][] {
    const { list, starts } = this.body.operator.slots;
    return this.body.surfaces.map((elements, k) => {
      let force = 0;
      for (const e of elements) {
        for (let slot = starts[e]; slot < starts[e + 1]; slot++) force += list[slot].weight * state[4 * slot + 3];
      }
      return [k + 1, 0, 2 * Math.PI * force, 0];
    });
  }

  accept(target: Target): stepping.StepOutput {
    this.#control.accept();
    const { nodes, materials, factorsAt } = this.body,
      { points } = this.#driver,
      count = nodes.sites.length,
      rows = this.#rows;
    const state = superpose(this.#states, factorsAt(target)), equivalents = fields.equivalentsOf(points);
    const [moved, strain] = [rows.displacement, rows.strain].map((pair) => evaluate(pair, state, points.initialStress));
    addScaled(state, 1, multiplyVector(rows.states, points.initialStress));
    const stresses = nodes.sites.map((_, p) => fields.expand(points.stress, p, IN_RING));
    const elasticStress = (p: number): Float64Array =>
      multiplyVector(materials[this.#sites[p].zone].stiffness, fields.expand(strain, p, IN_RING));
    const probes = this.#shares.map((shares, k) => {
      const mean = (of: (point: number) => number): number =>
        shares.reduce((sum, [point, share]) => sum + share * of(point), 0);
      const stress = elasticStress(count + k).map((value, i) =>
        shares.length ? mean((point) => stresses[point][i]) : value
      );
      return fields.planeProbe(
        moved.subarray(2 * (count + k)),
        stress,
        Math.max(0, mean((point) => equivalents[point])),
      );
    });
    const exceeded = this.#sites.find(({ zone }, p) =>
      p >= count + probes.length && beyondYield(materials[zone], elasticStress(p))
    );
    const pointFields = [...fields.stressFields(stresses, equivalents), fields.planeDisplacement(moved, count)];
    return {
      row: [fields.largestDisplacement(moved), ...stepping.flowRow(equivalents, nodes.volumes), this.#control.taken],
      probes,
      forces: this.#forces(state),
      fields: { mesh: nodes.mesh, pointFields, cellFields: [] },
      overrun: nodes.overrun(points.active) ?? exceeded?.point,
    };
  }

  failure(): string | undefined {
    return this.#control.failure();
  }

  save(): ControlState {
    return this.#control.save();
  }

  restore(state: ControlState): void {
    this.#control.restore(state);
  }

  summary(): Record<string, number> {
    return { unknowns: this.body.operator.size + 4 * this.body.nodes.sites.length, time_steps: this.#control.taken };
  }
}
