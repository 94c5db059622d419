/** Zones whose cells are finite elements. They join the boundary element zones through their surface tractions. */
import { addScaled, listAt } from "../../arrays.ts";
import { boxesOfBalls, buildBoxTree, searchBall } from "../../box_tree.ts";
import { Cell, cellRule } from "../../cells/mod.ts";
import { factorLu, solveLu } from "../../dense/general.ts";
import { evaluate, Patch, type Polynomials, SHAPES, STRIDE } from "../../elements.ts";
import { InputError } from "../../errors.ts";
import { surfaceRule } from "../../gauss.ts";
import { fromMandel } from "../../materials/mandel.ts";
import { heldComponents } from "../../model.ts";
import type { Panels } from "../../system.ts";
import { contract, type Symmetric, vectorAt } from "../../vector.ts";
import type { BoundaryState } from "../body.ts";
import type { CellSpace } from "../cell_space.ts";
import type { PointField } from "../influence.ts";
import { outerSides } from "../sides.ts";
import type { SolidBody } from "../solid_body.ts";

/** Takes one entry of a matrix over the components of slots. */
export type Put = (row: number, column: number, value: number) => void;

/** Nodes closer than this share of the model's size are the same. */
const SAME_NODE = 1e-8;
/** Strain that the material points do not see cannot yield. It keeps this share of its stiffness, against hourglass modes. */
const HOURGLASS = 0.01;

/** Visits the integral of each product of a shape function and one of `count` other functions, on the loaded element. */
function massMatrix(patch: Patch, others: Polynomials, count: number, visit: Put): void {
  const { corners, functions, nodeCount } = patch.shape, mass = new Float64Array(nodeCount * count);
  patch.integrate(surfaceRule(corners, 8), (u, v, area) => {
    mass.forEach((_, k) =>
      mass[k] += area * evaluate(functions, k / count | 0, u, v) * evaluate(others, k % count, u, v)
    );
  });
  mass.forEach((value, k) => visit(k / count | 0, k % count, value));
}

export class FiniteZones {
  /** For each node of the cells: its slot, or -1 outside these zones. Inner nodes get slots after those of the panels. */
  readonly slots: Int32Array;
  readonly slotCount: number;
  readonly zones: Set<number>;
  readonly cells: number[];
  #panels: number[];
  /** For each node on the surface of these zones, its carrier. */
  #carriers = new Map<number, number>();

