/** A three-dimensional body, on the state layout of the collocation assembler. */
import { range } from "../arrays.ts";
import { loadedElements, prescribedState } from "../collocation/elastic_loads.ts";
import { type Layout, layOut } from "../collocation/layout.ts";
import { Collocation, kelvin, layerMatrix, type Layers, type Place, type Source } from "../collocation/mod.ts";
import { shapeGradients } from "../collocation/node_gradient.ts";
import { solveSmall } from "../dense/small.ts";
import { evaluate, Patch, SHAPES, STRIDE } from "../elements.ts";
import { stressOf } from "../fields/surface_stress.ts";
import { surfaceRule } from "../gauss.ts";
import { type Foot, Locator } from "../locator.ts";
import { MeshBuilder } from "../mesh.ts";
import { heldComponents, type Model, remoteTranslation, strainOf, userPoint } from "../model.ts";
import { addWrench } from "../rigid.ts";
import { contract, minus, plus, type Symmetric, times, type Vector, vectorAt } from "../vector.ts";
import { ZoneFinder } from "../zone_finder.ts";
import {
  BALANCE,
  type Body,
  type BoundaryState,
  type CollocatedBody,
  type Site,
  unbalanced,
  type Whereabouts,
} from "./body.ts";
import { type DipoleKernel, kelvinDipole } from "./cell_integrator.ts";

/** A point this close to an element, in its radii, lies on it. */
const ON_ELEMENT = 1e-5;

/** A point at which displacement is wanted, and the nearest point of its zone's boundary. */
export interface Target extends Source {
  foot?: Foot;
}

/** The model's load cases are the patterns. */
export class SolidBody implements Body {
  readonly dimension = 3;
  readonly origin: Vector;
  readonly length: number;
  readonly stateSize: number;
  readonly zoneSources: number[];
  readonly patterns: number;
  #finder: ZoneFinder;
  #locators: Locator[] = [];
  #patch = new Patch();

  constructor(
    readonly model: Model,
    readonly tolerance: number,
    readonly layout: Layout = layOut(model, 3, {
      held: heldComponents(model, model.cases[0]),
      loaded: loadedElements(model),
    }),
  ) {
    this.origin = model.origin, this.length = model.length, this.stateSize = layout.stateSize;
    this.zoneSources = model.zones.map(({ source }) => source), this.patterns = model.cases.length;
    this.#finder = new ZoneFinder(model);
  }

  dipoleKernel(zone: number): DipoleKernel {
    return kelvinDipole(this.model.zones[zone].mu * this.model.stress, this.model.zones[zone].nu);
  }

  locate(position: Vector): Whereabouts {
    const { zone, foot } = this.#finder.locate(position), { locator } = this.#finder;
    return {
      zone,
      onBoundary: foot !== undefined,
      get clearance(): number {
        return locator.nearest(position)?.distance ?? Infinity;
      },
    };
  }

  layers(zone: number): Layers & { signs: Int32Array } {
    const { model, layout } = this;
    return {
      ...layout,
      surface: model,
      signs: model.back.map((own, e) => model.front[e] === zone ? -1 : +(own === zone)),
    };
  }

  target({ position, zone }: Site): Target {
    const { model } = this, { balls } = this.#finder.locator;
    const locator = this.#locators[zone] ??= new Locator(
      model,
      range(0, model.boundaryCount).filter((e) => model.back[e] === zone || model.front[e] === zone),
      balls,
    );
    const foot = locator.nearest(position), reach = foot ? ON_ELEMENT * balls[4 * foot.element + 3] : 0;
    if (!foot || foot.distance > reach) return { position, foot };
    const snapped: Vector = [...this.#patch.load(model, foot.element).at(foot.u, foot.v).position];
    return { position: snapped, foot, places: locator.within(snapped, reach) };
  }

  /** Visits the first state entry and the value of each function of a field, at a point of an element. */
  shapes(field: "values" | "fluxes", { element, u, v }: Place, visit: (entry: number, value: number) => void): void {
    const { functions, nodeCount } = SHAPES[this.model.kinds[element]], { layout } = this;
    for (let a = 0; a < nodeCount; a++) {
      const index = layout[field].indices[STRIDE * element + a];
      if (index >= 0) visit(3 * (index + (field === "fluxes" ? layout.values.count : 0)), evaluate(functions, a, u, v));
    }
  }

  interpolate(field: "values" | "fluxes", place: Place, state: BoundaryState): Vector {
    const sum: Vector = [0, 0, 0];
    this.shapes(field, place, (entry, value) => sum.forEach((_, i) => sum[i] += value * state[entry + i]));
    return sum;
  }

  /**
   * A translation of the boundary moves a bounded zone with it, and leaves an unbounded one at rest. What the integrals
   * miss of that is given to the nearest point of the boundary: on it, this is the free term and the principal value.
   */
  rows(zone: number, positions: Vector[]): Float64Array {
    const { mu, nu, unbounded } = this.model.zones[zone], { stateSize, layout } = this;
    const targets = positions.map((position) => this.target({ position, zone }));
    const rows = layerMatrix(this.layers(zone), kelvin(mu, nu).value, targets, this.tolerance);
    targets.forEach(({ foot }, t) => {
      for (let k = 0; k < 9 && foot; k++) {
        const at = (3 * t + (k / 3 | 0)) * stateSize + k % 3;
        let missing = +(k % 4 === 0 && !unbounded);
        for (let index = 0; index < layout.values.count; index++) missing -= rows[at + 3 * index];
        this.shapes("values", foot, (entry, value) => rows[at + entry] += missing * value);
      }
    });
    return rows;
  }

