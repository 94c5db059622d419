/** A body in plane stress or plane strain, isotropic or not, or an isotropic solid of revolution. */
import { multiplyVector } from "../dense/general.ts";
import { invertSmall, solveSmall } from "../dense/small.ts";
import { KIND, type Mesh, MeshBuilder } from "../mesh.ts";
import {
  type LineModel,
  PlaneConditions,
  type PlaneConditionSpec,
  type PlaneKernel,
  PlaneLocator,
  PlaneOperator,
  selectOuterLines,
  stressOf,
  tractionOf,
} from "../plane/mod.ts";
import type { StressSpec } from "../problem.ts";
import type { Symmetric, Vector } from "../vector.ts";
import {
  BALANCE,
  type Body,
  type BoundaryState,
  type CollocatedBody,
  type Site,
  unbalanced,
  type Whereabouts,
} from "./body.ts";
import type { DipoleKernel } from "./cell_integrator.ts";

/** All the conditions of a problem, with the values of one pattern. */
export interface PlanePattern {
  conditions: PlaneConditionSpec[];
  remote_stress?: StressSpec;
  /** For each entry of `zones`: a uniform force per volume. */
  bodyForces?: (number[] | undefined)[];
}

/** The displacement on the boundary is taken this share of an element's length inside it. */
const INSET = 1e-7;

/** A displacement in equilibrium with a body force, and its values and tractions on all lines. */
interface Particular {
  at(x: number): number[];
  state: BoundaryState;
}

/** u = a (x - x0)^2 / 2, where the stiffness against waves along x takes a to minus the force. */
function particularSolution(
  { slots: { list }, width }: PlaneOperator,
  kernel: PlaneKernel,
  force: number[],
): Particular {
  const c = kernel.stiffness, a = solveSmall(2, [-c[0], -c[3], -c[12], -c[15]], force), state = new Float64Array(width);
  const middle = list.reduce((sum, { x }) => sum + x, 0) / list.length;
  const at = (x: number): number[] => [...a].map((value) => value * (x - middle) ** 2 / 2);
  list.forEach((slot, k) => {
    const motion = [0, 0, a[0] * (slot.x - middle), a[1] * (slot.x - middle), 0, 0];
    state.set([...at(slot.x), ...tractionOf(stressOf(kernel, motion), slot)], 4 * k);
  });
  return { at, state };
}

export class PlaneBody implements CollocatedBody {
  readonly dimension = 2;
  readonly origin: Vector = [0, 0, 0];
  readonly length = 1;
  readonly stateSize: number;
  readonly zoneSources: number[];
  readonly patterns: number;
  readonly unknowns: number;
  readonly sites: Site[];
  #operator: PlaneOperator;
  #locator: PlaneLocator;
  #known: Float64Array[];
  #conditionLines: number[][];
  /** For each pattern: the strains xx, yy and twice xy far away. */
  #remoteStrains: Float64Array[];
  /** By pattern and zone. */
  #particular: (Particular | undefined)[][];

