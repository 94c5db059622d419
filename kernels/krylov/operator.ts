import { addScaled, F64, innerProduct, shared } from "../base/arrays.ts";
import { solveSmall } from "../base/dense/small.ts";
import { evaluateVector, SHAPES } from "../base/elements.ts";
import { addWeakForm } from "../base/galerkin/weak_form.ts";
import type { Model } from "../base/model.ts";
import { PanelField } from "../base/multipole/elastic_sources.ts";
import { RigidSurface, zoneBoundaries } from "../base/rigid.ts";
import { collect, type SlotVector, spread, type SystemMessage } from "../base/system.ts";
import { times } from "../base/vector.ts";
import { addAnchor, type Anchor, buildAnchors } from "./anchors.ts";

/** Overwrites `product` with the integrated operator of each zone times `vector`. */
export type SlotProduct = (vector: SlotVector, product: SlotVector) => Promise<void>;

/** The global symmetric system, on top of the products of the zones. */
export class GlobalOperator {
  readonly anchors: Anchor[];
  #boundaries: RigidSurface[];
  #slots: SlotVector;
  #product: SlotVector;

  constructor(model: Model, private system: SystemMessage, private multiply: SlotProduct) {
    this.anchors = buildAnchors(model, system);
    this.#boundaries = zoneBoundaries(model, system.panels).filter((surface) => surface !== undefined);
    [this.#slots, this.#product] = [0, 1].map(() => shared(F64, 3 * system.panels.slotCount));
  }

  /**
   * A bounded zone's response to a rigid motion r is known: D r = 0 and K r = -r / 2. So each zone's mean motion
   * bypasses quadrature, whose errors a stiff zone that moves far would otherwise magnify.
   */
  async #zoneProduct(): Promise<SlotVector> {
    const slots = this.#slots,
      product = this.#product,
      motions = this.#boundaries.map((surface) => surface.remove(slots));
    await this.multiply(slots, product);
    this.#boundaries.forEach((surface, z) => {
      const wrench = surface.integrals("nodal", product);
      addScaled(wrench, 0.5, surface.integrals("traction", slots));
      surface.add("displacement", surface.fit(wrench), -1, product);
      surface.add("traction", motions[z], -0.5, product);
    });
    return product;
  }

  async apply(x: Float64Array): Promise<Float64Array> {
    const result = new Float64Array(x.length);
    spread(this.system.unknowns, x, this.#slots.fill(0));
    collect(this.system.unknowns, await this.#zoneProduct(), result);
    for (const anchor of this.anchors) if (anchor.kind !== "shell") addAnchor(anchor, x, result);
    return result;
  }

  /** load - A slots */
  async #defect(slots: SlotVector, load: SlotVector): Promise<SlotVector> {
    const defect = load.slice();
    this.#slots.set(slots);
    if (slots.some((value) => value !== 0)) addScaled(defect, -1, await this.#zoneProduct());
    return defect;
  }

  async rightHandSide(known: SlotVector, load: SlotVector): Promise<Float64Array> {
    const right = new Float64Array(this.system.unknowns.count);
    collect(this.system.unknowns, await this.#defect(known, load), right);
    return right;
  }

  /** The slots of a solution. A cavity gets the rigid motion that best satisfies the displacement equation on it. */
  async complete(x: Float64Array, known: SlotVector, load: SlotVector): Promise<SlotVector> {
    const { panels, unknowns, floating } = this.system, found = new Float64Array(known.length);
    spread(unknowns, x, found);
    const slots = found.map((value, k) => value + known[k]),
      cavities = floating.filter(({ kind }) => kind === "cavity");
    if (cavities.length === 0) return slots;
    const defect = await this.#defect(slots, load),
      field = new PanelField(panels, found),
      column = new Float64Array(slots.length);
    for (const { panels: members, motions, centre } of cavities) {
      const surface = new RigidSurface(panels, members, centre), rows: number[] = [];
      for (const panel of members) {
        addWeakForm(
          panels,
          panel,
          field.load(panel).patch,
          "traction",
          (u, v) => times(evaluateVector(field.displacement, u, v), -0.5),
          defect,
        );
        for (let k = 0; k < 3 * SHAPES[panels.kinds[panel]].tractionCount; k++) {
          rows.push(3 * panels.tractionSlot[panel] + k);
        }
      }
      const free = Array.from({ length: motions.length / 6 }, (_, k) => motions.subarray(6 * k, 6 * k + 6));
      const columns = free.map((motion) => {
        for (const row of rows) column[row] = 0;
        surface.add("traction", motion, 1, column);
        return rows.map((row) => column[row]);
      });
      const wanted = rows.map((row) => defect[row]),
        gram = columns.flatMap((a) => columns.map((b) => innerProduct(a, b)));
      solveSmall(free.length, gram, columns.map((a) => innerProduct(a, wanted))).forEach((amount, k) =>
        surface.add("nodal", free[k], amount, slots)
      );
    }
    return slots;
  }
}
