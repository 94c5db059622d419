/** The field-boundary element method, updated Lagrangian, with the displacements of all nodes as unknowns. */
import { addScaled, innerProduct } from "../../base/arrays.ts";
import { factorLu, multiplyVector, solveLu } from "../../base/dense/general.ts";
import { InputError } from "../../base/errors.ts";
import type { Target } from "../../base/stepping/mod.ts";
import { norm, vectorAt } from "../../base/vector.ts";
import { balanced } from "../balance.ts";
import type { Formulation, Snapshot, Tangent } from "../formulation.ts";
import type { Load } from "../loads.ts";
import type { PlaneBody } from "../plane/body.ts";
import { edgeAt, edgeShapes, type Outline } from "../plane/outline.ts";
import { type EdgePoint, faceResult, forceAt, Tractions } from "../plane/tractions.ts";
import { CellMaterial } from "./cell_material.ts";
import { type Cells, quadraticCells } from "./cells.ts";
import { buildOperator, Configuration, type Operator, SLOTS } from "./operator.ts";
import { Sampler } from "./sampler.ts";

/** The dense matrices of this many nodes take about 2 GB. */
const MAX_NODES = 3000;

export class FieldBoundary implements Formulation {
  readonly size: number;
  readonly dimension = 2;
  readonly mesh: Cells;
  readonly motionAt: number[];
  readonly motionWidth = 2;
  readonly history: Float64Array[];
  #outline: Outline;
  #material: CellMaterial;
  #slots: EdgePoint[];
  /** By displacement unknown: what is prescribed, and the unknown of its reaction. */
  #given = new Map<number, Load>();
  #reactions = new Map<number, number>();
  #stressUnit: number;
  /** The accepted displacements, and the equation on that configuration. */
  #start: Float64Array;
  #current?: Operator;
  #sampler: Sampler;

