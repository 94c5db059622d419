/**
 * Constant elements overstate the opening beside a tip: by 3.5% if they are even, and by more if they are graded,
 * however fine they are. The bias belongs to the pattern of lengths, not to the load, so a static crack measures it.
 */
import { solveSmall } from "../../base/dense/small.ts";
import type { PlaneCrack } from "../../base/plane/mod.ts";
import { FrontRule } from "./front_rule.ts";
import { CONSTANT_NODES, type SourceElement } from "./source_element.ts";
import { markTips, openingIntensities, type Tip } from "./tips.ts";
import { POINT } from "./wave_kernel.ts";

/** Elements further from the tip than this change the bias by under 0.2%. */
const MAX_BEHIND = 40;

/** K from the opening over the exact K, for a straight pressed crack made of the elements behind a tip and their mirror image. */
export function tipBias(tip: Tip, { firstElement, endElement, tips }: PlaneCrack, elements: SourceElement[]): number {
  const count = Math.min(MAX_BEHIND, Math.ceil((endElement - firstElement) / (tips[0] && tips[1] ? 2 : 1)));
  const halves = Array.from({ length: count }, (_, k) => Math.hypot(...elements[tip.element - k * tip.s].half));
  let end = 0;
  const straight = [...halves, ...halves.toReversed()].map((half, k): SourceElement => ({
    middle: [(end += 2 * half) - half, 0],
    half: [half, 0],
    bend: [0, 0],
    nodes: CONSTANT_NODES,
    tips: [],
    signals: { displacementRamp: [-1, k], tractionStep: [], tractionRamp: [] },
  }));
  markTips([{ source: 0, firstElement: 0, endElement: 2 * count, tips: [true, true] }], straight);
  // With kappa = 1, the pressure is -1 / pi times the finite part of the integral of opening / (x - y)^2.
  const rule = new FrontRule(),
    matrix = straight.flatMap((target) =>
      straight.map((element) => {
        rule.begin(element, target.middle, element === target ? 0 : undefined, true);
        let sum = 0;
        for (let at = 0; at < rule.plainCount * POINT; at += POINT) sum -= rule.plain[at + 4] / rule.plain[at] ** 2;
        return sum / Math.PI;
      })
    );
  const openings = solveSmall(2 * count, matrix, straight.map(() => 1));
  return openingIntensities(straight[0], -1, 1, openings)[0] / Math.sqrt(Math.PI * end / 2);
}