  constructor(private body: SolidBody, private panels: Panels, private space: CellSpace) {
    const zones = this.zones = space.finiteZones;
    const { model } = body, { mesh, nodeZones } = space, slots = this.slots = new Int32Array(space.nodeCount).fill(-1);
    this.cells = [...space.zones.keys()].filter((cell) => zones.has(space.zones[cell]));
    this.#panels = [...panels.zone.keys()].filter((panel) => zones.has(panels.zone[panel]));
    const balls = new Float64Array(4 * space.nodeCount).map((_, k) => k % 4 < 3 ? mesh.coordinates[k - (k >> 2)] : 0);
    const tree = buildBoxTree(boxesOfBalls(balls)), outer = outerSides(mesh);
    const unmatched = (zone: number): InputError =>
      new InputError(
        `zones[${model.zones[zone].source + 1}].finite_elements: the cells must fill the zone, and their outer faces ` +
          "must be the elements of its surface.",
      );
    for (const panel of this.#panels) {
      const zone = panels.zone[panel];
      for (let a = 0; a < SHAPES[panels.kinds[panel]].nodeCount; a++) {
        let found = -1;
        searchBall(tree, vectorAt(panels.coordinates, panels.nodes[STRIDE * panel + a]), SAME_NODE, (node) => {
          if (nodeZones[node] === zone) found = node;
        });
        if (found < 0) throw unmatched(zone);
        slots[found] = panels.slots[STRIDE * panel + a];
        this.#carriers.set(found, model.carriers[STRIDE * panels.element[panel] + a]);
      }
    }
    for (const zone of zones) {
      const faces = outer.filter(({ cell }) => space.zones[cell] === zone).length;
      if (faces !== this.#panels.filter((panel) => panels.zone[panel] === zone).length) throw unmatched(zone);
    }
    let next = panels.slotCount;
    nodeZones.forEach((zone, node) => zones.has(zone) && slots[node] < 0 && (slots[node] = next++));
    this.slotCount = next;
  }

  /** Visits the stiffness of a cell, for unit shear modulus, by the components of its nodes. */
  #stiffness(c: number, visit: Put): void {
    const cell = new Cell().load(this.space.mesh, c), { nodes, gradients: g, shape } = cell, size = 3 * nodes.length;
    const { nu } = this.body.model.zones[this.space.zones[c]], lambda = 2 * nu / (1 - 2 * nu);
    const products = new Float64Array(size * size);
    cell.integrate(cellRule(cell.kind, shape.quadratic ? 5 : 3), (volume) => {
      for (let r = 0; r < size; r++) {
        for (let s = 0; s < size; s++) products[size * r + s] += HOURGLASS * volume * g[r] * g[s];
      }
    });
    for (let p = this.space.pointStarts[c]; p < this.space.pointStarts[c + 1]; p++) {
      const own = this.space.gradients[p], volume = (1 - HOURGLASS) * this.space.weights[p];
      for (let r = 0; r < size; r++) for (let s = 0; s < size; s++) products[size * r + s] += volume * own[r] * own[s];
    }
    for (let r = 0; r < size; r++) {
      for (let s = 0; s < size; s++) {
        const i = r % 3, j = s % 3, at = size * (r - i) + s - j;
        const trace = i === j ? products[at] + products[at + size + 1] + products[at + 2 * size + 2] : 0;
        const value = lambda * products[at + size * i + j] + products[at + size * j + i] + trace;
        visit(3 * nodes[r / 3 | 0] + i, 3 * nodes[s / 3 | 0] + j, value);
      }
    }
  }

  /**
   * A zone's operator A must give t / 2 against displacements and -u / 2 against tractions. With the stiffness K and the
   * surface's mass matrix M, K u = M t makes that A = [K, -M / 2; -M' / 2, 0].
   */
  assemble(put: Put): void {
    const { slots, panels } = this, patch = new Patch(), slotted = (k: number): number => 3 * slots[k / 3 | 0] + k % 3;
    for (const cell of this.cells) {
      this.#stiffness(cell, (row, column, value) => put(slotted(row), slotted(column), value));
    }
    for (const panel of this.#panels.filter((own) => panels.tractionSlot[own] >= 0)) {
      const { tractions, tractionCount } = patch.load(panels, panel).shape;
      massMatrix(patch, tractions, tractionCount, (a, b, value) => {
        for (let i = 0; i < 3; i++) {
          const u = 3 * panels.slots[STRIDE * panel + a] + i, t = 3 * (panels.tractionSlot[panel] + b) + i;
          put(u, t, -value / 2), put(t, u, -value / 2);
        }
      });
    }
  }

