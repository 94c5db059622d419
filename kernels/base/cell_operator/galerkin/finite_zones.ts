/** Zones whose cells are finite elements. They join the boundary element zones through their surface tractions. */
import { listAt } from "../../arrays.ts";
import { boxesOfBalls, buildBoxTree, searchBall } from "../../box_tree.ts";
import { Cell, cellRule } from "../../cells/mod.ts";
import { factorLu, solveLu } from "../../dense/general.ts";
import { evaluate, Patch, type Polynomials, SHAPES, STRIDE } from "../../elements.ts";
import { InputError } from "../../errors.ts";
import { surfaceRule } from "../../gauss.ts";
import { PAIRS } from "../../materials/mandel.ts";
import { heldComponents } from "../../model.ts";
import type { Panels } from "../../system.ts";
import { vectorAt } from "../../vector.ts";
import type { BoundaryState } from "../body.ts";
import type { CellSpace } from "../cell_space.ts";
import type { PointField } from "../influence.ts";
import { outerSides } from "../sides.ts";
import type { SolidBody } from "../solid_body.ts";

/** Takes one entry of a matrix over the components of slots. */
export type Put = (row: number, column: number, value: number) => void;

/** Nodes closer than this share of the model's size are the same. */
const SAME_NODE = 1e-8;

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
  readonly cells: number[];
  #panels: number[];
  /** For each node on the surface of these zones, its carrier. */
  #carriers = new Map<number, number>();

  constructor(private body: SolidBody, private panels: Panels, private space: CellSpace, readonly zones: Set<number>) {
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
      for (let r = 0; r < size; r++) for (let s = 0; s < size; s++) products[size * r + s] += volume * g[r] * g[s];
    });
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

  /** The forces on the carriers that the stress of the cells needs, and the state's tractions do not supply. */
  #unbalancedForces(state: BoundaryState, nodal: Float64Array, initialStress?: PointField): Float64Array {
    const { body, space, panels } = this, { model } = body, inner = new Float64Array(nodal.length), patch = new Patch();
    for (const cell of this.cells) {
      const { mu } = model.zones[space.zones[cell]], nodes = listAt(space.mesh.elements, cell);
      if (!nodes.some((node) => this.#carriers.has(node))) continue;
      this.#stiffness(cell, (row, column, value) => inner[row] += mu * value * nodal[column]);
      for (let p = space.pointStarts[cell]; p < space.pointStarts[cell + 1] && initialStress; p++) {
        PAIRS.forEach(([i, j], c) => {
          const work = (i === j ? 0.5 : Math.SQRT1_2) * space.weights[p] * initialStress[6 * p + c] / model.stress;
          nodes.forEach((node, a) => {
            inner[3 * node + i] -= work * space.gradients[p][3 * a + j];
            inner[3 * node + j] -= work * space.gradients[p][3 * a + i];
          });
        });
      }
    }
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