  constructor(private body: PlaneBody) {
    const { cells, outline } = quadraticCells(body), { law, problem } = body, count = cells.coordinates.length / 3;
    if (count > MAX_NODES) {
      throw new InputError(
        `method: "field-boundary" takes ${MAX_NODES} nodes, but the cells have ${count}. The meshless methods take more.`,
      );
    }
    this.mesh = cells, this.#outline = outline, this.motionAt = Array.from({ length: count }, (_, a) => 2 * a);
    const tractions = new Tractions(outline);
    this.#slots = outline.edges.flatMap((_, e) => Array.from(SLOTS.points, (s) => tractions.pointOn(e, s)));
    for (const { nodes, loads } of outline.edges) {
      loads.displacement.forEach((load, i) => nodes.forEach((node) => this.#given.set(2 * node + i, load!)));
    }
    tractions.carriers.forEach((nodes, i) =>
      nodes.forEach((node) => this.#reactions.set(2 * node + i, 2 * count + this.#reactions.size))
    );
    this.#stressUnit = law.mu * this.#slots.length / this.#slots.reduce((sum, { tangent }) => sum + norm(tangent), 0);
    this.#material = new CellMaterial(body, cells, 2 * count + this.#reactions.size, this.#stressUnit);
    this.size = this.#material.end;
    this.#start = new Float64Array(2 * count);
    this.#sampler = new Sampler(cells, outline, problem.probes ?? []);
    this.history = [this.#material.points.accepted, this.#start];
  }

  /** x, y and z of a displacement at each node, added to `base`. */
  #spread(displacements: Float64Array, base?: Float64Array): Float64Array {
    return this.mesh.coordinates.map((_, k) =>
      (base?.[k] ?? 0) + (k % 3 < 2 ? displacements[k - Math.floor(k / 3)] : 0)
    );
  }

  #configurationAt(displacements: Float64Array): Configuration {
    const { lambda } = this.#material;
    const cells = { ...this.mesh, coordinates: this.#spread(displacements, this.mesh.coordinates) };
    return new Configuration(cells, this.#outline.edges, lambda / (2 + 2 * lambda));
  }

  get #operator(): Operator {
    return this.#current ??= buildOperator(
      this.#configurationAt(this.#start),
      this.#material.starts,
      !!this.body.bodyForce,
    );
  }

  #forces(unknowns: Float64Array, target: Target): (ReturnType<typeof forceAt> & { tangent: number[] })[] {
    const deformed = this.#spread(unknowns, this.mesh.coordinates);
    const reaction = (node: number, i: number): number =>
      this.#stressUnit * unknowns[this.#reactions.get(2 * node + i)!];
    return this.#slots.map((slot, k) => {
      const { tangent } = edgeAt(deformed, slot.edge, SLOTS.points[k % 3]);
      return { ...forceAt(slot, tangent, reaction, target), tangent };
    });
  }

  residual(unknowns: Float64Array, target: Target): Float64Array {
    const { double, single, initial, body } = this.#operator, residual = new Float64Array(this.size);
    const sources = this.#material.sources(unknowns, this.#start, target), { mu } = this.body.law;
    const rows = multiplyVector(double, this.#start.map((value, k) => unknowns[k] - value));
    addScaled(
      rows,
      -1 / mu,
      multiplyVector(single, Float64Array.from(this.#forces(unknowns, target).flatMap(({ force }) => force))),
    );
    addScaled(
      rows,
      -1,
      multiplyVector(initial, Float64Array.from(sources.flatMap(({ values }) => values.slice(0, 4)))),
    );
    if (body) addScaled(rows, -1 / mu, multiplyVector(body, sources.flatMap(({ force }) => force)));
    residual.set(rows);
    this.#material.addVolumeEquations(sources, residual);
    // A held displacement without a reaction of its own, at a corner, gives up its integral equation.
    for (const [k, load] of this.#given) {
      residual[this.#reactions.get(k) ?? k] = unknowns[k] - load(vectorAt(this.mesh.coordinates, k >> 1), target);
    }
    return residual;
  }

  linearise(unknowns: Float64Array, target: Target): Tangent {
    const { double, single, initial } = this.#operator, { size } = this, rows = this.#start.length;
    const matrix = new Float64Array(size * size), { mu } = this.body.law;
    for (let k = 0; k < rows; k++) matrix.set(double.subarray(k * rows, (k + 1) * rows), k * size);
    this.#material.addTangent(this.#material.sources(unknowns, this.#start, target, true), initial, matrix);
    this.#forces(unknowns, target).forEach(({ turning }, k) => {
      const { edge, reactions, tangent } = this.#slots[k], { slopes } = edgeShapes(3, SLOTS.points[k % 3]);
      for (let j = 0; j < 2; j++) {
        const columns = [
          ...reactions[j].map((
            { node, value },
          ) => [this.#reactions.get(2 * node + j)!, value * norm(tangent) * this.#stressUnit]),
          ...turning[j] === 0 ? [] : edge.nodes.map((node, a) => [2 * node + 1 - j, turning[j] * slopes[a]]),
        ];
        for (const [column, factor] of columns) {
          for (let row = 0; row < rows; row++) {
            matrix[row * size + column] -= factor / mu * single[2 * (row * this.#slots.length + k) + j];
          }
        }
      }
    });
    for (const k of this.#given.keys()) {
      const row = this.#reactions.get(k) ?? k;
      matrix.fill(0, row * size, (row + 1) * size)[row * size + k] = 1;
    }
    const lu = factorLu(size, matrix);
    return { sign: lu.sign, solve: (right) => solveLu(lu, right) };
  }

  accept(unknowns: Float64Array, target: Target): Snapshot {
    const { law, problem } = this.body, forces = this.#forces(unknowns, target);
    const { thicknesses, ...sampled } = this.#sampler.sample(
      this.#configurationAt(unknowns),
      this.#spread(unknowns),
      Float64Array.from(forces.flatMap(({ force }) => force)),
      this.#material.accept(unknowns, target),
      {
        lambda: this.#material.lambda,
        mu: law.mu,
        across: problem.plane === "stress" ? 0 : 0.5 / (1 + law.mu / law.lambda),
      },
    );
    this.#start.set(unknowns.subarray(0, this.#start.length)), this.#current = undefined;
    const faces = forces.map(({ force, tangent }, k) => {
      const slot = this.#slots[k], { values } = edgeShapes(3, SLOTS.points[k % 3]);
      return faceResult(
        slot,
        SLOTS.weights[k % 3],
        force,
        tangent,
        innerProduct(values, slot.edge.nodes.map((node) => thicknesses[node])),
      );
    });
    return { ...sampled, faces: balanced(faces, this.#material.totalForce(target)) };
  }
}
