/** The zones and conditions of a plane scalar problem, and their assembly as finite elements. */
import { addScaled } from "../../base/arrays.ts";
import { MAX_LU_SIZE } from "../../base/dense/general.ts";
import { InputError } from "../../base/errors.ts";
import type { Mesh } from "../../base/mesh.ts";
import { bodiesOf } from "../../base/plane/free_motions.ts";
import { buildLineModel, type LineModel, selectOuterLines } from "../../base/plane/mod.ts";
import { NODE_PLACES } from "../../base/plane/picture.ts";
import {
  compileConditions,
  INSULATED,
  mediumOf,
  requireBalance,
  type ScalarCondition,
  type ScalarProblem,
} from "../problem.ts";
import { alongLine, areaOf, massOf, perimeterOf, type Side, sidesOf } from "./multiplier_mesh.ts";
import { applyParts, Factors, type Parts, zeros } from "./parts.ts";
import { type Particular, particularOf } from "./source.ts";
import { Zone } from "./zone.ts";

/** A zone with its material and source. At its nodes, the integrals of the flux are k S (u - lift) + sourceFlux. */
export interface Domain {
  zone: Zone;
  coefficient: number;
  wavenumber: number;
  particular: Particular;
  lift: Float64Array;
  sourceFlux: Float64Array;
}

export interface PlaneSolution {
  values: Parts;
  stiffnesses: Parts[];
  residual: number;
  /** The nearest resonance: about how far it is, relative to the frequency, and its zone, or -1 for the whole body. */
  resonance: { distance: number; zone: number };
}

export class PlaneBody {
  readonly model: LineModel;
  readonly domains: Domain[];
  readonly parts: number;
  /** For each element: its entry of `conditions`, or -1. Of two entries, the later holds. */
  readonly entries: Int32Array;
  /** The nodes whose value is not prescribed. */
  readonly free: number[];
  #conditions: ScalarCondition[];
  #prescribed: Parts;
  #loads: Parts;
  #lumped: Float64Array;
  /** The nodes of each body that has only flux conditions. Its mean value on them is zero. */
  #floating: number[][] = [];

  constructor(problem: ScalarProblem, mesh: Mesh) {
    const model = this.model = buildLineModel(mesh, problem), numbers = new Map<number, number>();
    const numberOf = (key: number): number => numbers.get(key) ?? numbers.set(key, numbers.size).size - 1;
    const nodes = Array.from(model.back, (_, e) => [model.nodes[3 * e], model.nodes[3 * e + 1], -1 - e].map(numberOf));
    this.parts = problem.angular_frequency ? 2 : 1, this.#conditions = compileConditions(problem, ["x", "y"]);
    this.entries = new Int32Array(nodes.length).fill(-1);
    problem.conditions?.forEach(({ surface }, k) => {
      for (const e of selectOuterLines(mesh, model, surface, `conditions[${k + 1}].surface`)) this.entries[e] = k;
    });
    this.domains = model.zones.map(({ source, unbounded }, index) => {
      const { coefficient, wavenumber } = mediumOf(problem, source), density = problem.zones[source].source ?? 0;
      if (unbounded && density !== 0) {
        throw new InputError(`zones[${source + 1}]: an unbounded plane zone cannot have a source.`);
      }
      const zone = new Zone(sidesOf(model, index, nodes), wavenumber, unbounded, model.length);
      this.#requireRoom(Math.max(zone.multiplierCount, numbers.size));
      const particular = particularOf(mesh, model, index, density, coefficient),
        [lift, sourceFlux] = zeros(2, zone.nodes.length);
      for (const { line, nodes: own } of zone.sides) {
        const places = own.map((node) => zone.places.get(node)!);
        for (const a of [0, 2]) lift[places[a]] = particular([line.at(NODE_PLACES[a]).x, line.y])[0];
        alongLine(line, (shape, share) => {
          const { x, y, nx, ny } = line, [, byX, byY] = particular([x, y]);
          places.forEach((place, a) => sourceFlux[place] += coefficient * share * shape[a] * (byX * nx + byY * ny));
        });
      }
      return { zone, coefficient, wavenumber, particular, lift, sourceFlux };
    });
    const votes = new Float64Array(numbers.size);
    this.#prescribed = zeros(this.parts, numbers.size), this.#loads = zeros(this.parts, numbers.size);
    this.#lumped = new Float64Array(numbers.size);
    for (const side of this.#sides()) this.#applyCondition(side, votes);
    this.free = [...votes.keys()].filter((node) => votes[node] === 0);
    for (const body of this.parts === 1 ? bodiesOf(model) : []) {
      this.#findFloating(body.map((zone) => this.domains[zone]));
    }
  }

  conditionOn({ element }: Side): ScalarCondition {
    return this.#conditions[this.entries[element]] ?? INSULATED;
  }

  #requireRoom(count: number): void {
    if (count * this.parts <= MAX_LU_SIZE) return;
    throw new InputError(
      `The mesh gives ${count} unknowns, but this plane problem may have ${MAX_LU_SIZE / this.parts}.`,
    );
  }

