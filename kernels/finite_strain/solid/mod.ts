/**
 * Hyperelastic solids from a surface mesh and loose interior points, total Lagrangian. The unknowns are the
 * displacement gradients at all nodes, times the body's size. They must equal those of the motion that they cause.
 */
import { addScaled } from "../../base/arrays.ts";
import { MAX_LU_SIZE, multiply } from "../../base/dense/general.ts";
import { ConvergenceError, InputError } from "../../base/errors.ts";
import { gmres } from "../../base/gmres.ts";
import { cofactors, determinant, hyperelastic, HyperelasticPoint } from "../../base/materials/hyperelastic.ts";
import { MeshBuilder } from "../../base/mesh.ts";
import type { Model } from "../../base/model.ts";
import type { ProblemMessage } from "../../base/problem.ts";
import type { Target } from "../../base/stepping/mod.ts";
import { times, vectorAt } from "../../base/vector.ts";
import { type Formulation, requirePositiveVolume, type Snapshot, type Tangent } from "../formulation.ts";
import { compileBodyForce, type Load, sumOf } from "../loads.ts";
import type { FiniteStrainProblem } from "../spec.ts";
import { type SolidBody, solidBody } from "./body.ts";
import { applyTensor, type Motion, MotionSolver } from "./motion.ts";
import { deformationGradient, sampleFaces, samplePoint, surfaceDisplacement } from "./sample.ts";

/** The entries that the dense matrices may have together: 2 GB. */
const MAX_ENTRIES = 2.5e8;
/** A slender body has a few modes that are thousands of times softer than the rest, so three digits would not do. */
const KRYLOV = { tolerance: 1e-5, maxIterations: 300 };
const ALL = [0, 1, 2, 3, 4, 5, 6, 7, 8];

export class PointInterpolation implements Formulation {
  readonly size: number;
  readonly dimension = 3;
  readonly mesh: Formulation["mesh"];
  readonly motionAt: number[];
  readonly motionWidth = 9;
  readonly history = [];
  #body: SolidBody;
  #law: HyperelasticPoint;
  #bodyForce?: Load[];
  /** For each held displacement: the components of the sheets that hold it. */
  #held = new Map<number, number[]>();
  #length: number;
  #solver?: MotionSolver;

  constructor(message: ProblemMessage<FiniteStrainProblem>, model: Model) {
    const { problem } = message, name = problem.zones[0].material, spec = problem.materials[name];
    if (spec.law === undefined) {
      throw new InputError(`materials.${name}: a solid needs a hyperelastic law. Give the key law.`);
    }
    this.#law = new HyperelasticPoint(hyperelastic(spec));
    if (this.#law.law.bulk === Infinity) throw new InputError(`materials.${name}: a solid needs bulk_modulus.`);
    const { surface: { coordinates, kinds }, faces, sheets, places } = this.#body = solidBody(message, model);
    const count = coordinates.length / 3, inner = count - places.length, builder = new MeshBuilder();
    const entries = 9 * (places.length + 3 * inner) * (places.length + sheets.length) + 9 * places.length ** 2 +
      count ** 2;
    if (Math.max(3 * places.length, count + 10) > MAX_LU_SIZE || entries > MAX_ENTRIES) {
      throw new InputError(
        `${places.length} surface nodes and ${inner} interior points are too many for dense matrices. Give a coarser mesh, or a larger points.spacing.`,
      );
    }
    this.#bodyForce = compileBodyForce(problem.body_force, 3);
    sheets.forEach(({ node, loads }, sheet) =>
      loads.displacement.forEach((_, i) =>
        this.#held.set(3 * node + i, [...this.#held.get(3 * node + i) ?? [], 3 * sheet + i])
      )
    );
    faces.forEach((nodes, e) => builder.addElement(kinds[e], nodes));
    this.mesh = { coordinates, kinds, elements: builder.build().elements };
    this.motionAt = Array.from({ length: count }, (_, node) => 9 * node);
    this.size = 9 * count, this.#length = model.length;
  }

  get #motions(): MotionSolver {
    const { lambda, mu } = this.#law.law;
    return this.#solver ??= new MotionSolver(this.#body, lambda / mu, this.#held, !!this.#bodyForce);
  }

