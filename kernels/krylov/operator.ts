import { addScaled, F64, innerProduct, shared } from "../base/arrays.ts";
import { solveSmall } from "../base/dense/small.ts";
import { evaluateVector, SHAPES } from "../base/elements.ts";
import { addWeakForm } from "../base/galerkin/weak_form.ts";
import type { Model } from "../base/model.ts";
import { PanelField } from "../base/multipole/elastic_sources.ts";
import { RigidSurface, zoneBoundaries } from "../base/rigid.ts";
import { collect, type SlotVector, spread, type SystemMessage } from "../base/system.ts";
import { times } from "../base/vector.ts";
import { addAnchors, type Anchor, buildAnchors } from "./anchors.ts";
import { type Distribution, singleProcess } from "./distribution.ts";

/** Overwrites `product` with the integrated operator of each zone times `vector`. */
export type SlotProduct = (vector: SlotVector, product: SlotVector) => Promise<void>;

/** The global symmetric system, on top of the products of the zones. */
export class GlobalOperator {
  readonly anchors: Anchor[];
  #boundaries: RigidSurface[];
  #slots: SlotVector;
  #product: SlotVector;

  constructor(
    model: Model,
    private system: SystemMessage,
    private multiply: SlotProduct,
    private distribution: Distribution = singleProcess([]),
  ) {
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
      boundaries = this.#boundaries,
      { onOwnSlots, sum } = this.distribution;
    /** The motion of each zone that fits the given integrals, once they are summed over the processes. */
    const fit = (integrals: Float64Array[]): Float64Array[] => {
      const all = Float64Array.from(integrals.flatMap((own) => [...own]));
      sum(all);
      return boundaries.map((surface, z) => surface.fit(all.subarray(6 * z, 6 * z + 6)));
    };
    const [means, loads] = onOwnSlots(
      slots,
      (own) =>
        (["displacement", "traction"] as const).map((field) =>
          boundaries.map((surface) => surface.integrals(field, own))
        ),
    );
    const motions = fit(means);
    boundaries.forEach((surface, z) => surface.add("nodal", motions[z], -1, slots));
    await this.multiply(slots, product);
    const reactions = fit(
      boundaries.map((surface, z) => surface.integrals("nodal", product).map((value, k) => value + loads[z][k] / 2)),
    );
    onOwnSlots(product, (own) =>
      boundaries.forEach((surface, z) => {
        surface.add("displacement", reactions[z], -1, own);
        surface.add("traction", motions[z], -0.5, own);
      }));
    return product;
  }

  /** The equations of this process's unknowns, from its share of the equations of the slots. */
  async #gather(slots: SlotVector): Promise<Float64Array> {
    const full = new Float64Array(this.system.unknowns.count);
    collect(this.system.unknowns, slots, full);
    await this.distribution.accumulate(full);
    return full;
  }

  async apply(x: Float64Array): Promise<Float64Array> {
    const { distribution } = this, anchors = this.anchors.filter(({ kind }) => kind !== "shell");
    spread(this.system.unknowns, await distribution.withGhosts(x, "operator"), this.#slots.fill(0));
    const result = await this.#gather(await this.#zoneProduct());
    if (anchors.length > 0) addAnchors(anchors, distribution.unpack(x), result, distribution.sum);
    return distribution.pack(result);
  }

  /** This process's share of A slots, for slots that every process has in full. */
  async #productWith(slots: SlotVector): Promise<SlotVector> {
    this.#slots.set(slots);
    return slots.some((value) => value !== 0) ? await this.#zoneProduct() : this.#product.fill(0);
  }

  async rightHandSide(known: SlotVector, load: SlotVector): Promise<Float64Array> {
    const right = new Float64Array(this.system.unknowns.count);
    this.#slots.set(load);
    collect(this.system.unknowns, this.#slots, right);
    addScaled(right, -1, await this.#gather(await this.#productWith(known)));
    return this.distribution.pack(right);
  }

  /** The slots of a solution. A cavity gets the rigid motion that best satisfies the displacement equation on it. */
  async complete(x: Float64Array, known: SlotVector, load: SlotVector): Promise<SlotVector> {
    const { panels, unknowns, floating } = this.system, found = new Float64Array(known.length);
    const whole = this.distribution.unpack(x);
    this.distribution.sum(whole);
    spread(unknowns, whole, found);
    const cavities = floating.filter(({ kind }) => kind === "cavity");
    const slots = cavities.length ? found.slice() : found;
    addScaled(slots, 1, known);
    if (cavities.length === 0) return slots;
    const product = await this.#productWith(slots);
    this.distribution.sum(product);
    const defect = load.map((value, k) => value - product[k]),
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
