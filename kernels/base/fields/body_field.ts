/** The fields of weight, body forces and thermal expansion, in the scale of the slots. */
import { multiplyVector } from "../dense/general.ts";
import { invertSmall } from "../dense/small.ts";
import { SHAPES, STRIDE } from "../elements.ts";
import type { LoadCase, Model } from "../model.ts";
import type { Pool } from "../pool/mod.ts";
import { FORCE_FIELD, strainIndex } from "../potentials/kernels.ts";
import { type NewtonOptions, newtonPotential } from "../potentials/newton.ts";
import { PanelIntegrals } from "../potentials/panel_integrals.ts";
import type { VolumeSource } from "../potentials/volume_source.ts";
import type { Panels, SlotVector, SystemMessage } from "../system.ts";
import { contract, dot, minus, norm, plus, type Symmetric, times, type Vector, vectorAt } from "../vector.ts";
import { stressOf, VOIGT } from "./surface_stress.ts";

/** What acts evenly throughout a zone, and the point about which its particular solution is taken. */
export interface UniformLoad {
  force: Vector;
  freeStrain: number;
  centre: Vector;
}

/** A load case with body loads, which all cases share: one entry for each zone, and the forces that need cells. */
export type BodyLoadCase = LoadCase & { body?: { uniform: UniformLoad[]; source?: VolumeSource; direct: boolean } };

export type Field = { displacement: Vector; stress: Symmetric };

export function freeStrain({ body }: BodyLoadCase, zone: number): number {
  return body?.uniform[zone].freeStrain ?? 0;
}

/**
 * The field of a bar that hangs along the force b, with s the distance along it and p the offset across it:
 * the stress is -|b| s along b alone, and u = -(|b| / E) [(s^2 + nu p^2) b / (2 |b|) - nu s p]. Free expansion adds no stress.
 */
export function particularAt({ force, freeStrain, centre }: UniformLoad, nu: number, point: Vector): Field {
  const r = minus(point, centre), size = norm(force), axis = times(force, size > 0 ? 1 / size : 0);
  const s = dot(axis, r), across = plus(r, axis, -s);
  const sag = plus(times(axis, (s * s + nu * dot(across, across)) / 2), across, -nu * s);
  return {
    displacement: plus(times(r, freeStrain), sag, -size / (2 + 2 * nu)),
    stress: VOIGT.map(([i, k]) => -size * s * axis[i] * axis[k]) as Symmetric,
  };
}

/** The particular solutions on the boundaries of their zones. They leave cracks closed. */
export function particularSlots(model: Model, panels: Panels, { body }: BodyLoadCase): SlotVector {
  const slots = new Float64Array(3 * panels.slotCount), integrals = new PanelIntegrals(panels), { patch } = integrals;
  for (let panel = 0; body && panel < panels.meshedCount; panel++) {
    if (panels.element[panel] >= model.boundaryCount) continue;
    const zone = panels.zone[panel],
      load = body.uniform[zone],
      { nodeCount, tractionCount } = SHAPES[panels.kinds[panel]];
    for (let a = STRIDE * panel; a < STRIDE * panel + nodeCount; a++) {
      slots.set(
        particularAt(load, panels.nu[zone], vectorAt(panels.coordinates, panels.nodes[a])).displacement,
        3 * panels.slots[a],
      );
    }
    if (norm(load.force) === 0) continue;
    const inverse = invertSmall(tractionCount, integrals.mass(panel, "fluxes").flatMap((row) => [...row]));
    for (let i = 0; i < 3; i++) {
      const sums = integrals.againstFluxes(
        panel,
        () => contract(particularAt(load, panels.nu[zone], patch.position).stress, patch.normal)[i],
      );
      multiplyVector(inverse, sums).forEach((value, a) =>
        slots[3 * (panels.tractionSlot[panel] + a) + i] = panels.sign[panel] * value
      );
    }
  }
  return slots;
}

export function newtonOptions({ accuracy, panels }: SystemMessage, direct: boolean): NewtonOptions {
  return { tolerance: accuracy.operator, precision: accuracy.precision, direct, nu: panels.nu };
}

/** The particular solution plus the Newton potential at points inside zones. It is empty without body loads. */
export async function bodyFields(
  pool: Pool,
  system: SystemMessage,
  { body }: BodyLoadCase,
  points: Vector[],
  zones: Int32Array,
): Promise<Field[]> {
  if (!body) return [];
  const options = { ...newtonOptions(system, body.direct), precision: "f64" as const };
  const newton = body.source &&
    await newtonPotential(pool, body.source, { points: Float64Array.from(points.flat()), zones }, options);
  return points.map((point, k) => {
    const nu = system.panels.nu[zones[k]], own = particularAt(body.uniform[zones[k]], nu, point);
    if (!newton) return own;
    const field = newton.subarray(FORCE_FIELD * k),
      strain = Array.from({ length: 9 }, (_, j) => field[strainIndex(j % 3, j / 3 | 0)]);
    return {
      displacement: plus(own.displacement, vectorAt(field, 0)),
      stress: stressOf(strain, nu).map((value, c) => value + own.stress[c]) as Symmetric,
    };
  });
}