  /** The forces on the nodes that do the work of an initial stress. */
  #nodalForces(initialStress: PointField): Float64Array {
    const { space } = this, forces = new Float64Array(3 * space.nodeCount);
    for (const cell of this.cells) {
      for (let p = space.pointStarts[cell]; p < space.pointStarts[cell + 1]; p++) {
        const own = initialStress.subarray(6 * p, 6 * p + 6), scale = space.weights[p] / this.body.model.stress;
        if (own.every((value) => value === 0)) continue;
        const tensor = [...fromMandel(own)] as Symmetric;
        listAt(space.mesh.elements, cell).forEach((node, a) =>
          contract(tensor, vectorAt(space.gradients[p], a)).forEach((value, i) => forces[3 * node + i] += scale * value)
        );
      }
    }
    return forces;
  }

  /** Visits each component of each node of these zones, its place among the slots, and its value over that there. */
  #eachComponent(visit: Put): void {
    const { zones } = this.body.model;
    this.slots.forEach((slot, node) => {
      for (let i = 0; i < 3 && slot >= 0; i++) {
        visit(3 * node + i, 3 * slot + i, 1 / Math.sqrt(zones[this.space.nodeZones[node]].mu));
      }
    });
  }

  /** The displacements of the nodes of these zones, and zero at all others. */
  displacements(slots: Float64Array): Float64Array {
    const nodal = new Float64Array(3 * this.space.nodeCount);
    this.#eachComponent((node, slot, factor) => nodal[node] = factor * slots[slot]);
    return nodal;
  }

  /** What an initial stress in these zones puts on the slots. */
  load(initialStress: PointField): Float64Array {
    const load = new Float64Array(3 * this.slotCount), forces = this.#nodalForces(initialStress);
    this.#eachComponent((node, slot, factor) => load[slot] += factor * forces[node]);
    return load;
  }

  /** The forces on the carriers that the stress of the cells needs, and the state's tractions do not supply. */
  #unbalancedForces(state: BoundaryState, nodal: Float64Array, initialStress?: PointField): Float64Array {
    const { body, space, panels } = this, { model } = body, inner = new Float64Array(nodal.length), patch = new Patch();
    for (const cell of this.cells) {
      const { mu } = model.zones[space.zones[cell]], nodes = listAt(space.mesh.elements, cell);
      if (!nodes.some((node) => this.#carriers.has(node))) continue;
      this.#stiffness(cell, (row, column, value) => inner[row] += mu * value * nodal[column]);
    }
    if (initialStress) addScaled(inner, -1, this.#nodalForces(initialStress));
    const forces = new Float64Array(3 * model.carrierCount);
    for (const [node, carrier] of this.#carriers) {
      for (let i = 0; i < 3; i++) forces[3 * carrier + i] += inner[3 * node + i];
    }
    for (const panel of this.#panels) {
      const element = panels.element[panel];
      patch.load(panels, panel).integrate(surfaceRule(patch.shape.corners, 8), (u, v, area) => {
        const traction = body.interpolate("fluxes", { element, u, v }, state);
        body.shapes("values", { element, u, v }, (entry, value) => {
          for (let i = 0; i < 3; i++) forces[entry + i] -= panels.sign[panel] * area * value * traction[i];
        });
      });
    }
    return forces;
  }

  /** Finite elements give no traction where they are held. This writes the one that equals their nodal reactions. */
  addReactions(state: BoundaryState, nodal: Float64Array, initialStress?: PointField): void {
    const { model, layout } = this.body, held = heldComponents(model, model.cases[0]), patch = new Patch();
    const supports = this.#panels.map((panel) => this.panels.element[panel]).filter((element) => held[element]);
    if (supports.length === 0) return;
    const forces = this.#unbalancedForces(state, nodal, initialStress);
    for (let i = 0; i < 3; i++) {
      const elements = supports.filter((element) => held[element] >> i & 1);
      const uses = elements.flatMap((e) => SHAPES[model.kinds[e]].nodes.map((_, a) => STRIDE * e + a));
      const carriers = [...new Set(uses.map((use) => model.carriers[use]))], n = carriers.length;
      if (n === 0) continue;
      const numbers = new Map(carriers.map((carrier, k) => [carrier, k])), mass = new Float64Array(n * n);
      const numberOf = (use: number): number => numbers.get(model.carriers[use])!;
      for (const e of elements) {
        const { functions, nodeCount } = patch.load(model, e).shape;
        massMatrix(
          patch,
          functions,
          nodeCount,
          (a, b, value) => mass[n * numberOf(STRIDE * e + a) + numberOf(STRIDE * e + b)] += value,
        );
      }
      const tractions = solveLu(factorLu(n, mass), Float64Array.from(carriers, (carrier) => forces[3 * carrier + i]));
      for (const use of uses) {
        state[3 * (layout.values.count + layout.fluxes.indices[use]) + i] = tractions[numberOf(use)];
      }
    }
  }
}