  incident(pattern: number, { position, zone }: Site): number[] {
    const { zones, cases, stress } = this.model;
    if (!zones[zone].unbounded) return [0, 0, 0];
    return times(contract(strainOf(zones[zone], cases[pattern].remoteStress), position), 1 / stress);
  }

  translation(pattern: number): number[] {
    return times(remoteTranslation(this.model, this.model.cases[pattern]), 1 / this.length);
  }

  surfaceStress(state: BoundaryState, position: Vector): Symmetric {
    const { model } = this, { zone, foot } = this.#finder.locate(position), { element, u, v } = foot!;
    const { mu, nu } = model.zones[zone], patch = this.#patch.load(model, element), gradient = new Float64Array(9);
    shapeGradients(patch, u, v).forEach((slope, a) => {
      const value = vectorAt(state, model.carriers[STRIDE * element + a]);
      gradient.forEach((_, k) => gradient[k] += value[k / 3 | 0] * slope[k % 3]);
    });
    // The derivative along the normal is the one that gives the traction.
    const { normal } = patch,
      outer = (a: ArrayLike<number>): Float64Array => gradient.map((_, k) => a[k / 3 | 0] * normal[k % 3]);
    const tractionOf = (slopes: Float64Array): Vector => times(contract(stressOf(slopes, nu), normal), mu);
    const acoustic = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].flatMap((axis) => tractionOf(outer(axis)));
    const across = outer(
      solveSmall(3, acoustic, minus(this.interpolate("fluxes", foot!, state), tractionOf(gradient))),
    );
    const stress = stressOf(gradient.map((value, k) => value + across[k]), nu).map((value) =>
      value * mu * model.stress
    );
    return stress as Symmetric;
  }

  surfacePoints(): Vector[] {
    return Array.from(this.model.kinds, (_, element) => [...this.#patch.load(this.model, element).atCentre().position]);
  }

  resultants(state: BoundaryState): number[][] {
    const { model } = this, patch = this.#patch;
    return model.cases[0].conditions.map(({ elements }) => {
      const wrench = new Float64Array(6);
      for (const element of elements) {
        patch.load(model, element).integrate(surfaceRule(patch.shape.corners, 5), (u, v, area) => {
          const traction = this.interpolate("fluxes", { element, u, v }, state);
          addWrench(wrench, times(traction, area * model.stress * model.length ** 2), userPoint(model, patch.position));
        });
      }
      return [...wrench];
    });
  }

  surface(state: BoundaryState): ReturnType<Body["surface"]> {
    const { model } = this, builder = new MeshBuilder(), coordinates = new Float64Array(3 * model.carrierCount);
    model.kinds.forEach((kind, e) => {
      const carriers = model.carriers.subarray(STRIDE * e, STRIDE * e + SHAPES[kind].nodeCount);
      carriers.forEach((own, a) => coordinates.set(vectorAt(model.coordinates, model.nodes[STRIDE * e + a]), 3 * own));
      builder.addElement(kind, carriers);
    });
    const { kinds, elements } = builder.build();
    return { mesh: { coordinates, kinds, elements }, displacement: state.slice(0, coordinates.length) };
  }
}

export class CollocatedSolid extends SolidBody implements CollocatedBody {
  readonly collocation: Collocation;
  readonly sites: Site[];
  readonly unknowns: number;

  constructor(model: Model, tolerance: number, onProgress?: (share: number) => void) {
    const greens = model.zones.map(({ mu, nu }) => kelvin(mu, nu)), held = heldComponents(model, model.cases[0]);
    const collocation = new Collocation(model, greens, { held, loaded: loadedElements(model), tolerance, onProgress });
    super(model, tolerance, collocation.layout);
    this.#requireBalance(collocation);
    this.collocation = collocation, this.sites = collocation.layout.points, this.unknowns = collocation.size;
  }

  #requireBalance({ free }: Collocation): void {
    const first = 3 * this.layout.values.count;
    for (const loads of this.model.cases) {
      const tractions = prescribedState(this.model, this.layout, loads).subarray(first);
      for (const { moments } of free) {
        const works = tractions.map((value, k) => value * moments[first + k]);
        const most = tractions.reduce(
          (sum, value, k) => sum + Math.abs(value) * Math.hypot(...vectorAt(moments, (first + k) / 3 | 0)),
          0,
        );
        if (Math.abs(works.reduce((sum, work) => sum + work, 0)) > BALANCE * most) throw unbalanced();
      }
    }
  }

  solve(pattern: number, extra?: Float64Array): BoundaryState {
    const { model, layout, sites } = this;
    const incident = sites.map((site, k) =>
      plus(this.incident(pattern, site) as Vector, extra ? vectorAt(extra, k) : [0, 0, 0])
    );
    return this.collocation.solve(
      prescribedState(model, layout, model.cases[pattern]),
      layout.equations.map(({ point, component }) => incident[point][component]),
    );
  }

  respond(incident: Float64Array): Float64Array {
    const { equations } = this.layout, width = incident.length / (3 * this.sites.length);
    const right = new Float64Array(width * equations.length);
    equations.forEach(({ point, component }, row) => {
      const from = width * (3 * point + component);
      right.set(incident.subarray(from, from + width), width * row);
    });
    return this.collocation.respond(right);
  }
}
