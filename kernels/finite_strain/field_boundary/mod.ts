/** The field-boundary element method, updated Lagrangian, with the displacements of all nodes as unknowns. */
import { addScaled, innerProduct } from "../../base/arrays.ts";
import { Cell } from "../../base/cells/mod.ts";
import { factorLu, multiplyVector, solveLu } from "../../base/dense/general.ts";
import { InputError } from "../../base/errors.ts";
import type { FiniteLaw } from "../../base/materials/finite_law.ts";
import type { Target } from "../../base/stepping/mod.ts";
import { formatPoint, norm, vectorAt } from "../../base/vector.ts";
import type { Formulation, Snapshot, Tangent } from "../formulation.ts";
import type { Load } from "../loads.ts";
import type { PlaneBody } from "../plane/body.ts";
import { edgeAt, edgeShapes, type Outline } from "../plane/outline.ts";
import { StressPoints } from "../plane/stress_points.ts";
import { type EdgePoint, faceResult, forceAt, Tractions } from "../plane/tractions.ts";
import { type Cells, quadraticCells, stressRule } from "./cells.ts";
import { buildOperator, Configuration, elasticStress, type Operator, SLOTS, UNIT_TENSORS } from "./operator.ts";
import { inverse, product, Sampler } from "./sampler.ts";

/** The dense matrices of this many nodes take about 2 GB. */
const MAX_NODES = 3000;
/**
 * The most lambda / mu of Kelvin's solution; the initial stress takes up the rest. What the stress points miss of the
 * strain meets this stiffness: much more locks the cells, and much less lets the pressure alternate between them.
 */
const MAX_LAMBDA = 10;

export class FieldBoundary implements Formulation {
  readonly size: number;
  readonly dimension = 2;
  readonly mesh: Cells;
  readonly motionAt: number[];
  readonly motionWidth = 2;
  readonly history: Float64Array[];
  #outline: Outline;
  #points: StressPoints;
  /** For each stress point: the nodes of its cell, and their undeformed gradients (x, y, z of each). */
  #stencils: { nodes: Int32Array; gradients: Float64Array }[] = [];
  #starts = [0];
  #slots: EdgePoint[];
  /** By displacement unknown: what is prescribed, and the unknown of its reaction. */
  #given = new Map<number, Load>();
  #reactions = new Map<number, number>();
  #stressUnit: number;
  #lambda: number;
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
    const cell = new Cell(), positions: number[] = [], tractions = new Tractions(outline);
    cells.kinds.forEach((kind, e) => {
      for (const place of stressRule(kind).places) {
        const { nodes, gradients, position, jacobian } = cell.load(cells, e).at(...place);
        if (!(jacobian > 0)) {
          throw new InputError(
            `The cell at ${formatPoint(position.slice(0, 2))} folds over. Refine the boundary there.`,
          );
        }
        this.#stencils.push({ nodes, gradients: gradients.slice() }), positions.push(position[0], position[1]);
      }
      this.#starts.push(this.#stencils.length);
    });
    this.#points = new StressPoints(law, Float64Array.from(positions), problem.initial_stress);
    this.#slots = outline.edges.flatMap((_, e) => Array.from(SLOTS.points, (s) => tractions.pointOn(e, s)));
    for (const { nodes, loads } of outline.edges) {
      loads.displacement.forEach((load, i) => nodes.forEach((node) => this.#given.set(2 * node + i, load!)));
    }
    tractions.carriers.forEach((nodes, i) =>
      nodes.forEach((node) => this.#reactions.set(2 * node + i, 2 * count + this.#reactions.size))
    );
    this.size = 2 * count + this.#reactions.size;
    this.#lambda = Math.min(law.lambda / law.mu, MAX_LAMBDA);
    this.#stressUnit = law.mu * this.#slots.length / this.#slots.reduce((sum, { tangent }) => sum + norm(tangent), 0);
    this.#start = new Float64Array(2 * count);
    this.#sampler = new Sampler(cells, outline, problem.probes ?? []);
    this.history = [this.#points.accepted, this.#start];
  }

  /** x, y and z of a displacement at each node, added to `base`. */
  #spread(displacements: Float64Array, base?: Float64Array): Float64Array {
    return this.mesh.coordinates.map((_, k) =>
      (base?.[k] ?? 0) + (k % 3 < 2 ? displacements[k - Math.floor(k / 3)] : 0)
    );
  }

  #configurationAt(displacements: Float64Array): Configuration {
    const cells = { ...this.mesh, coordinates: this.#spread(displacements, this.mesh.coordinates) };
    return new Configuration(cells, this.#outline.edges, this.#lambda / (2 + 2 * this.#lambda));
  }

  get #operator(): Operator {
    return this.#current ??= buildOperator(this.#configurationAt(this.#start), this.#starts, !!this.body.bodyForce);
  }

  #gradientAt(point: number, displacements: Float64Array): number[] {
    const { nodes, gradients } = this.#stencils[point], F = [1, 0, 0, 1];
    nodes.forEach((node, a) => {
      for (let m = 0; m < 4; m++) F[m] += displacements[2 * node + (m >> 1)] * gradients[3 * a + (m & 1)];
    });
    return F;
  }

  /** Steps a stress point. `force` is the body force per area of the configuration with the gradient `on`. */
  #respond(point: number, F: number[], on: number[], target: Target): { law: FiniteLaw; force: number[] } {
    const position = this.#points.positions.subarray(2 * point, 2 * point + 2), area = on[0] * on[3] - on[1] * on[2];
    this.#points.input.set(F);
    return {
      law: this.#points.respond(point, target.dt),
      force: this.body.bodyForce?.map((load) => load(position, target) / area) ?? [0, 0],
    };
  }

