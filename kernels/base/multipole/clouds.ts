import { farRule } from "../accuracy.ts";
import { DisjointSets } from "../disjoint_sets.ts";
import { Patch, SHAPES, STRIDE } from "../elements.ts";
import { type SurfaceRule, surfaceRule } from "../gauss.ts";
import { proxyRule } from "../galerkin/proxies.ts";
import type { FlatCrack, Panels } from "../system.ts";
import { distance, plus, times, vectorAt } from "../vector.ts";
import type { PointCloud } from "./plan.ts";

/** The rule that stands for an element of each kind from afar. */
export function farRules(tolerance: number): SurfaceRule[] {
  return SHAPES.map((shape) => surfaceRule(shape.corners, farRule(shape, tolerance).degree));
}

/** The connected surfaces among the panels, each with a ball round it. */
export function familiesOf({ kinds, nodes, coordinates, balls }: Panels): Required<PointCloud>["families"] {
  const sets = new DisjointSets(kinds.length),
    last = new Int32Array(coordinates.length / 3).fill(-1),
    boxes: number[] = [];
  for (let panel = 0; panel < kinds.length; panel++) {
    for (let a = STRIDE * panel; a < STRIDE * panel + 3; last[nodes[a++]] = panel) {
      if (last[nodes[a]] >= 0) sets.join(panel, last[nodes[a]]);
    }
  }
  const of = new Int32Array(kinds.length);
  for (let panel = 0; panel < kinds.length; panel++) {
    const root = sets.find(panel), at = 6 * (of[panel] = root < panel ? of[root] : boxes.length / 6);
    for (let k = 0; k < 3; k++) {
      boxes[at + k] = Math.min(boxes[at + k] ?? Infinity, balls[4 * panel + k] - balls[4 * panel + 3]);
    }
    for (let k = 0; k < 3; k++) {
      boxes[at + 3 + k] = Math.max(boxes[at + 3 + k] ?? -Infinity, balls[4 * panel + k] + balls[4 * panel + 3]);
    }
  }
  const around = Array.from({ length: boxes.length / 6 }, (_, family) => {
    const low = vectorAt(boxes, 2 * family), high = vectorAt(boxes, 2 * family + 1);
    return [...times(plus(low, high), 0.5), distance(low, high) / 2];
  });
  return { of, balls: Float64Array.from(around.flat()) };
}

/**
 * The points that stand for the chosen panels, grouped by zone, and the first point of each panel. `choose` answers
 * true for a panel's own rule, false for no points, or with a crack whose proxies the panel carries.
 */
export function panelCloud(
  panels: Panels,
  tolerance: number,
  choose: (panel: number) => boolean | FlatCrack,
): { cloud: PointCloud; pointStarts: Int32Array } {
  const rules = farRules(tolerance), count = panels.kinds.length, pointStarts = new Int32Array(count + 1);
  const ruleOf = (panel: number, choice: true | FlatCrack): Float64Array =>
    choice === true ? rules[panels.kinds[panel]] : proxyRule(choice.proxyDegree);
  let atoms = 0;
  for (let panel = 0; panel < count; panel++) {
    const choice = choose(panel), points = choice ? ruleOf(panel, choice).length / 3 : 0;
    pointStarts[panel + 1] = pointStarts[panel] + points;
    atoms += choice === true ? points : choice ? 1 : 0;
  }
  const places = new Float64Array(6 * pointStarts[count]),
    atomStarts = new Int32Array(atoms + 1).fill(pointStarts[count]);
  const families = familiesOf(panels),
    of = new Int32Array(atoms),
    groups = new Int32Array(atoms),
    flags = new Uint8Array(atoms),
    patch = new Patch();
  for (let panel = 0, atom = 0; panel < count; panel++) {
    const choice = choose(panel);
    if (!choice) continue;
    const rule = ruleOf(panel, choice);
    patch.load(panels, panel);
    for (let k = 0, p = pointStarts[panel]; k < rule.length; k += 3, p++) {
      // A crack's proxies stay in one leaf, where their sources sum to zero, as the curl of its opening does.
      if (choice === true || k === 0) {
        of[atom] = families.of[panel];
        groups[atom] = panels.zone[panel], flags[atom] = +(panels.tractionSlot[panel] >= 0), atomStarts[atom++] = p;
      }
      if (choice === true) patch.at(rule[k], rule[k + 1]);
      for (let i = 0; i < 3; i++) {
        places[6 * p + i] = choice === true
          ? patch.position[i]
          : choice.centre[i] + rule[k] * choice.radii[0] * choice.axes[0][i] +
            rule[k + 1] * choice.radii[1] * choice.axes[1][i];
        places[6 * p + 3 + i] = panels.sign[panel] * (choice === true ? patch.normal : choice.axes[2])[i];
      }
    }
  }
  return { cloud: { places, atomStarts, groups, flags, families: { of, balls: families.balls } }, pointStarts };
}
