/** Elastic materials in the plane, and their kernels. */
import { symmetricEigen } from "../dense/small.ts";
import { InputError } from "../errors.ts";
import { anisotropicKernel } from "./anisotropic_kernel.ts";
import { kelvinKernel, type PlaneKernel } from "./kernel.ts";
import type { LineModel } from "./line.ts";
import { ringKernel } from "./ring_kernel.ts";
import type { OrthotropicSpec } from "../materials/spec.ts";
import type { PlaneMaterialSpec, PlaneState } from "./specs.ts";

/** The logarithm of a plane kernel vanishes at this many diagonals of the model, so its single layer is definite. */
const REFERENCE_LENGTH = 4;

/** The compliance in the plane, and the stress zz that unit stresses xx, yy and xy bring with them. */
export interface PlaneCompliance {
  compliance: number[];
  across: number[];
}

/** Row k gives the stress 11, 22 or 12 in the material's axes from xx, yy and xy. Its transpose turns strains back. */
export function stressRotation(degrees = 0): number[][] {
  const c = Math.cos(degrees * Math.PI / 180), s = Math.sin(degrees * Math.PI / 180);
  return [[c * c, s * s, 2 * c * s], [s * s, c * c, -2 * c * s], [-c * s, c * s, c * c - s * s]];
}

function orthotropicCompliance(spec: OrthotropicSpec, plane: PlaneState, place: string): PlaneCompliance {
  const { E1, E2, G12, nu12, E3 = E2, nu13 = nu12, nu23, angle } = spec, turn = stressRotation(angle);
  if (plane === "strain" && nu23 === undefined) throw new InputError(`${place}.orthotropic: plane strain needs nu23.`);
  const own = [[1 / E1, -nu12 / E1, 0], [-nu12 / E1, 1 / E2, 0], [0, 0, 1 / G12]];
  const sum = (term: (k: number) => number): number => term(0) + term(1) + term(2), axes = [0, 1, 2];
  const across = axes.map((j) => plane === "strain" ? E3 * (nu13 / E1 * turn[0][j] + nu23! / E2 * turn[1][j]) : 0);
  const entry = (i: number, j: number): number =>
    sum((k) => sum((l) => turn[k][i] * own[k][l] * turn[l][j])) - across[i] * across[j] / E3;
  return { compliance: axes.flatMap((i) => axes.map((j) => entry(i, j))), across };
}

export function planeCompliance(spec: PlaneMaterialSpec, plane: PlaneState, place: string): PlaneCompliance {
  const { E, nu, orthotropic, compliance } = spec;
  if (+(E !== undefined) + +!!orthotropic + +!!compliance !== 1 || (E === undefined) !== (nu === undefined)) {
    throw new InputError(`${place}: give E and nu; or orthotropic; or compliance.`);
  }
  const result = compliance ? { compliance: compliance.flat(), across: [0, 0, 0] } : orthotropicCompliance(
    orthotropic ?? { E1: E!, E2: E!, G12: E! / (2 + 2 * nu!), nu12: nu!, nu23: nu },
    plane,
    place,
  );
  const b = result.compliance, skew = Math.hypot(b[1] - b[3], b[2] - b[6], b[5] - b[7]);
  if (skew > 1e-9 * Math.hypot(...b) || !(symmetricEigen(3, b)[0].value > 0)) {
    throw new InputError(
      `${place}: these constants give no stable solid; the compliance must be symmetric and positive.`,
    );
  }
  return result;
}

/** `length` is the diagonal of the model. */
export function planeKernel(spec: PlaneMaterialSpec, plane: PlaneState, length: number, place: string): PlaneKernel {
  if (plane === "axisymmetric" && spec.E === undefined) {
    throw new InputError(`${place}: an axisymmetric body must be isotropic; give E and nu.`);
  }
  const { compliance, across } = planeCompliance(spec, plane, place), { E, nu } = spec;
  if (E === undefined || nu === undefined) return anisotropicKernel(compliance, REFERENCE_LENGTH * length, across);
  const mu = E / (2 + 2 * nu);
  return plane === "axisymmetric"
    ? ringKernel(mu, nu)
    : kelvinKernel(mu, nu, plane === "stress", REFERENCE_LENGTH * length);
}

/** The kernel of each zone of a model. */
export function zoneKernels(
  { zones, length }: LineModel,
  problem: { materials: Record<string, PlaneMaterialSpec>; zones: { material: string }[]; plane: PlaneState },
): PlaneKernel[] {
  return zones.map(({ source }) => {
    const { material } = problem.zones[source];
    return planeKernel(problem.materials[material], problem.plane, length, `materials.${material}`);
  });
}
