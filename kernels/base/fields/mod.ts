import { addScaled, F64, shared } from "../arrays.ts";
import { evaluateVector } from "../elements.ts";
import { type Model, modelPoint, remoteTranslation, strainOf } from "../model.ts";
import { PanelField } from "../multipole/elastic_sources.ts";
import type { Pool } from "../pool/mod.ts";
import { rigidDisplacement, zoneBoundaries } from "../rigid.ts";
import type { SlotVector, SystemMessage } from "../system.ts";
import { contract, minus, plus, type Symmetric, times, type Vector, vectorAt } from "../vector.ts";
import { ZoneFinder } from "../zone_finder.ts";
import { bodyFields, type BodyLoadCase, freeStrain, particularSlots } from "./body_field.ts";
import { interiorFields } from "./interior.ts";
import { PROBE } from "./probe_kernel.ts";
import { stressOf, surfaceStress } from "./surface_stress.ts";

/** The total field at a point, in the user's units. */
export interface PointField {
  zone: number;
  displacement: Vector;
  stress: Symmetric;
}

/** One solved load case. */
export interface Solved {
  model: Model;
  system: SystemMessage;
  loads: BodyLoadCase;
  solution: SlotVector;
}

/** The fields at points in the user's coordinates: inside the body or on its surfaces, and undefined outside. */
export async function fieldsAt(
  pool: Pool,
  { model, system, loads, solution }: Solved,
  probes: Vector[],
): Promise<(PointField | undefined)[]> {
  if (probes.length === 0) return [];
  const { panels, accuracy } = system,
    finder = new ZoneFinder(model),
    points = probes.map((probe) => modelPoint(model, probe));
  const locations = points.map((point) => finder.locate(point)),
    inner = [...points.keys()].filter((k) => locations[k].zone >= 0 && !locations[k].foot);
  // Each zone's rigid motion is known inside it without integration.
  const deformation = shared(F64, solution), boundaries = zoneBoundaries(model, panels);
  if (loads.body) addScaled(deformation, -1, particularSlots(model, panels, loads));
  const motions = boundaries.map((surface) => surface?.remove(deformation));
  const zones = Int32Array.from(inner, (k) => locations[k].zone), rank = new Map(inner.map((k, index) => [k, index]));
  const sums = await interiorFields(
    pool,
    panels,
    deformation,
    accuracy.operator,
    shared(F64, inner.flatMap((k) => points[k])),
    zones,
  );
  const added = await bodyFields(pool, system, loads, inner.map((k) => points[k]), zones);
  const panelOf = new Map<string, number>(),
    field = new PanelField(panels, solution),
    shift = remoteTranslation(model, loads);
  for (let panel = 0; panel < panels.meshedCount; panel++) {
    panelOf.set(`${panels.element[panel]} ${panels.zone[panel]}`, panel);
  }
  return locations.map(({ zone, foot }, k) => {
    if (zone < 0) return undefined;
    const { mu, nu, unbounded } = model.zones[zone];
    let displacement: Vector, stress: Symmetric;
    if (foot) {
      displacement = evaluateVector(field.load(panelOf.get(`${foot.element} ${zone}`)!).displacement, foot.u, foot.v);
      // On an edge or a node, each element that meets there has its own stress.
      const feet = finder.locator.within(points[k], foot.distance + 1e-6 * finder.locator.balls[4 * foot.element + 3]);
      const stresses = feet.filter(({ element }) => panelOf.has(`${element} ${zone}`))
        .map(({ element, u, v }) =>
          surfaceStress(
            field.load(panelOf.get(`${element} ${zone}`)!),
            ...inset(field, u, v),
            nu,
            freeStrain(loads, zone),
          )
        );
      stress = stresses[0].map((_, c) => stresses.reduce((sum, own) => sum + own[c], 0) / stresses.length) as Symmetric;
    } else {
      const values = sums.subarray(PROBE * rank.get(k)!);
      displacement = vectorAt(values, 0), stress = stressOf(values.subarray(3), nu);
      const own = added[rank.get(k)!];
      if (own) {
        displacement = plus(displacement, own.displacement);
        stress = stress.map((value, c) => value + own.stress[c]) as Symmetric;
      }
      if (!unbounded) {
        displacement = plus(
          displacement,
          rigidDisplacement(motions[zone]!, minus(points[k], boundaries[zone]!.centre)),
        );
      }
    }
    const remote = loads.remoteStress.map((value) => unbounded && !foot ? value : 0) as Symmetric;
    const far = times(contract(strainOf(model.zones[zone], remote), points[k]), model.length / model.stress);
    return {
      zone,
      displacement: plus(plus(shift, far), displacement, model.length / Math.sqrt(mu)),
      stress: stress.map((value, c) => value * Math.sqrt(mu) * model.stress + remote[c]) as Symmetric,
    };
  });
}

/** Moves a point a hair towards its element's middle, off any corner where a quarter-point map degenerates. */
export function inset({ patch }: PanelField, u: number, v: number): [number, number] {
  const middle = 1 / (6 - patch.shape.corners);
  return [u + 1e-4 * (middle - u), v + 1e-4 * (middle - v)];
}
