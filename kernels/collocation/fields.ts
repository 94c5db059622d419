/** Stresses on the boundary and fields at probes, for any stiffness. */
import { type Stiffness, strainFrom, stressFrom } from "../base/anisotropy/stiffness.ts";
import type { Collocation, ElasticGreenFunction, Place, Source } from "../base/collocation/mod.ts";
import { layerMatrix } from "../base/collocation/mod.ts";
import { recoverGradient, stateAt } from "../base/collocation/recovery.ts";
import { NODAL_BASES } from "../base/collocation/spaces.ts";
import { multiplyVector } from "../base/dense/general.ts";
import { Patch, SHAPES, STRIDE } from "../base/elements.ts";
import { elementBalls } from "../base/locator.ts";
import { type LoadCase, type Model, modelPoint, remoteTranslation, userPoint } from "../base/model.ts";
import { contract, dot, minus, plus, type Symmetric, times, type Vector, vectorAt } from "../base/vector.ts";
import { ZoneFinder } from "../base/zone_finder.ts";
import { nodeStresses } from "./node_stress.ts";

/** A model with its operator. Stiffnesses are by zone, in the model's unit of stress. */
export interface Setting {
  model: Model;
  collocation: Collocation;
  greens: ElasticGreenFunction[];
  stiffnesses: Stiffness[];
}

/** Elements whose normals at a node have a smaller cosine make an edge or a corner there. */
const SMOOTH = 0.9;
/** Probes may lie close to a surface, where the integrals cancel. */
const PROBE_TOLERANCE = 1e-8;

/** The remote stress, and the remote displacement at a point, as one zone sees them in the model's units. */
export function remoteField({ model, stiffnesses }: Setting, loads: LoadCase, zone: number): {
  stress: Symmetric;
  displacement(x: Vector): Vector;
} {
  const { unbounded } = model.zones[zone], shift = unbounded ? remoteTranslation(model, loads) : vectorAt([0, 0, 0], 0);
  const stress = loads.remoteStress.map((value) => unbounded ? value / model.stress : 0) as Symmetric;
  const strain = strainFrom(stiffnesses[zone], stress);
  return { stress, displacement: (x) => times(minus(contract(strain, userPoint(model, x)), shift), 1 / model.length) };
}

/** The stress at node a of each boundary element, in the zone behind it, at 6 (STRIDE element + a) in the user's units. */
export function boundaryStresses(setting: Setting, loads: LoadCase, state: Float64Array): Float64Array {
  const { model, collocation, greens, stiffnesses } = setting, { boundaryCount } = model, patch = new Patch();
  const stresses = new Float64Array(6 * STRIDE * boundaryCount), balls = elementBalls(model);
  const lips = new Set(model.ties);
  const onCrack = new Set(
    model.nodes.filter((_, slot) => slot >= STRIDE * boundaryCount || lips.has(model.carriers[slot])),
  );
  model.zones.forEach(({ unbounded }, zone) => {
    const layers = collocation.layers(zone), uses: (Place & { slot: number; normal: Vector })[] = [];
    for (let element = 0; element < boundaryCount; element++) {
      const { nodes, corners } = SHAPES[model.kinds[element]],
        middle = 1 / (6 - corners),
        sign = layers.signs![element];
      if (sign === 0) continue;
      nodes.forEach(([u, v], a) => {
        const inset = { element, u: u + 1e-4 * (middle - u), v: v + 1e-4 * (middle - v) }, slot = STRIDE * element + a;
        uses.push({ element, u, v, slot, normal: times(patch.load(model, element).at(inset.u, inset.v).normal, sign) });
        if (sign < 0) return;
        stresses.set(stressFrom(stiffnesses[zone], recoverGradient(layers, stiffnesses[zone], state, inset)), 6 * slot);
      });
    }
    const sharp = [...Map.groupBy(uses, ({ slot }) => model.nodes[slot])].filter(([node, own]) =>
      !onCrack.has(node) && own.some(({ normal }) => dot(normal, own[0].normal) < SMOOTH)
    );
    const sources = sharp.map(([node, places]): Source => ({
      position: vectorAt(model.coordinates, node),
      places,
      scale: balls[4 * places[0].element + 3],
    }));
    const remote = remoteField(setting, loads, zone).stress;
    const elastic = { layers, boundaryCount, unbounded, stiffness: stiffnesses[zone], kernel: greens[zone].stress };
    nodeStresses(elastic, sources).forEach(({ far, gain, near }, k) => {
      const distant = gain(multiplyVector(far, state).map((value, p) => value + remote[p]));
      const stress = near(state).map((value, p) => value + distant[p]);
      for (const { element, slot } of sharp[k][1]) if (model.back[element] === zone) stresses.set(stress, 6 * slot);
    });
  });
  return stresses.map((value) => value * model.stress);
}

/** The total field at points of the body, in the user's units. `stresses` is from `boundaryStresses`. */
export function probeFields(
  setting: Setting,
  loads: LoadCase,
  state: Float64Array,
  stresses: Float64Array,
  probes: Vector[],
): { displacement: Vector; stress: Symmetric }[] {
  const { model, collocation, greens, stiffnesses } = setting, finder = new ZoneFinder(model);
  const shapes = new Float64Array(STRIDE), shift = remoteTranslation(model, loads);
  return probes.map((probe) => {
    const position = modelPoint(model, probe),
      { zone, foot } = finder.locate(position),
      layers = collocation.layers(zone);
    const inUserUnits = (stress: Symmetric): Symmetric => stress.map((value) => value * model.stress) as Symmetric;
    if (!foot) {
      const remote = remoteField(setting, loads, zone);
      const [u, s] = [greens[zone].value, greens[zone].stress].map((kernel) =>
        multiplyVector(layerMatrix(layers, kernel, [{ position }], PROBE_TOLERANCE), state)
      );
      return {
        displacement: plus(shift, plus(vectorAt(u, 0), remote.displacement(position)), model.length),
        stress: inUserUnits(remote.stress.map((value, p) => value + s[p]) as Symmetric),
      };
    }
    const displacement = plus(shift, stateAt(layers, state, foot)[0], model.length),
      basis = NODAL_BASES[model.kinds[foot.element]];
    if (model.back[foot.element] !== zone) {
      const gradient = recoverGradient(layers, stiffnesses[zone], state, foot);
      return { displacement, stress: inUserUnits(stressFrom(stiffnesses[zone], gradient)) };
    }
    basis.evaluate(foot.u, foot.v, shapes);
    const stress = [0, 1, 2, 3, 4, 5].map((p) =>
      basis.nodes.reduce((sum, _, a) => sum + shapes[a] * stresses[6 * (STRIDE * foot.element + a) + p], 0)
    );
    return { displacement, stress: stress as Symmetric };
  });
}
