import { invertSmall } from "./dense/small.ts";
import { evaluate, Patch, STRIDE } from "./elements.ts";
import { surfaceRule } from "./gauss.ts";
import type { Model } from "./model.ts";
import type { Panels, SlotVector } from "./system.ts";
import { cross, minus, plus, type Vector, vectorAt } from "./vector.ts";

/** The motion u = a + w x (x - centre), as a and then w. */
export type Motion = ArrayLike<number>;

export function rigidDisplacement(motion: Motion, offset: Vector): Vector {
  return plus(vectorAt(motion, 0), cross(vectorAt(motion, 1), offset));
}

/** Adds a force and its moment about the centre, which is the transpose of `rigidDisplacement`. */
export function addWrench(wrench: Float64Array, force: Vector, offset: Vector): void {
  const moment = cross(offset, force);
  for (let i = 0; i < 3; i++) wrench[i] += force[i], wrench[3 + i] += moment[i];
}

/** Slots with, for each, the integral of its shape function and of that function times x - centre. */
interface Moments {
  slots: Int32Array;
  values: Float64Array;
}

function packMoments(moments: Map<number, number[]>): Moments {
  return { slots: Int32Array.from(moments.keys()), values: Float64Array.from([...moments.values()].flat()) };
}

/** The rigid motions of a set of panels, and their integrals against the fields on those panels. */
export class RigidSurface {
  readonly centre: Vector;
  readonly area: number;
  #displacements: Moments;
  #tractions: Moments;
  /** In the form of moments too: 1 and x - centre at each node. */
  #nodes: Moments;
  #inverseMass: Float64Array;

  constructor(panels: Panels, members: Int32Array, centre?: Vector) {
    const first = 4 * members[0], patch = new Patch();
    this.centre = centre ?? [panels.balls[first], panels.balls[first + 1], panels.balls[first + 2]];
    const nodes = new Map<number, number[]>(),
      shapes = new Map<number, number[]>(),
      tractions = new Map<number, number[]>();
    let area = 0;
    for (const panel of members) {
      const { shape } = patch.load(panels, panel);
      const entries = (map: Map<number, number[]>, slot: number): number[] =>
        map.get(slot) ?? map.set(slot, [0, 0, 0, 0]).get(slot)!;
      const targets = Array.from({ length: shape.nodeCount }, (_, a) => {
        const slot = panels.slots[STRIDE * panel + a];
        nodes.set(slot, [1, ...minus(vectorAt(panels.coordinates, panels.nodes[STRIDE * panel + a]), this.centre)]);
        return { sums: entries(shapes, slot), functions: shape.functions, a };
      });
      for (let a = 0; a < shape.tractionCount && panels.tractionSlot[panel] >= 0; a++) {
        targets.push({ sums: entries(tractions, panels.tractionSlot[panel] + a), functions: shape.tractions, a });
      }
      patch.integrate(surfaceRule(shape.corners, shape.quadratic ? 8 : 4), (u, v, share) => {
        area += share;
        for (const { sums, functions, a } of targets) {
          const weight = share * evaluate(functions, a, u, v);
          sums[0] += weight;
          for (let i = 0; i < 3; i++) sums[1 + i] += weight * (patch.position[i] - this.centre[i]);
        }
      });
    }
    this.area = area;
    [this.#nodes, this.#displacements, this.#tractions] = [nodes, shapes, tractions].map(packMoments);
    const mass = new Float64Array(36);
    for (let k = 0; k < 6; k++) {
      const motion = new Float64Array(6).fill(1, k, k + 1), { values } = this.#displacements;
      for (let s = 0; 4 * s < values.length; s++) {
        const u = rigidDisplacement(motion, vectorAt(this.#nodes.values.subarray(4 * s + 1), 0));
        addMoments(mass.subarray(6 * k), values, 4 * s, u, 0);
      }
    }
    this.#inverseMass = invertSmall(6, mass);
  }

  /** The integrals of the displacement, or of the traction, against the six motions. */
  integrals(field: "displacement" | "traction" | "nodal", vector: SlotVector): Float64Array {
    const { slots, values } = this.#moments(field), wrench = new Float64Array(6);
    for (let s = 0; s < slots.length; s++) addMoments(wrench, values, 4 * s, vector, 3 * slots[s]);
    return wrench;
  }

  /** Adds `scale` times the transpose of `integrals`. For "nodal", that is the motion itself at each node. */
  add(field: "displacement" | "traction" | "nodal", motion: Motion, scale: number, vector: SlotVector): void {
    const { slots, values: m } = this.#moments(field), [a0, a1, a2, w0, w1, w2] = Array.from(motion, (v) => scale * v);
    for (let s = 0, k = 0; s < slots.length; s++, k += 4) {
      vector[3 * slots[s]] += m[k] * a0 + w1 * m[k + 3] - w2 * m[k + 2];
      vector[3 * slots[s] + 1] += m[k] * a1 + w2 * m[k + 1] - w0 * m[k + 3];
      vector[3 * slots[s] + 2] += m[k] * a2 + w0 * m[k + 2] - w1 * m[k + 1];
    }
  }

  /** The motion whose integrals against the six motions are the given ones. */
  fit(integrals: Float64Array): Float64Array {
    return integrals.map((_, i) => integrals.reduce((sum, value, j) => sum + this.#inverseMass[6 * i + j] * value, 0));
  }

  /** Takes the best-fitting rigid motion out of the displacement, and returns it. */
  remove(vector: SlotVector): Float64Array {
    const motion = this.fit(this.integrals("displacement", vector));
    this.add("nodal", motion, -1, vector);
    return motion;
  }

  #moments(field: "displacement" | "traction" | "nodal"): Moments {
    return field === "nodal" ? this.#nodes : field === "traction" ? this.#tractions : this.#displacements;
  }
}

function addMoments(wrench: Float64Array, m: Float64Array, k: number, vector: ArrayLike<number>, at: number): void {
  const x = vector[at], y = vector[at + 1], z = vector[at + 2];
  wrench[0] += m[k] * x, wrench[1] += m[k] * y, wrench[2] += m[k] * z;
  wrench[3] += m[k + 2] * z - m[k + 3] * y,
    wrench[4] += m[k + 3] * x - m[k + 1] * z,
    wrench[5] += m[k + 1] * y - m[k + 2] * x;
}

/** The whole boundary of each bounded zone. The unbounded zone has no rigid motion, and so no entry. */
export function zoneBoundaries(model: Model, panels: Panels): (RigidSurface | undefined)[] {
  const members = model.zones.map((): number[] => []);
  for (let panel = 0; panel < panels.meshedCount; panel++) {
    if (panels.element[panel] < model.boundaryCount) members[panels.zone[panel]].push(panel);
  }
  return model.zones.map((zone, z) =>
    zone.unbounded ? undefined : new RigidSurface(panels, Int32Array.from(members[z]))
  );
}
