/** Conditions and body forces, in the plane and in space, as functions of the undeformed position and the load. */
import { symmetricEigen } from "../base/dense/small.ts";
import { InputError } from "../base/errors.ts";
import { compileFormula, type Formula } from "../base/formula.ts";
import type { Target } from "../base/stepping/mod.ts";
import { cross, distance, minus, times, type Vector, vectorAt } from "../base/vector.ts";
import type { ConditionSpec } from "./spec.ts";

export type Load = (position: ArrayLike<number>, target: Target) => number;

/** A value is multiplied by the load factor, unless its formula says itself how it depends on `load` or `t`. */
export function compileLoad(formula: Formula, place: string): Load {
  const evaluate = compileFormula(formula, ["x", "y", "z", "load", "t"], place);
  const explicit = /\b(load|t)\b/.test(String(formula));
  return (position, { load, time }) =>
    (explicit ? 1 : load) * evaluate([position[0], position[1], position[2] ?? 0, load, time]);
}

/** The loads on one boundary element. Tractions are dead, per undeformed area; pressures follow the deformed surface. */
export interface FaceLoads {
  /** The conditions that name it, counted from 0. */
  conditions: number[];
  displacement: (Load | undefined)[];
  tractions: Load[][];
  pressures: Load[];
}

export function sumOf(loads: Load[], position: ArrayLike<number>, target: Target): number {
  return loads.reduce((sum, load) => sum + load(position, target), 0);
}

/**
 * The loads of each face, given by its nodes. `select` gives the faces of a condition. Forces add up; a later
 * displacement replaces an earlier.
 */
export function resolveLoads(
  { coordinates, dimension, faces }: { coordinates: ArrayLike<number>; dimension: 2 | 3; faces: number[][] },
  conditions: ConditionSpec[],
  select: (condition: number, place: string) => Iterable<number>,
): FaceLoads[] {
  const loads = faces.map((): FaceLoads => ({
    conditions: [],
    displacement: [],
    tractions: [[], [], []],
    pressures: [],
  }));
  conditions.forEach((condition, k) => {
    const place = `conditions[${k + 1}]`, { displacement, ux, uy, uz, traction, pressure } = condition;
    for (const [key, list] of Object.entries({ displacement, traction })) {
      requireLength(list, dimension, `${place}.${key}`);
    }
    if (uz !== undefined && dimension === 2) throw new InputError(`${place}.uz: the body is plane.`);
    const fixed = (displacement ?? [ux, uy, uz]).map((value, i) =>
      value === undefined ? undefined : compileLoad(value, `${place}.${displacement ? "displacement" : `u${"xyz"[i]}`}`)
    );
    const forces = (traction ?? []).map((value) => compileLoad(value, `${place}.traction`));
    const pressures = pressure === undefined ? [] : [compileLoad(pressure, `${place}.pressure`)];
    for (const face of select(k, `${place}.surface`)) {
      loads[face].conditions.push(k), loads[face].pressures.push(...pressures);
      fixed.forEach((load, i) => load && (loads[face].displacement[i] = load));
      forces.forEach((load, i) => loads[face].tractions[i].push(load));
    }
  });
  for (const { conditions: own, displacement } of loads) {
    const lost = own.find((k) => conditions[k].traction?.some((value, i) => value !== 0 && displacement[i]));
    if (lost !== undefined) {
      throw new InputError(`conditions[${lost + 1}].traction: it acts in a direction in which the surface is held.`);
    }
  }
  requireSupport(coordinates, dimension, faces, loads);
  return loads;
}

export function requireLength(list: unknown[] | undefined, dimension: number, place: string): void {
  if (list && list.length !== dimension) {
    throw new InputError(`${place}: it has ${list.length} components, but the body has ${dimension} dimensions.`);
  }
}

/** Throws if the prescribed displacements leave a rigid motion free. */
function requireSupport(
  coordinates: ArrayLike<number>,
  dimension: number,
  faces: number[][],
  loads: FaceLoads[],
): void {
  const origin = vectorAt(coordinates, faces[0][0]),
    count = 3 * dimension - 3,
    products = new Float64Array(count * count);
  const size = faces.reduce((most, [node]) => Math.max(most, distance(origin, vectorAt(coordinates, node))), 0);
  faces.forEach((nodes, face) =>
    loads[face].displacement.forEach((_, i) => {
      const axis = [0, 1, 2].map((k) => +(k === i)) as Vector;
      for (const node of nodes) {
        const turn = cross(times(minus(vectorAt(coordinates, node), origin), 1 / size), axis);
        const modes = dimension === 2 ? [axis[0], axis[1], turn[2]] : [...axis, ...turn];
        modes.forEach((a, r) => modes.forEach((b, s) => products[r * count + s] += a * b));
      }
    })
  );
  const modes = symmetricEigen(count, products);
  if (modes[0].value > 1e-12 * modes[count - 1].value) return;
  const free = [..."xyz".slice(0, dimension)].find((_, i) => products[i * (count + 1)] === 0);
  throw new InputError(
    `conditions: the body is free to ${free ? `move along ${free}` : "turn"}. Prescribe more displacements.`,
  );
}

export function compileBodyForce(components: Formula[] | undefined, dimension: number): Load[] | undefined {
  requireLength(components, dimension, "body_force");
  return components?.map((value) => compileLoad(value, "body_force"));
}