  /** Each element once. */
  #sides(domains = this.domains): Side[] {
    return domains.flatMap(({ zone }) => zone.sides.filter(({ sign }) => sign > 0));
  }

  /** Where two prescribed values meet at a node, it takes their mean. */
  #applyCondition(side: Side, votes: Float64Array): void {
    const { value, flux } = this.conditionOn(side), { line, nodes } = side;
    nodes.forEach((node, a) => {
      if (!value) return;
      const at = [line.at(NODE_PLACES[a]).x, line.y], share = 1 / ++votes[node];
      this.#prescribed.forEach((part, p) => part[node] += share * (value[p](at) - part[node]));
    });
    alongLine(line, (shape, share) =>
      nodes.forEach((node, a) => {
        this.#lumped[node] += share * shape[a];
        this.#loads.forEach((part, p) => part[node] += share * shape[a] * flux[p]([line.x, line.y]));
      }));
  }

  #findFloating(domains: Domain[]): void {
    const sides = this.#sides(domains), nodes = [...new Set(sides.flatMap((side) => side.nodes))];
    if (sides.map((side) => this.conditionOn(side)).some(({ value, transfer }) => value || transfer[0] > 0)) return;
    const inflows = [
      ...nodes.map((node) => this.#loads[0][node]),
      ...domains.flatMap(({ sourceFlux }) => [...sourceFlux].map((q) => -q)),
    ];
    requireBalance(inflows.reduce((a, b) => a + b), inflows.reduce((a, b) => a + Math.abs(b), 0));
    this.#floating.push(nodes);
  }

  /** The integrals of a zone's outward flux against the functions of its nodes. */
  fluxIntegrals({ zone, coefficient, lift, sourceFlux }: Domain, stiffness: Parts, values: Parts): Parts {
    const own = values.map((part) => lift.map((value, k) => part[zone.nodes[k]] - value));
    return applyParts(stiffness, own).map((part) => part.map((value, k) => coefficient * value + sourceFlux[k]));
  }

  /** The symmetric matrix over the free nodes, and its right-hand side. */
  assemble(stiffnesses: Parts[]): { matrix: Parts; right: Parts } {
    const n = this.free.length, matrix = zeros(this.parts, n * n), loads = this.#loads.map((part) => part.slice());
    const places = new Int32Array(this.#lumped.length).fill(-1), prescribed = this.#prescribed;
    this.free.forEach((node, k) => places[node] = k);
    const add = (nodes: number[], block: Parts, scale: number): void =>
      block.forEach((part, p) =>
        nodes.forEach((node, a) => {
          for (let b = 0, row = places[node]; b < nodes.length && row >= 0; b++) {
            if (places[nodes[b]] >= 0) matrix[p][row * n + places[nodes[b]]] += scale * part[a * nodes.length + b];
          }
        })
      );
    const take = (nodes: number[], integrals: Parts): void =>
      integrals.forEach((part, p) => part.forEach((value, a) => loads[p][nodes[a]] -= value));
    this.domains.forEach((domain, z) => {
      add(domain.zone.nodes, stiffnesses[z], domain.coefficient);
      take(domain.zone.nodes, this.fluxIntegrals(domain, stiffnesses[z], prescribed));
    });
    for (const side of this.#sides()) {
      const { transfer } = this.conditionOn(side), mass = massOf(side.line);
      const block = matrix.map((_, p) => mass.map((value) => transfer[p] * value));
      add(side.nodes, block, 1);
      take(
        side.nodes,
        applyParts(block, prescribed.map((part) => Float64Array.from(side.nodes, (node) => part[node]))),
      );
    }
    for (const nodes of this.#floating) {
      const weights = new Float64Array(n), first = places[nodes[0]];
      for (const node of nodes) weights[places[node]] = this.#lumped[node];
      const length = weights.reduce((a, b) => a + b), scale = matrix[0][first * (n + 1)] / length ** 2;
      const imbalance = nodes.reduce((sum, node) => sum + loads[0][node], 0);
      for (const node of nodes) loads[0][node] -= imbalance * this.#lumped[node] / length;
      weights.forEach((weight, row) => addScaled(matrix[0].subarray(row * n, (row + 1) * n), scale * weight, weights));
    }
    return { matrix, right: loads.map((part) => Float64Array.from(this.free, (node) => part[node])) };
  }

  /**
   * With d the area of a zone over its perimeter, a relative change e of the frequency moves an eigenvalue of M^-1 B by
   * about 2 k d e, and one of the zone's stiffness by 2 k^2 d e. That turns least eigenvalues into distances.
   */
  solve(signal?: AbortSignal): PlaneSolution {
    const condensed = this.domains.map(({ zone }) => zone.condense(signal)),
      stiffnesses = condensed.map((own) => own.stiffness);
    const { matrix, right } = this.assemble(stiffnesses), values = this.#prescribed.map((part) => part.slice());
    const rates = this.domains.map(({ zone, wavenumber }) =>
      Math.max(0, 2 * wavenumber * areaOf(zone.sides) / perimeterOf(zone.sides))
    );
    const resonances = condensed.map(({ leastEigenvalue }, zone) => ({
      zone,
      distance: leastEigenvalue / rates[zone],
    }));
    let residual = 0;
    if (this.free.length > 0) {
      const factors = new Factors(this.free.length, matrix), found = factors.solve(right);
      found.forEach((part, p) => part.forEach((value, k) => values[p][this.free[k]] = value));
      const errors = applyParts(matrix, found).flatMap((part, p) => [...part].map((value, k) => value - right[p][k]));
      residual = Math.hypot(...errors) / Math.hypot(...right.flatMap((part) => [...part])) || 0;
      const rate = new Float64Array(this.#lumped.length);
      this.domains.forEach(({ zone, coefficient, wavenumber }, z) => {
        for (const node of zone.nodes) rate[node] += coefficient * wavenumber * rates[z] * this.#lumped[node];
      });
      const mass = this.free.map((node) => rate[node]);
      if (mass.some((value) => value > 0)) resonances.push({ zone: -1, distance: factors.leastEigenvalue(mass) });
    }
    return { values, stiffnesses, residual, resonance: resonances.reduce((a, b) => b.distance < a.distance ? b : a) };
  }
}
