/** The points below the surface that have yielded, with their states. All other points cost no memory. */
import type { Isotropic } from "../base/half_space/elasticity.ts";
import { vonMises } from "../base/half_space/elasticity.ts";
import type { Layers } from "../base/half_space/grid.ts";
import type { TensorPlanes } from "../base/half_space/volume_operator.ts";
import { EQUIVALENT, type Material, type MaterialSpec, newResponse, type Response } from "../base/materials/mod.ts";

/** Plain data for a zone. Entry k of each array belongs to the grid node nodes[k]. */
export interface ZoneState {
  nodes: Int32Array;
  states: Float64Array;
  /** Six Mandel components of C : strain - stress. */
  eigenstress: Float64Array;
}

/** A von Mises stress below which a virgin material is surely elastic, or 0 if none is known. */
export function elasticLimit(
  { yield_stress = 0, criterion = "von-mises", creep, thermal_softening }: MaterialSpec,
): number {
  if (creep || thermal_softening || typeof criterion !== "string") return 0;
  return criterion === "tresca" ? Math.sqrt(3) / 2 * yield_stress : yield_stress;
}

export class PlasticZone {
  /** The last accepted state. Trials append nodes to it, and leave its arrays as they are. */
  accepted: ZoneState = { nodes: new Int32Array(), states: new Float64Array(), eigenstress: new Float64Array() };
  #nodes: number[] = [];
  /** For each layer, the places in #nodes of its nodes; and for each grid node, its place plus 1. */
  #byLayer: number[][] = [];
  #places: Int32Array;
  #states: Float64Array = new Float64Array();
  #eigenstress: Float64Array = new Float64Array();
  #virgin: Float64Array;
  #response: Response;
  #strain = new Float64Array(6);

  constructor(
    private material: Material,
    private limit: number,
    private solid: Isotropic,
    private points: number,
    private layers: Layers,
  ) {
    this.#places = new Int32Array(points * layers.count);
    this.#virgin = material.initialState();
    this.#response = newResponse(material);
  }

  /** The number of layers down to the deepest node. */
  get depth(): number {
    return this.#byLayer.length;
  }

  /** The eigenstress that the material gave in the last calls of `respond`. */
  trialEigenstress(): Float64Array {
    return this.#eigenstress.slice(0, 6 * this.#nodes.length);
  }

  /** Forgets all trials, and starts again from a state. */
  reset(state: ZoneState = this.accepted): void {
    for (const node of this.#nodes) this.#places[node] = 0;
    this.accepted = state, this.#nodes = [], this.#byLayer = [];
    for (const node of state.nodes) this.#add(node);
  }

  /** Accepts the last trial, with the eigenstress that its fields came from. Nodes that never flowed are kept too. */
  accept(eigenstress: Float64Array): void {
    const count = this.#nodes.length, padded = new Float64Array(6 * count);
    padded.set(eigenstress);
    this.accepted = {
      nodes: Int32Array.from(this.#nodes),
      states: this.#states.slice(0, count * this.#virgin.length),
      eigenstress: padded,
    };
  }

  /** Writes one layer of an eigenstress into zeroed planes. */
  spread(eigenstress: Float64Array, layer: number, planes: TensorPlanes): void {
    for (const place of this.#byLayer[layer] ?? []) {
      if (6 * place >= eigenstress.length) break;
      const i = this.#nodes[place] - layer * this.points;
      for (let c = 0; c < 6; c++) planes[c * this.points + i] = eigenstress[6 * place + c];
    }
  }

  /** Takes the points of a layer from their accepted states to the given strain. */
  respond(layer: number, strain: TensorPlanes, dt: number): void {
    const { points, material } = this, size = this.#virgin.length, out = this.#response, own = this.#strain;
    const safe = this.limit / (2 * this.solid.mu), step = { dt, temperature: 0 }, { nodes, states } = this.accepted;
    for (let i = 0, node = layer * points; i < points; i++, node++) {
      let place = this.#places[node] - 1;
      if (place < 0 && vonMises(strain, i, points) < safe) continue;
      for (let c = 0; c < 6; c++) own[c] = strain[c * points + i];
      const before = place >= 0 && place < nodes.length
        ? states.subarray(size * place, size * (place + 1))
        : this.#virgin;
      material.update(own, before, step, out);
      if (place < 0 && !out.inelastic) continue;
      if (place < 0) place = this.#add(node);
      this.#states.set(out.state, size * place);
      this.solid.toStress(own);
      for (let c = 0; c < 6; c++) this.#eigenstress[6 * place + c] = own[c] - out.stress[c];
    }
  }

  /** Calls `visit` with each accepted node that has flowed, and its equivalent plastic strain. */
  forEachYielded(visit: (node: number, strain: number, layer: number) => void): void {
    this.accepted.nodes.forEach((node, k) => {
      const strain = this.accepted.states[k * this.#virgin.length + EQUIVALENT];
      if (strain > 0) visit(node, strain, Math.floor(node / this.points));
    });
  }

  /** The equivalent plastic strain at every node of the grid. */
  equivalentStrain(): Float32Array {
    const values = new Float32Array(this.points * this.layers.count);
    this.forEachYielded((node, strain) => values[node] = strain);
    return values;
  }

  #add(node: number): number {
    const place = this.#nodes.push(node) - 1, layer = Math.floor(node / this.points);
    while (this.#byLayer.length <= layer) this.#byLayer.push([]);
    this.#byLayer[layer].push(place), this.#places[node] = place + 1;
    if (6 * place >= this.#eigenstress.length) {
      const [states, eigenstress] = [this.#virgin.length, 6].map((size) => new Float64Array(size * 2 * (place + 1)));
      states.set(this.#states), eigenstress.set(this.#eigenstress);
      this.#states = states, this.#eigenstress = eigenstress;
    }
    return place;
  }
}