  /** At a stress point: s0, the body force, and d s0 / d F, column by column. */
  #source(
    point: number,
    unknowns: Float64Array,
    target: Target,
  ): { initial: number[]; force: number[]; slopes(): number[][] } {
    const F = this.#gradientAt(point, unknowns), start = this.#gradientAt(point, this.#start), [a, b, c, d] = start;
    const { law: { output, tangent, mu }, force } = this.#respond(point, F, start, target);
    const back = inverse(start), push = [a, c, b, d].map((value) => value / ((a * d - b * c) * mu));
    const initial = (change: number[], nominal: ArrayLike<number>): number[] => {
      const pushed = product(nominal, push);
      return elasticStress(this.#lambda, product(change, back)).map((value, m) => value - pushed[m]);
    };
    return {
      initial: initial(F.map((value, m) => value - start[m]), output),
      force,
      slopes: () => UNIT_TENSORS.map((unit, n) => initial(unit, unit.map((_, m) => tangent[5 * m + n]))),
    };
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
    const sources = this.#stencils.map((_, point) => this.#source(point, unknowns, target)), { mu } = this.body.law;
    const rows = multiplyVector(double, this.#start.map((value, k) => unknowns[k] - value));
    addScaled(
      rows,
      -1 / mu,
      multiplyVector(single, Float64Array.from(this.#forces(unknowns, target).flatMap(({ force }) => force))),
    );
    addScaled(rows, -1, multiplyVector(initial, Float64Array.from(sources.flatMap((own) => own.initial))));
    if (body) addScaled(rows, -1 / mu, multiplyVector(body, sources.flatMap(({ force }) => force)));
    residual.set(rows);
    // A held displacement without a reaction of its own, at a corner, gives up its integral equation.
    for (const [k, load] of this.#given) {
      residual[this.#reactions.get(k) ?? k] = unknowns[k] - load(vectorAt(this.mesh.coordinates, k >> 1), target);
    }
    return residual;
  }

  linearise(unknowns: Float64Array, target: Target): Tangent {
    const { double, single, initial } = this.#operator, { size } = this, rows = this.#start.length;
    const matrix = new Float64Array(size * size), { mu } = this.body.law, count = this.#stencils.length;
    const slopes = this.#stencils.map((_, point) =>
      Float64Array.from(this.#source(point, unknowns, target).slopes().flat())
    );
    for (let row = 0; row < rows; row++) {
      matrix.set(double.subarray(row * rows, (row + 1) * rows), row * size);
      for (let point = 0, at = 4 * row * count; point < count; point++, at += 4) {
        const { nodes, gradients } = this.#stencils[point], D = slopes[point];
        for (let j = 0, k = 0; j < 2; j++, k += 8) {
          const x = initial[at] * D[k] + initial[at + 1] * D[k + 1] + initial[at + 2] * D[k + 2] +
            initial[at + 3] * D[k + 3];
          const y = initial[at] * D[k + 4] + initial[at + 1] * D[k + 5] + initial[at + 2] * D[k + 6] +
            initial[at + 3] * D[k + 7];
          for (let a = 0; a < nodes.length; a++) {
            matrix[row * size + 2 * nodes[a] + j] -= x * gradients[3 * a] + y * gradients[3 * a + 1];
          }
        }
      }
    }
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
    const { mu } = this.body.law, lambda = this.#lambda, forces = this.#forces(unknowns, target);
    const values = this.#stencils.map((_, point) => {
      const F = this.#gradientAt(point, unknowns), { law, force } = this.#respond(point, F, F, target);
      const gradient = product([F[0] - 1, F[1], F[2], F[3] - 1], inverse(F));
      return [...gradient, ...force, ...law.cauchy, law.plasticStrain, law.thickness];
    });
    const { thicknesses, ...sampled } = this.#sampler.sample(
      this.#configurationAt(unknowns),
      this.#spread(unknowns),
      Float64Array.from(forces.flatMap(({ force }) => force)),
      values,
      { lambda, mu, across: this.body.problem.plane === "stress" ? 0 : lambda / (2 + 2 * lambda) },
    );
    this.#points.accept(), this.#start.set(unknowns.subarray(0, this.#start.length)), this.#current = undefined;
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
    return { ...sampled, faces };
  }
}
