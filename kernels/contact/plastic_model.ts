/**
 * Elastoplastic contact as one fixed point in the eigenstress w. The upward sweep of w gives the residual shape; contact
 * with that shape gives the pressure; the downward sweep gives the strain; and the material returns the next w.
 */
import { AndersonMixer } from "../base/anderson.ts";
import { extremes } from "../base/half_space/grid.ts";
import type { Subsurface } from "../base/half_space/subsurface.ts";
import type { VolumeOperator } from "../base/half_space/volume_operator.ts";
import type { Material, MaterialSpec } from "../base/materials/mod.ts";
import type { Attempt, StepResult, Target } from "../base/stepping/mod.ts";
import {
  CONTACT_COLUMNS,
  type ContactModel,
  contactRow,
  type Setting,
  type Snapshot,
  subtract,
  untouched,
} from "./model.ts";
import type { ContactState } from "./normal_contact.ts";
import { elasticLimit, PlasticZone, type ZoneState } from "./plastic_zone.ts";

export interface PlasticSnapshot extends Snapshot {
  zone: ZoneState;
  load: number;
  /** How the last step changed the load factor and the eigenstress. It predicts the next. */
  trend: { load: number; eigenstress: Float64Array };
}

/** Iterates that are mixed. More cost memory, and save few iterations. */
const MIXED = 10;
/** Contact is solved this much more closely than the fixed point so far, or its error would mislead the mixing. */
const INNER_SHARE = 0.01;
/** Layers below the plastic zone that each iteration looks at. The last iteration looks at all. */
const MARGIN = 2;
/** A step is given up if its residual has not halved in this many iterations. */
const PATIENCE = 80;

export class PlasticContact implements ContactModel<PlasticSnapshot> {
  columns = [...CONTACT_COLUMNS, "residual_depth", "plastic_volume", "max_plastic_strain"];
  #operator: VolumeOperator;
  #zone: PlasticZone;
  #state: PlasticSnapshot;
  #trial?: Snapshot & { eigenstress: Float64Array };

  constructor(private setting: Setting, material: Material, private spec: MaterialSpec) {
    const { grid, layers, solid } = this.#operator = setting.operator!;
    this.#zone = new PlasticZone(material, elasticLimit(spec), solid, grid.points, layers);
    this.#state = {
      ...untouched(setting),
      zone: this.#zone.accepted,
      load: 0,
      trend: { load: 0, eigenstress: new Float64Array() },
    };
  }

  /** Whether the last layer has yielded, so that the zone may go deeper than the grid. */
  get reachesBottom(): boolean {
    let reached = false;
    this.#zone.forEachYielded((_node, _strain, layer) => reached ||= layer === this.#operator.layers.count - 1);
    return reached;
  }

  attempt({ load, dt }: Target): Attempt {
    const { contact, heights, control, limits } = this.setting, { tolerance, maxIterations } = limits;
    const zone = this.#zone, mixer = new AndersonMixer(MIXED), { trend } = this.#state;
    const onward = trend.load ? Math.max(0, Math.min(2, (load - this.#state.load) / trend.load)) : 0;
    let eigenstress: Float64Array = zone.accepted.eigenstress.map((value, k) => value + onward * trend.eigenstress[k]);
    let guess: ContactState = this.#state, residual = 1, best = { residual: Infinity, iterations: 0 };
    zone.reset();
    for (let iterations = 1;; iterations++) {
      this.#setSources(eigenstress);
      const shape = this.#operator.surfaceDisplacement(),
        inner = INNER_SHARE * Math.max(tolerance, Math.min(residual, 0.01));
      const found = contact.solve(subtract(heights, shape), control(load), { tolerance: inner, maxIterations }, guess);
      if (!found.converged) return { converged: false, iterations, residual: found.residual };
      const scale = this.spec.yield_stress ??
        Math.max(extremes(found.pressure)[1], ...extremes(eigenstress).map(Math.abs).filter(Number.isFinite));
      const compare = (): { image: Float64Array; fault: Float64Array } => {
        const image = zone.trialEigenstress(), fault = image.slice();
        for (let k = 0; k < eigenstress.length; k++) fault[k] -= eigenstress[k];
        residual = largestStress(fault) / (scale || 1);
        return { image, fault };
      };
      let result: ReturnType<typeof compare> | undefined, whole = iterations === 1;
      for (const { layer, strain } of this.#operator.fields({ pressure: found.pressure })) {
        zone.respond(layer, strain, dt);
        if (whole || layer + 1 < zone.depth + MARGIN) continue;
        result = compare();
        if (residual > tolerance) break;
        whole = true, result = undefined;
      }
      const { image, fault } = result ?? compare(), { pressure, gap, offset } = guess = found;
      limits.watch?.(iterations, residual);
      if (residual <= tolerance && found.residual <= tolerance) {
        this.#trial = { pressure, gap, offset, residual: shape, eigenstress };
        return { converged: true, iterations, residual };
      }
      if (residual < best.residual / 2) best = { residual, iterations };
      if (!Number.isFinite(residual) || iterations >= Math.min(maxIterations, best.iterations + PATIENCE)) {
        return { converged: false, iterations, residual };
      }
      eigenstress = mixer.next(image, fault);
    }
  }

  accept({ load }: Target): StepResult {
    const { eigenstress, ...surface } = this.#trial!, before = this.#state, { grid, layers } = this.#operator;
    this.#zone.accept(eigenstress);
    const zone = this.#zone.accepted,
      change = zone.eigenstress.map((value, k) => value - (before.zone.eigenstress[k] ?? 0));
    this.#state = { ...surface, zone, load, trend: { load: load - before.load, eigenstress: change } };
    let nodes = 0, largest = 0;
    this.#zone.forEachYielded((_, strain, layer) => {
      nodes += layer === 0 || layer === layers.count - 1 ? 0.5 : 1, largest = Math.max(largest, strain);
    });
    const volume = nodes * layers.spacing * grid.area / grid.points;
    return {
      row: [...contactRow(grid, this.setting.heights, surface), extremes(surface.residual)[1], volume, largest],
    };
  }

  save(): PlasticSnapshot {
    return this.#state;
  }

  restore(state: PlasticSnapshot): void {
    this.#state = state;
    this.#zone.reset(state.zone);
  }

  subsurface(): Subsurface {
    const { pressure, zone: { eigenstress } } = this.#state;
    this.#zone.reset();
    this.#setSources(eigenstress);
    return {
      operator: this.#operator,
      tractions: { pressure },
      eigenstress: (layer, planes) => this.#zone.spread(eigenstress, layer, planes),
      extra: [{ name: "plastic_strain", components: 1, values: this.#zone.equivalentStrain() }],
    };
  }

  #setSources(eigenstress: Float64Array): void {
    this.#operator.setSources(this.#zone.depth, (layer, planes) => this.#zone.spread(eigenstress, layer, planes));
  }
}

/** The largest sqrt(3/2 s : s) among Mandel tensors that follow one another. It bounds their von Mises stresses. */
function largestStress(tensors: Float64Array): number {
  let largest = 0;
  for (let k = 0; k < tensors.length; k += 6) {
    let square = 0;
    for (let c = 0; c < 6; c++) square += tensors[k + c] ** 2;
    largest = Math.max(largest, square);
  }
  return Math.sqrt(1.5 * largest);
}
