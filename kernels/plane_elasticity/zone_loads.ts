/** Loads that act through a zone: remote stress, body force and thermal expansion. */
import { bodyForceOf } from "../base/body_loads.ts";
import { solveSmall } from "../base/dense/small.ts";
import { InputError } from "../base/errors.ts";
import { compileFormula, type Formula } from "../base/formula.ts";
import type { Mesh } from "../base/mesh.ts";
import type { FreeMotion } from "../base/plane/free_motions.ts";
import { planeCompliance, stressRotation } from "../base/plane/materials.ts";
import { MOTION_SIZE, type PlaneKernel, type PlaneOperator, type Point } from "../base/plane/mod.ts";
import { Region } from "../base/plane/region.ts";
import type { PlaneProblem } from "./problem.ts";

/** The strains xx, yy and twice xy. */
type Strain = ArrayLike<number>;

function uniformMotion(strain: Strain, [x, y]: Point): Float64Array {
  const shear = strain[2] / 2;
  return Float64Array.of(strain[0] * x + shear * y, shear * x + strain[1] * y, strain[0], shear, shear, strain[1]);
}

/** In a section the hoop strain equals the radial one. */
function remoteStrain({ stiffness: c }: PlaneKernel, { plane, remote_stress: stress = {} }: PlaneProblem): Strain {
  const matrix = [0, 4, 12].flatMap((k) => [c[k] + (plane === "axisymmetric" ? c[k + 2] : 0), c[k + 1], c[k + 3]]);
  return solveSmall(3, matrix, [stress.xx ?? 0, stress.yy ?? 0, stress.xy ?? 0]);
}

/** The strain that leaves a heated zone without stress in its plane, and the stress zz that plane strain then leaves. */
function freeExpansion(problem: PlaneProblem, source: number): { strain: Strain; across: number } {
  const { material: name, temperature = 0 } = problem.zones[source], material = problem.materials[name];
  const { expansion = 0, orthotropic, E = orthotropic?.E3 ?? orthotropic?.E2 ?? 0 } = material;
  if (problem.plane === "axisymmetric" && Array.isArray(expansion)) {
    throw new InputError(`materials.${name}.expansion: an axisymmetric body must be isotropic; give one number.`);
  }
  const [first, second, third] = [0, 1, 2].map((i) =>
    temperature * (Array.isArray(expansion) ? expansion[i] : expansion)
  );
  const turn = stressRotation(orthotropic?.angle), { across } = planeCompliance(material, problem.plane, name);
  return {
    strain: across.map((share, j) => first * turn[0][j] + second * turn[1][j] + third * share),
    across: problem.plane === "strain" ? -E * third : 0,
  };
}

export class ZoneLoads {
  /** The state of the zone's free expansion, if it is heated. The rest of the solution obeys Somigliana's identity. */
  readonly expanded?: Float64Array;
  /** The stress zz of the free expansion. */
  readonly across: number;
  #expansion: Strain;
  #remote: Strain;
  #kernel: PlaneKernel;
  #forces: { region: Region; force: ((point: number[]) => number)[] }[] = [];
  /** A point of the zone. Its expansion is about this point's foot on the axis, in a section, or else about itself. */
  #centre: Point;

  constructor(private operator: PlaneOperator, problem: PlaneProblem, mesh: Mesh, zone: number) {
    const { model, slots: { list } } = operator, { source, unbounded } = model.zones[zone];
    const { uniform, formulas } = bodyForceOf(problem, source), own = operator.points.find((at) => at.zone === zone)!;
    this.#kernel = operator.kernels[zone], this.#centre = [own.x, own.y];
    this.#remote = unbounded ? remoteStrain(this.#kernel, problem) : [0, 0, 0];
    ({ strain: this.#expansion, across: this.across } = freeExpansion(problem, source));
    if (problem.zones[source].temperature) {
      const state = this.expanded = new Float64Array(operator.width);
      list.forEach(({ element, x, y }, slot) => {
        if (element < model.boundaryCount) state.set(this.expansionAt([x, y]).subarray(0, 2), 4 * slot);
      });
    }
    const add = (parts: Formula[], cells?: Mesh): number =>
      this.#forces.push({
        region: new Region(model, zone, cells),
        force: parts.map((part) => compileFormula(part, ["x", "y"], `zones[${source + 1}].body_force`)),
      });
    if (uniform.some((value) => value !== 0)) add(uniform);
    if (formulas) add(formulas, mesh);
  }

  /** Visits each point of a rule for the body force, by its offset from the given point, with its share of the force. */
  #visitForces(point: Point, visit: (dx: number, dy: number, fx: number, fy: number, area: number) => void): void {
    const at = [0, 0];
    for (const { region, force } of this.#forces) {
      region.integrate(point, (dx, dy, area) => {
        at[0] = point[0] + dx, at[1] = point[1] + dy;
        visit(dx, dy, area * force[0](at), area * force[1](at), area);
      });
    }
  }

  expansionAt([x, y]: Point): Float64Array {
    return uniformMotion(this.#expansion, [
      x - (this.operator.model.axisymmetric ? 0 : this.#centre[0]),
      y - this.#centre[1],
    ]);
  }

  /** The motion that the remote stress and the body force cause in an infinite solid. Its first `count` entries hold. */
  incidentAt(point: Point, count = MOTION_SIZE): Float64Array {
    const motion = uniformMotion(this.#remote, point), values = new Float64Array(36), gradient = values.subarray(12);
    const kernel = this.#kernel;
    this.#visitForces(point, (dx, dy, fx, fy) => {
      kernel.field(dx, dy, point[0], values);
      if (count > 2) kernel.gradient(dx, dy, point[0], gradient);
      for (let k = 0; k < count; k++) motion[k] += values[6 * k] * fx + values[6 * k + 1] * fy;
    });
    return motion;
  }

  /** The work of the body force on a free motion, and the most that a force of its size could do. */
  work({ at }: FreeMotion): [number, number] {
    const sums: [number, number] = [0, 0], [x, y] = this.#centre;
    this.#visitForces(this.#centre, (dx, dy, fx, fy, area) => {
      const radius = this.operator.model.axisymmetric ? x + dx : 1, [ux, uy] = at(x + dx, y + dy);
      sums[0] += radius * (fx * ux + fy * uy), sums[1] += radius * Math.sign(area) * (Math.abs(fx) + Math.abs(fy));
    });
    return sums;
  }
}
