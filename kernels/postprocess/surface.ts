import { evaluateVector, SHAPES, STRIDE } from "../base/elements.ts";
import { freeStrain } from "../base/fields/body_field.ts";
import { inset, type Solved } from "../base/fields/mod.ts";
import { surfaceStress } from "../base/fields/surface_stress.ts";
import type { Mesh } from "../base/mesh.ts";
import { type Model, remoteTranslation } from "../base/model.ts";
import { PanelField } from "../base/multipole/elastic_sources.ts";
import { VTK_TENSOR_ORDER, type VtkField } from "../base/vtk.ts";

/** The model's elements in the user's coordinates, with the fields on them. */
export interface SurfaceResult {
  mesh: Omit<Mesh, "groups">;
  pointFields: VtkField[];
  cellFields: VtkField[];
}

/** The surfaces that the user named. Stages that remesh keep groups of their own, whose names start with #. */
export function namedSurfaces({ groups }: Model): Model["groups"] {
  return groups.filter(({ name }) => !name.startsWith("#"));
}

export function vonMises(s: ArrayLike<number>): number {
  return Math.sqrt(
    ((s[0] - s[1]) ** 2 + (s[1] - s[2]) ** 2 + (s[2] - s[0]) ** 2) / 2 + 3 * (s[3] ** 2 + s[4] ** 2 + s[5] ** 2),
  );
}

/**
 * An interface shows the zone behind it. Points are not shared between zones, or between the lips of a crack mouth.
 * `stresses`, if the solver has its own, holds a Symmetric in the user's units for each entry of the model's `nodes`.
 */
export function surfaceResult(solved: Solved, stresses?: Float64Array): SurfaceResult {
  const { model, system: { panels }, loads, solution } = solved;
  const count = model.kinds.length, panelOf = new Int32Array(count), starts = new Int32Array(count + 1);
  panels.element.forEach((e, panel) => panels.zone[panel] === model.back[e] && (panelOf[e] = panel));
  model.kinds.forEach((kind, e) => starts[e + 1] = starts[e] + SHAPES[kind].nodeCount);
  // A point is a slot or, on a crack front, a node.
  const pointOf = new Int32Array(panels.slotCount + model.coordinates.length / 3).fill(-1),
    items = new Int32Array(starts[count]);
  let points = 0;
  for (let e = 0; e < count; e++) {
    for (let a = 0; a < starts[e + 1] - starts[e]; a++) {
      const slot = panels.slots[STRIDE * panelOf[e] + a],
        key = slot < 0 ? panels.slotCount + model.nodes[STRIDE * e + a] : slot;
      items[starts[e] + a] = pointOf[key] < 0 ? pointOf[key] = points++ : pointOf[key];
    }
  }
  const bounded = model.boundaryCount > 0,
    coordinates = new Float64Array(3 * points),
    shift = remoteTranslation(model, loads);
  const [displacement, opening, stress, visits] = [3 * +bounded, 3, 6 * +bounded, +bounded].map((width) =>
    new Float32Array(width * points)
  );
  const traction = new Float32Array(3 * count), field = new PanelField(panels, solution);
  for (let e = 0; e < count; e++) {
    const { mu, nu } = model.zones[model.back[e]],
      toLength = model.length / Math.sqrt(mu),
      toStress = model.stress * Math.sqrt(mu);
    const boundary = e < model.boundaryCount, { nodes, corners } = SHAPES[model.kinds[e]];
    if (boundary) {
      traction.set(
        evaluateVector(field.load(panelOf[e]).traction, 1 / (6 - corners), 1 / (6 - corners)).map((t) => toStress * t),
        3 * e,
      );
    }
    for (let a = 0; a < nodes.length; a++) {
      const point = items[starts[e] + a], slot = panels.slots[STRIDE * panelOf[e] + a];
      for (let i = 0; i < 3; i++) {
        coordinates[3 * point + i] = model.origin[i] +
          model.length * model.coordinates[3 * model.nodes[STRIDE * e + a] + i];
        if (boundary) displacement[3 * point + i] = toLength * solution[3 * slot + i] + shift[i];
        else if (slot >= 0) opening[3 * point + i] = toLength * solution[3 * slot + i];
      }
      if (!boundary) continue;
      const own = stresses?.subarray(6 * (STRIDE * e + a)) ??
          surfaceStress(field, ...inset(field, ...nodes[a]), nu, freeStrain(loads, model.back[e]))
            .map((value) => toStress * value),
        share = 1 / ++visits[point];
      VTK_TENSOR_ORDER.forEach((c, k) => stress[6 * point + k] += share * (own[c] - stress[6 * point + k]));
    }
  }
  const crack = new Int32Array(count);
  model.cracks.forEach(({ firstElement, endElement }, k) => crack.fill(k + 1, firstElement, endElement));
  const onBoundary: VtkField[] = [
    { name: "displacement", components: 3, values: displacement },
    { name: "stress", components: 6, values: stress },
    { name: "von_mises", components: 1, values: visits.map((_, point) => vonMises(stress.subarray(6 * point))) },
  ];
  return {
    mesh: { coordinates, kinds: model.kinds, elements: { starts, items } },
    pointFields: [
      ...bounded ? onBoundary : [],
      ...model.cracks.length ? [{ name: "opening", components: 3, values: opening }] : [],
    ],
    cellFields: [
      { name: "zone", components: 1, values: model.back.map((zone) => model.zones[zone].source + 1) },
      { name: "crack", components: 1, values: crack },
      ...bounded ? [{ name: "traction", components: 3, values: traction }] : [],
    ],
  };
}
