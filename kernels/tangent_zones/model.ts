/** The zones as the stepper sees them. */
import { addScaled, innerProduct } from "../base/arrays.ts";
import { createMaterial, EQUIVALENT, type MaterialSpec, planeStrain, planeStress } from "../base/materials/mod.ts";
import type { Mesh } from "../base/mesh.ts";
import { kelvinKernel, type LineModel, type Point } from "../base/plane/mod.ts";
import type { StressSpec } from "../base/problem.ts";
import { beyondYield } from "../base/sections/limits.ts";
import type { LoadPatterns, TimedCondition } from "../base/sections/load_patterns.ts";
import * as fields from "../base/sections/point_fields.ts";
import * as stepping from "../base/sections/stage.ts";
import type { Attempt, Target } from "../base/stepping/mod.ts";
import { Assembly, gather, type Reached } from "./assembly.ts";
import type { NodalLoads } from "./loads.ts";
import type { Patchwork } from "./patchwork.ts";
import { cellProbe, ElasticField, zoneAt } from "./probes.ts";
import { RemoteField } from "./remote.ts";
import { Zone, type ZoneState } from "./zone.ts";
import { GROUND_DISTANCE } from "./zone_stiffness.ts";

export interface TangentZoneProblem extends stepping.SteppedProblem {
  plane: "stress" | "strain";
  conditions?: TimedCondition[];
  remote_stress?: StressSpec;
  solver?: { step_tolerance?: number };
}

/** The nodes at which one condition holds x, and those at which it holds y. */
export type Support = { number: number; nodes: number[][] };

export interface Body extends Pick<LoadPatterns, "factorsAt"> {
  model: LineModel;
  patchwork: Patchwork;
  /** The cells on the nodes of the patchwork. */
  mesh: Mesh;
  loads: NodalLoads;
  supports: Support[];
  /** For each zone of the model. */
  specs: MaterialSpec[];
}

type Saved = { reached: Reached; zones: ZoneState[] };

export class ZoneModel implements stepping.ProbedModel<Saved> {
  readonly columns = ["displacement", ...stepping.FLOW_COLUMNS];
  readonly probeColumns = fields.PLANE_PROBE_COLUMNS;
  #assembly: Assembly;
  #cells: Zone[];
  #remote?: RemoteField;
  /** The zone of each probe. */
  #holders: Zone[];
  /** The cells that touch an elastic zone of their own material. */
  #border: Zone[];

  constructor(private problem: TangentZoneProblem, private body: Body) {
    const { points, patches, cellCount } = body.patchwork, free = problem.plane === "stress";
    const laws = body.specs.map((spec) => (free ? planeStress : planeStrain)(createMaterial(spec)));
    const zones = patches.map((patch, k) => new Zone(patch, laws[patch.zone], k < cellCount, free));
    const open = zones.find(({ patch }) => patch.unbounded);
    this.#remote = open && new RemoteField(open, problem.remote_stress), this.#remote?.addForces(body.loads.forces[0]);
    this.#assembly = new Assembly(points, zones, body.loads, problem.solver?.step_tolerance);
    this.#cells = zones.slice(0, cellCount),
      this.#holders = (problem.probes ?? []).map((point) => zoneAt(zones, point));
    const beyond = new Set(
      patches.slice(cellCount).flatMap(({ zone, nodes }) => nodes.map((node) => `${zone} ${node}`)),
    );
    this.#border = this.#cells.filter(({ patch }) => patch.nodes.some((node) => beyond.has(`${patch.zone} ${node}`)));
  }

  attempt(target: Target): Attempt {
    return this.#assembly.attempt(this.body.factorsAt(target));
  }

  /** The displacement and the Mandel stress at points of an elastic zone. */
  #elasticField(zone: Zone, displacement: Float64Array, load: number): (point: Point) => [number[], Float64Array] {
    const { E, nu } = this.body.specs[zone.patch.zone], free = this.problem.plane === "stress";
    const own = gather(displacement, zone.patch.nodes), remote = zone === this.#remote?.zone ? this.#remote : undefined;
    if (remote) addScaled(own, -load, remote.nodal);
    const field = new ElasticField(
      zone,
      kelvinKernel(E! / (2 + 2 * nu!), nu!, free, GROUND_DISTANCE * this.body.model.length),
      own,
    );
    return (point) => {
      const [ux, uy, xx, yy, xy] = field.at(point), far = remote?.at(point) ?? [0, 0];
      const stress = [xx, yy, Math.SQRT2 * xy].map((value, k) => value + load * (remote?.stress[k] ?? 0));
      return [
        [ux + load * far[0], uy + load * far[1]],
        fields.planeStressTensor(stress, free ? 0 : nu! * (stress[0] + stress[1])),
      ];
    };
  }

  /** A point where the material yields, or should, although no cell takes it up. */
  #overrun(displacement: Float64Array, load: number): Point | undefined {
    const spilt = this.#border.find(({ response }) => response.inelastic);
    if (spilt) return spilt.patch.chords[0][0];
    const { points, outer } = this.body.patchwork, middles = new Set(outer.map(({ nodes }) => nodes[2]));
    for (const zone of this.#assembly.zones.filter(({ flows, law }) => !flows && law.material.surface)) {
      const field = this.#elasticField(zone, displacement, load);
      const found = zone.patch.nodes.find((node) =>
        middles.has(node) && beyondYield(zone.law.material, field(points[node])[1])
      );
      if (found !== undefined) return points[found];
    }
  }

  accept({ load }: Target): stepping.StepOutput {
    const { patchwork: { points }, loads, supports, mesh } = this.body, assembly = this.#assembly, cells = this.#cells;
    assembly.accept();
    const displacement = assembly.accepted.displacement.slice();
    for (const motion of loads.motions) addScaled(displacement, -innerProduct(motion, displacement), motion);
    const equivalents = Float64Array.from(cells, ({ accepted }) => accepted.state[EQUIVALENT]);
    const forces = supports.map(({ number, nodes }) => {
      const total = (i: number, arm: (point: Point) => number): number =>
        nodes[i].reduce((sum, node) => sum + assembly.excess[2 * node + i] * arm(points[node]), 0);
      return [number, total(0, () => 1), total(1, () => 1), total(1, ([x]) => x) - total(0, ([, y]) => y)];
    });
    const probes = (this.problem.probes ?? []).map((point, k) => {
      const zone = this.#holders[k];
      if (zone.flows) return cellProbe(zone, gather(displacement, zone.patch.nodes), point);
      return fields.planeProbe(...this.#elasticField(zone, displacement, load)(point), 0);
    });
    const cellFields = fields.stressFields(cells.map(({ accepted }) => accepted.stress), equivalents);
    return {
      row: [fields.largestDisplacement(displacement), ...stepping.flowRow(equivalents, cells.map(({ area }) => area))],
      forces,
      probes,
      fields: { mesh, pointFields: [fields.planeDisplacement(displacement)], cellFields },
      overrun: this.#overrun(displacement, load),
    };
  }

  save(): Saved {
    return { reached: this.#assembly.accepted, zones: this.#assembly.zones.map(({ accepted }) => accepted) };
  }

  restore({ reached, zones }: Saved): void {
    this.#assembly.accepted = reached;
    this.#assembly.zones.forEach((zone, k) => zone.accepted = zones[k]);
  }

  summary(): Record<string, number> {
    return {
      unknowns: 2 * this.body.patchwork.points.length - this.body.loads.held.size,
      zones: this.#assembly.zones.length,
    };
  }
}