  /** The force of the pressures on each sheet, -p J F^-T N. */
  #pressures(gradients: Float64Array, target: Target): Float64Array {
    const { sheets } = this.#body, forces = new Float64Array(3 * sheets.length), H = new Float64Array(9);
    sheets.forEach(({ node, normal, loads }, sheet) => {
      if (loads.pressures.length === 0) return;
      const pressure = sumOf(loads.pressures, vectorAt(this.mesh.coordinates, node), target) / this.#law.law.mu;
      cofactors(deformationGradient(gradients.subarray(9 * node, 9 * node + 9)), H);
      forces.set(times(applyTensor(H, 0, normal), -pressure), 3 * sheet);
    });
    return forces;
  }

  #respond(gradients: Float64Array, node: number, components: number[]): HyperelasticPoint {
    const F = deformationGradient(gradients.subarray(9 * node, 9 * node + 9));
    requirePositiveVolume(determinant(F), this.mesh.coordinates, 3 * node, 3);
    return this.#law.at(F, components);
  }

  #motion(gradients: Float64Array, target: Target): Motion {
    const { coordinates } = this.mesh, { sheets, places } = this.#body, { mu } = this.#law.law, force = this.#bodyForce;
    const stresses = new Float64Array(this.size), displacements = new Float64Array(3 * places.length);
    this.motionAt.forEach((at, node) =>
      stresses.set(this.#respond(gradients, node, []).stress.map((value) => value / mu), at)
    );
    const tractions = this.#pressures(gradients, target).map((value, t) => {
      const { node, loads } = sheets[Math.floor(t / 3)];
      return value + sumOf(loads.tractions[t % 3], vectorAt(coordinates, node), target) / mu;
    });
    for (const [k, own] of this.#held) {
      const { node, loads } = sheets[Math.floor(own.at(-1)! / 3)];
      displacements[k] = loads.displacement[k % 3]!(vectorAt(coordinates, node), target);
    }
    const body = force &&
      coordinates.map((_, k) => force[k % 3](vectorAt(coordinates, Math.floor(k / 3)), target) / mu);
    return this.#motions.solve({ gradients, stresses, tractions, displacements, body });
  }

  #gradients(unknowns: Float64Array): Float64Array {
    return unknowns.map((value) => value / this.#length);
  }

  residual(unknowns: Float64Array, target: Target): Float64Array {
    return this.#motion(this.#gradients(unknowns), target).gradients.map((value, k) =>
      unknowns[k] - this.#length * value
    );
  }

  /** The tangent is never formed. It is the identity for a linear solid, and GMRES takes its products. */
  linearise(unknowns: Float64Array, target: Target): Tangent {
    const base = this.#gradients(unknowns),
      { mu } = this.#law.law,
      displacements = new Float64Array(3 * this.#body.places.length);
    const moduli = this.motionAt.map((_, node) => this.#respond(base, node, ALL).tangent.map((value) => value / mu));
    const apply = (gradients: Float64Array): Float64Array => {
      // Cofactors are quadratic in F, so their central difference is exact.
      const [tractions, opposite] = [0.5, -0.5].map((factor) =>
        this.#pressures(base.map((value, k) => value + factor * gradients[k]), target)
      );
      const stresses = new Float64Array(this.size);
      addScaled(tractions, -1, opposite);
      moduli.forEach((A, node) => {
        for (let m = 0; m < 9; m++) {
          for (let n = 0; n < 9; n++) stresses[9 * node + m] += A[9 * m + n] * gradients[9 * node + n];
        }
      });
      return this.#motions.solve({ gradients, stresses, tractions, displacements }).gradients.map((value, k) =>
        gradients[k] - value
      );
    };
    const solve = async (right: Float64Array): Promise<Float64Array> => {
      const { solution, converged } = await gmres(apply, right, KRYLOV);
      if (!converged) {
        throw new ConvergenceError("the tangent is nearly singular, as at a limit load or a buckling load");
      }
      return solution;
    };
    return { solve, sign: 1, iterative: true };
  }

  accept(unknowns: Float64Array, target: Target): Snapshot {
    const body = this.#body,
      gradients = this.#gradients(unknowns),
      motion = this.#motion(gradients, target),
      { displacements } = motion;
    const inner = motion.displacementInside(
      this.motionAt.slice(body.places.length).map((at) => vectorAt(this.mesh.coordinates, at / 9)),
    );
    const nodes = this.motionAt.map((at, node) =>
      samplePoint(
        inner[node - body.places.length] ?? vectorAt(displacements, node),
        gradients.subarray(at, at + 9),
        this.#law,
      )
    );
    const probes = body.probes.map(({ position, place }) =>
      samplePoint(
        place ? surfaceDisplacement(body, displacements, place) : motion.displacementInside([position])[0],
        multiply(1, nodes.length, 9, this.#motions.basis.weights(position), gradients),
        this.#law,
      )
    );
    return {
      nodes,
      probes,
      faces: sampleFaces(body, displacements, motion.tractions.map((value) => value * this.#law.law.mu)),
    };
  }
}
