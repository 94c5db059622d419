/**
 * Hyperelastic solids from a surface mesh and loose interior points, total Lagrangian. The unknowns are the
 * displacement gradients at all nodes, times the body's size. They must equal those of the motion that they cause.
 * A nearly incompressible law adds the mean stress over mu at each node, likewise times that size.
 */
import { addScaled, innerProduct } from "../../base/arrays.ts";
import { MAX_LU_SIZE, multiply } from "../../base/dense/general.ts";
import { InputError } from "../../base/errors.ts";
import { cofactors, determinant, hyperelastic, HyperelasticPoint } from "../../base/materials/hyperelastic.ts";
import { MeshBuilder } from "../../base/mesh.ts";
import type { Model } from "../../base/model.ts";
import type { ProblemMessage } from "../../base/problem.ts";
import type { Target } from "../../base/stepping/mod.ts";
import { times, vectorAt } from "../../base/vector.ts";
import { balanced } from "../balance.ts";
import { type Formulation, requirePositiveVolume, type Snapshot, type Tangent } from "../formulation.ts";
import { compileBodyForce, type Load, sumOf } from "../loads.ts";
import type { FiniteStrainProblem } from "../spec.ts";
import { type SolidBody, solidBody } from "./body.ts";
import { applyTensor, type Motion, MotionSolver } from "./motion.ts";
import { deformationGradient, sampleFaces, samplePoint, surfaceDisplacement } from "./sample.ts";
import { iterativeTangent } from "./tangent.ts";

/** The entries that the dense matrices may have together: 2 GB. */
const MAX_ENTRIES = 2.5e8;
/** Beyond this ratio of the bulk to the shear modulus, the mean stress is an unknown. Newton's steps then keep the volume. */
const MIXED_FROM = 3;
/**
 * The most lambda / mu of Kelvin's solution. Much more, and it hardly sees a pressure in a cavity; much less leaves a
 * singular pressure to the interpolant.
 */
const MAX_LAMBDA = 2;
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
  #mixed: boolean;
  /** lambda / mu of Kelvin's solution. */
  #lambda: number;
  #solver?: MotionSolver;

  constructor(message: ProblemMessage<FiniteStrainProblem>, model: Model) {
    const { problem } = message, name = problem.zones[0].material, spec = problem.materials[name];
    if (spec.law === undefined) {
      throw new InputError(`materials.${name}: a solid needs a hyperelastic law. Give the key law.`);
    }
    this.#law = new HyperelasticPoint(hyperelastic(spec));
    const { lambda, mu, bulk } = this.#law.law;
    this.#mixed = bulk > MIXED_FROM * mu, this.#lambda = Math.min(lambda / mu, this.#mixed ? MAX_LAMBDA : Infinity);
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
    this.size = (this.#mixed ? 10 : 9) * count, this.#length = model.length;
  }

  get #motions(): MotionSolver {
    return this.#solver ??= new MotionSolver(this.#body, this.#lambda, this.#held, !!this.#bodyForce);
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

  /** Where a node's mean stress is among the unknowns. */
  #meanAt(node: number): number {
    return 9 * this.motionAt.length + node;
  }

  /** `state` holds the unknowns over the body's size. */
  #respond(state: Float64Array, node: number, components: number[]): HyperelasticPoint {
    const F = deformationGradient(state.subarray(9 * node, 9 * node + 9));
    requirePositiveVolume(determinant(F), this.mesh.coordinates, 3 * node, 3);
    return this.#law.at(F, components, this.#mixed ? this.#law.law.mu * state[this.#meanAt(node)] : undefined);
  }

  #forces(target: Target): Float64Array | undefined {
    const { coordinates } = this.mesh, force = this.#bodyForce;
    return force && coordinates.map((_, k) => force[k % 3](vectorAt(coordinates, Math.floor(k / 3)), target));
  }

  #motion(gradients: Float64Array, target: Target): Motion {
    const { coordinates } = this.mesh, { sheets, places } = this.#body, { mu } = this.#law.law;
    const stresses = new Float64Array(9 * this.motionAt.length), displacements = new Float64Array(3 * places.length);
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
    const body = this.#forces(target)?.map((value) => value / mu);
    return this.#motions.solve({ gradients, stresses, tractions, displacements, body });
  }

  #gradients(unknowns: Float64Array): Float64Array {
    return unknowns.map((value) => value / this.#length);
  }

  residual(unknowns: Float64Array, target: Target): Float64Array {
    const state = this.#gradients(unknowns), residual = state.slice(), { mu, bulk } = this.#law.law;
    this.#motion(state, target).gradients.forEach((value, k) => residual[k] -= value);
    for (let node = 0, k = this.#meanAt(0); k < this.size; node++, k++) {
      residual[k] = this.#respond(state, node, []).volumeStrain - state[k] * mu / bulk;
    }
    return residual.map((value) => value * this.#length);
  }

  linearise(unknowns: Float64Array, target: Target): Tangent {
    const base = this.#gradients(unknowns), { mu, bulk } = this.#law.law;
    const points = this.motionAt.map((_, node) => {
      const { tangent, volumeSlope } = this.#respond(base, node, ALL);
      return { moduli: tangent.map((value) => value / mu), volumeSlope: volumeSlope.slice() };
    });
    // Cofactors are quadratic in F, so their central difference is exact.
    const tractions = (change: Float64Array): Float64Array => {
      const [ahead, behind] = [0.5, -0.5].map((factor) =>
        this.#pressures(base.map((value, k) => value + factor * change[k]), target)
      );
      return addScaled(ahead, -1, behind), ahead;
    };
    return iterativeTangent(this.#motions, { points, compliance: mu / bulk, tractions });
  }

  accept(unknowns: Float64Array, target: Target): Snapshot {
    const body = this.#body,
      gradients = this.#gradients(unknowns),
      motion = this.#motion(gradients, target),
      { displacements } = motion;
    const means = gradients.subarray(this.#meanAt(0)).map((value) => value * this.#law.law.mu);
    const inner = motion.displacementInside(
      this.motionAt.slice(body.places.length).map((at) => vectorAt(this.mesh.coordinates, at / 9)),
    );
    const nodes = this.motionAt.map((at, node) =>
      samplePoint(
        inner[node - body.places.length] ?? vectorAt(displacements, node),
        gradients.subarray(at, at + 9),
        this.#law,
        means[node],
      )
    );
    const probes = body.probes.map(({ position, place }) => {
      const weights = this.#motions.basis.weights(position);
      return samplePoint(
        place ? surfaceDisplacement(body, displacements, place) : motion.displacementInside([position])[0],
        multiply(1, nodes.length, 9, weights, gradients),
        this.#law,
        this.#mixed ? innerProduct(weights, means) : undefined,
      );
    });
    const faces = sampleFaces(body, displacements, motion.tractions.map((value) => value * this.#law.law.mu));
    const forces = this.#forces(target);
    return { nodes, probes, faces: balanced(faces, forces ? this.#motions.totalOf(forces) : [0, 0, 0]) };
  }
}