  constructor(mesh: Mesh, private model: LineModel, private kernels: PlaneKernel[], patterns: PlanePattern[]) {
    const conditions = patterns.map((pattern) => new PlaneConditions(mesh, model, pattern));
    const operator = this.#operator = new PlaneOperator(model, kernels, conditions[0].held);
    this.#known = conditions.map((own) => operator.known(own)), this.#locator = new PlaneLocator(model);
    this.#particular = patterns.map(({ bodyForces }) =>
      model.zones.map(({ source }, zone) =>
        bodyForces?.[source] && particularSolution(operator, kernels[zone], bodyForces[source])
      )
    );
    this.#known.forEach((known, pattern) => {
      if (operator.imbalance(known, (motion) => this.#bodyWork(pattern, motion)) > BALANCE) throw unbalanced();
    });
    this.#conditionLines = patterns[0].conditions.map(({ surface }) =>
      selectOuterLines(mesh, model, surface, "conditions")
    );
    const stiffness = kernels[Math.max(0, model.zones.findIndex(({ unbounded }) => unbounded))].stiffness;
    // A uniform radial strain brings an equal hoop strain.
    const hoop = (i: number, j: number): number => model.axisymmetric && j === 0 ? stiffness[4 * i + 2] : 0;
    const inPlane = [0, 1, 3].flatMap((i) => [0, 1, 3].map((j) => stiffness[4 * i + j] + hoop(i, j)));
    this.#remoteStrains = patterns.map(({ remote_stress: { xx = 0, yy = 0, xy = 0 } = {} }) =>
      solveSmall(3, inPlane, [xx, yy, xy])
    );
    this.stateSize = operator.width, this.unknowns = operator.size, this.patterns = patterns.length;
    this.zoneSources = model.zones.map(({ source }) => source);
    this.sites = operator.points.map(({ x, y, zone }) => ({ position: [x, y, 0], zone }));
  }

  /** The work of the body forces on a rigid motion, which the particular tractions balance, and its bound. */
  #bodyWork(pattern: number, { zones, values }: PlaneOperator["motions"][0]): [number, number] {
    let work = 0, most = 0;
    for (const { slot, zone, element, weight } of this.#operator.points) {
      const state = zones.includes(zone) ? this.#particular[pattern][zone]?.state : undefined;
      for (let i = 0; i < 2 && state; i++) {
        const force = (this.model.back[element] === zone ? -weight : weight) * state[4 * slot + 2 + i];
        work += force * values[2 * slot + i], most += Math.abs(force);
      }
    }
    return [work, most];
  }

  /** The strain of the Green's function, from its stress. */
  dipoleKernel(zone: number): DipoleKernel {
    const kernel = this.kernels[zone], field = new Float64Array(12);
    const kept = this.model.axisymmetric ? [0, 1, 2, 3] : [0, 1, 3], n = kept.length;
    const b = invertSmall(n, kept.flatMap((i) => kept.map((j) => kernel.stiffness[4 * i + j])));
    for (let k = n * (n - 1); k < n * n; k++) b[k] *= Math.SQRT1_2;
    return (x, y, radius, out) => {
      kernel.field(x, y, radius, field);
      for (let k = 0, row = 0; k < n; k++, row += n) {
        let alongX = 0, alongY = 0;
        for (let j = 0; j < n; j++) {
          alongX += b[row + j] * field[2 + kept[j]], alongY += b[row + j] * field[8 + kept[j]];
        }
        out[k] = alongX, out[n + k] = alongY;
      }
    };
  }

  locate([x, y]: Vector): Whereabouts {
    const { zone, feet } = this.#locator.locate([x, y]), { lines } = this.#operator.slots;
    return {
      zone,
      onBoundary: feet.length > 0,
      get clearance(): number {
        return lines.reduce(
          (least, line) => (line.moveNear([x, y]), Math.min(least, Math.hypot(line.x - x, line.y - y))),
          Infinity,
        );
      },
    };
  }

  /** A point that is on a zone's boundary or beyond it, moved just inside. */
  #inside(zone: number, x: number, y: number): [number, number] {
    const { feet } = this.#locator.locate([x, y], zone), moved: [number, number] = [0, 0];
    let outermost = -Infinity;
    for (const { element, u } of feet) {
      const line = this.#operator.slots.lines[element].at(u), inset = INSET * line.length;
      const sign = this.model.back[element] === zone ? 1 : -1, nx = sign * line.nx, ny = sign * line.ny;
      outermost = Math.max(outermost, (x - line.x) * nx + (y - line.y) * ny + inset);
      moved[0] += (line.x - inset * nx) / feet.length, moved[1] += (line.y - inset * ny) / feet.length;
    }
    return outermost > 0 ? moved : [x, y];
  }

  rows(zone: number, positions: Vector[]): Float64Array {
    const rows = new Float64Array(2 * positions.length * this.stateSize);
    positions.forEach(([x, y], k) =>
      rows.set(this.#operator.integrals(zone, ...this.#inside(zone, x, y), 2), 2 * k * this.stateSize)
    );
    return rows;
  }

  /** The field of a body force is its particular solution, less what the boundary's integrals make of that. */
  incident(pattern: number, { position: [x, y], zone }: Site): number[] {
    const own = this.#particular[pattern][zone];
    if (own) {
      return [...multiplyVector(this.rows(zone, [[x, y, 0]]), own.state)].map((value, i) => own.at(x)[i] - value);
    }
    const [xx, yy, shear] = this.#remoteStrains[pattern];
    return this.model.zones[zone].unbounded ? [xx * x + shear / 2 * y, shear / 2 * x + yy * y] : [0, 0];
  }

  translation(): number[] {
    return [0, 0];
  }

  solve(pattern: number, extra?: Float64Array): BoundaryState {
    const incident = Float64Array.from(this.sites.flatMap((site) => this.incident(pattern, site)));
    return this.#operator.solve(this.#known[pattern], incident.map((value, k) => value + (extra?.[k] ?? 0))).state;
  }

  respond(incident: Float64Array): Float64Array {
    return this.#operator.respond(incident, incident.length / (2 * this.sites.length));
  }

  surfaceStress(state: BoundaryState, [x, y]: Vector): Symmetric {
    const site = this.#locator.locate([x, y]), motion = multiplyVector(this.#operator.influence(site), state);
    const [xx, yy, zz, xy] = stressOf(this.kernels[site.zone], motion, this.#operator.radius(x));
    return [xx, yy, zz, 0, 0, xy];
  }

  surfacePoints(): Vector[] {
    return this.#operator.slots.lines.map((line) => [line.at(0.5).x, line.y, 0]);
  }

  resultants(state: BoundaryState): number[][] {
    const { starts, list } = this.#operator.slots;
    return this.#conditionLines.map((elements) => {
      const wrench = [0, 0, 0, 0, 0, 0];
      for (const element of elements) {
        for (let slot = starts[element]; slot < starts[element + 1]; slot++) {
          const { x, y, weight } = list[slot], fx = weight * state[4 * slot + 2], fy = weight * state[4 * slot + 3];
          wrench[0] += fx, wrench[1] += fy, wrench[5] += x * fy - y * fx;
        }
      }
      return this.model.axisymmetric ? [0, 2 * Math.PI * wrench[1], 0, 0, 0, 0] : wrench;
    });
  }

  surface(state: BoundaryState): ReturnType<Body["surface"]> {
    const builder = new MeshBuilder(), displacement: number[] = [], { slots } = this.#operator;
    slots.lines.forEach((line, element) => {
      const nodes = (line.quadratic ? [0, 1, 0.5] : [0, 1]).map((u) => {
        for (const i of [0, 1]) {
          displacement.push(
            slots.smoothBlend(element, u, i).reduce((sum, [slot, share]) => sum + share * state[4 * slot + i], 0),
          );
        }
        return builder.addNode(line.at(u).x, line.y, 0);
      });
      builder.addElement(line.quadratic ? KIND.line3 : KIND.line2, nodes);
    });
    return { mesh: builder.build(), displacement: Float64Array.from(displacement) };
  }
}
