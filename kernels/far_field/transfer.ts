/** From a vector over slots to point sources, and from the fields at those points back to slots. */
import type { Reals } from "../base/arrays.ts";
import { referenceDisc } from "../base/disc.ts";
import { evaluate, Patch, slopeU, slopeV, STRIDE } from "../base/elements.ts";
import { BLOCK_ROW } from "../base/galerkin/pair_integrator.ts";
import { proxyWeights } from "../base/galerkin/proxies.ts";
import { farRules } from "../base/multipole/clouds.ts";
import { CURL, DISPLACEMENT, GUENTER, PanelField, SOURCE, writeCurl } from "../base/multipole/elastic_sources.ts";
import { defineJob, type Job } from "../base/pool/mod.ts";
import type { FarPlanMessage, FlatCrack, SlotVector, SystemMessage } from "../base/system.ts";
import type { FarShare } from "../base/team/far_share.ts";
import { times, type Vector } from "../base/vector.ts";
import { ADJOINT, DOUBLE, FIELD, RADIAL, SINGLE } from "./galerkin_kernel.ts";
import { ownFieldRemover } from "./own_field.ts";

export interface Transfer {
  system: SystemMessage;
  far: FarPlanMessage;
  /** Where the work is divided among ranks: the part that this one does. */
  share?: FarShare;
  vector: SlotVector;
  sources: Reals;
  fields: Reals;
  /** The product on flat cracks, which own their slots. */
  product: SlotVector;
  /** The product on each meshed panel's own functions, BLOCK_ROW of them. Neighbours share slots, so it is summed later. */
  panelProducts: Float64Array;
}

const PANELS_PER_TASK = 256, CRACKS_PER_TASK = 16;

export function transferTasks({ panels }: SystemMessage): number {
  return Math.ceil(panels.meshedCount / PANELS_PER_TASK) + Math.ceil(panels.flatCracks.length / CRACKS_PER_TASK);
}

/** Does one task's meshed panels, or its flat cracks, leaving out those without points or not marked. */
function forTask(
  { system: { panels }, far: { pointStarts } }: Transfer,
  marks: Uint8Array | undefined,
  task: number,
  onPanel: (panel: number) => void,
  onCrack: (crack: FlatCrack) => void,
): void {
  const crackTask = task - Math.ceil(panels.meshedCount / PANELS_PER_TASK);
  const hasPoints = (panel: number): boolean => pointStarts[panel] < pointStarts[panel + 1];
  if (crackTask >= 0) {
    const cracks = panels.flatCracks.slice(CRACKS_PER_TASK * crackTask, CRACKS_PER_TASK * (crackTask + 1));
    const isMarked = ({ firstPanel, refinement }: FlatCrack): boolean =>
      marks?.subarray(firstPanel, firstPanel + referenceDisc(refinement).kinds.length).includes(1) ?? true;
    return cracks.filter((crack) => hasPoints(crack.firstPanel) && isMarked(crack)).forEach(onCrack);
  }
  const end = Math.min(panels.meshedCount, PANELS_PER_TASK * (task + 1));
  for (let panel = PANELS_PER_TASK * task; panel < end; panel++) {
    if (hasPoints(panel) && marks?.[panel] !== 0) onPanel(panel);
  }
}

/** The tangents of a flat crack along X and Y of the reference disc, with the sign of its upper face. */
function tangentsOf({ axes, radii }: FlatCrack): [Vector, Vector] {
  return [times(axes[0], -radii[0]), times(axes[1], -radii[1])];
}

export const makeSources: Job<Transfer, void> = defineJob(import.meta.url, "makeSources", (data) => {
  const { system: { panels, accuracy }, far: { pointStarts, plan }, vector, sources } = data,
    { positions } = plan.sources;
  const rules = farRules(accuracy.operator), field = new PanelField(panels, vector), moments = new Float64Array(9);
  const onPanel = (panel: number): void => {
    const rule = rules[panels.kinds[panel]];
    field.load(panel);
    for (let k = 0, p = pointStarts[panel]; k < rule.length; k += 3, p++) {
      field.writeSource(rule[k], rule[k + 1], rule[k + 2], sources, SOURCE * positions[p]);
    }
  };
  const onCrack = (crack: FlatCrack): void => {
    const { carrierCount, kinds } = referenceDisc(crack.refinement), { firstPanel } = crack;
    if (crack.proxyDegree === 0) return kinds.forEach((_, element) => onPanel(firstPanel + element));
    const weights = proxyWeights(crack.refinement, crack.proxyDegree), [a, b] = tangentsOf(crack);
    for (let p = pointStarts[firstPanel], w = 0; p < pointStarts[firstPanel + 1]; p++) {
      for (let row = 0; row < 9; row += 3) {
        let x = 0, y = 0, z = 0;
        for (let s = 3 * crack.firstSlot, end = w + carrierCount; w < end; w++, s += 3) {
          x += weights[w] * vector[s], y += weights[w] * vector[s + 1], z += weights[w] * vector[s + 2];
        }
        moments[row] = x, moments[row + 1] = y, moments[row + 2] = z;
      }
      writeCurl(moments, a, b, sources, SOURCE * positions[p]);
      for (let i = 0; i < 3; i++) {
        sources[SOURCE * positions[p] + DISPLACEMENT + i] = crack.radii[0] * crack.radii[1] * moments[6 + i];
      }
    }
  };
  return (task) => forTask(data, data.share?.sourced, task, onPanel, onCrack);
});

/**
 * Writes what multiplies the test function's u-slope, v-slope, value and traction at a point (3 entries each), from
 * the form S~ : (2 G S - tr(G S) I) + m~ . (3 G m - G t + 2 U g) + q . (u dG/dn_y - G m - U g) + v . t dG/dn_x.
 */
function writeConjugates(f: Reals, at: number, nu: number, a: Vector, b: Vector, out: Float64Array): void {
  const beta = 0.25 / (1 - nu), alpha = (3 - 4 * nu) * beta, scale = 0.25 / Math.PI;
  const trace = f[at + CURL] + f[at + CURL + 1] + f[at + CURL + 2];
  for (let i = 0; i < 3; i++) {
    const diagonal = scale * (2 * f[at + CURL + i] - trace);
    out[i] = diagonal * b[i], out[3 + i] = -diagonal * a[i];
  }
  for (let i = 0; i < 3; i++) {
    const m = f[at + GUENTER + i], t = f[at + SINGLE + i], kelvin = alpha * (t - 2 * m) + beta * f[at + RADIAL + i];
    const j = (i + 1) % 3,
      k = (i + 2) % 3,
      shear = 2 * scale * f[at + CURL + 3 + i],
      spin = scale * (3 * m - t + 2 * kelvin);
    out[j] += (shear - spin) * b[k], out[3 + j] -= (shear - spin) * a[k];
    out[k] += (shear + spin) * b[j], out[3 + k] -= (shear + spin) * a[j];
    out[6 + i] = scale * f[at + ADJOINT + i], out[9 + i] = scale * (f[at + DOUBLE + i] - m - kelvin);
  }
}

export const testFields: Job<Transfer, void> = defineJob(import.meta.url, "testFields", (data) => {
  const { system: { panels, accuracy }, far: { pointStarts, plan }, fields, product, panelProducts } = data;
  const { positions } = plan.sources, rules = farRules(accuracy.operator), patch = new Patch();
  const c = new Float64Array(12), own = new Float64Array(3 * BLOCK_ROW);
  const removeOwnField = ownFieldRemover(data);
  const testPanel = (panel: number): Float64Array => {
    const rule = rules[panels.kinds[panel]],
      { functions, nodeCount, tractions, tractionCount } = patch.load(panels, panel).shape;
    own.fill(0);
    for (let k = 0, p = pointStarts[panel]; k < rule.length; k += 3, p++) {
      const u = rule[k],
        v = rule[k + 1],
        signed = panels.sign[panel] * rule[k + 2],
        area = rule[k + 2] * patch.at(u, v).jacobian;
      writeConjugates(fields, FIELD * positions[p], panels.nu[panels.zone[panel]], patch.tangentU, patch.tangentV, c);
      for (let a = 0; a < nodeCount; a++) {
        const du = signed * slopeU(functions, a, u, v),
          dv = signed * slopeV(functions, a, u, v),
          value = area * evaluate(functions, a, u, v);
        for (let i = 0; i < 3; i++) own[3 * a + i] += du * c[i] + dv * c[3 + i] + value * c[6 + i];
      }
      for (let a = 0; a < tractionCount; a++) {
        for (let i = 0, value = area * evaluate(tractions, a, u, v); i < 3; i++) {
          own[3 * (nodeCount + a) + i] += value * c[9 + i];
        }
      }
    }
    return own;
  };
  const onCrack = (crack: FlatCrack): void => {
    const { carrierCount, kinds } = referenceDisc(crack.refinement), { firstPanel, firstSlot } = crack;
    removeOwnField(crack, pointStarts[firstPanel], pointStarts[firstPanel + kinds.length]);
    product.fill(0, 3 * firstSlot, 3 * (firstSlot + carrierCount));
    for (let panel = firstPanel; panel < firstPanel + kinds.length && crack.proxyDegree === 0; panel++) {
      testPanel(panel);
      for (let a = 0; a < STRIDE; a++) {
        const slot = panels.slots[STRIDE * panel + a];
        for (let i = 0; i < 3 && slot >= 0; i++) product[3 * slot + i] += own[3 * a + i];
      }
    }
    if (crack.proxyDegree === 0) return;
    const weights = proxyWeights(crack.refinement, crack.proxyDegree), [a, b] = tangentsOf(crack);
    for (let p = pointStarts[firstPanel], w = 0; p < pointStarts[firstPanel + 1]; p++, w += 2 * carrierCount) {
      writeConjugates(fields, FIELD * positions[p], panels.nu[panels.zone[firstPanel]], a, b, c);
      const c0 = c[0], c1 = c[1], c2 = c[2], c3 = c[3], c4 = c[4], c5 = c[5];
      const area = crack.radii[0] * crack.radii[1], c6 = area * c[6], c7 = area * c[7], c8 = area * c[8];
      for (let s = 3 * firstSlot, end = w + carrierCount; w < end; w++, s += 3) {
        const dx = weights[w], dy = weights[w + carrierCount], value = weights[w + 2 * carrierCount];
        product[s] += dx * c0 + dy * c3 + value * c6;
        product[s + 1] += dx * c1 + dy * c4 + value * c7;
        product[s + 2] += dx * c2 + dy * c5 + value * c8;
      }
    }
  };
  return (task) =>
    forTask(
      data,
      data.share?.tested,
      task,
      (panel) => panelProducts.set(testPanel(panel), 3 * BLOCK_ROW * panel),
      onCrack,
    );
});
