import { Patch } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import { surfaceRule } from "../base/gauss.ts";
import { cross, distance, dot, minus, norm } from "../base/vector.ts";
import { cornersOf, type Facets } from "./facets.ts";

/** An element whose width is below this share of its length has no normal that rounding leaves intact. */
const THINNEST = 1e-9;

/** Refuses facets that have no area, or that fold over themselves. */
export function refuseDegenerate(facets: Facets, members: number[], place: string): void {
  if (members.length === 0) return;
  const surface = facets.snapshot(), patch = new Patch();
  for (const facet of members) {
    const nodes = facets.nodes[facet],
      corners = cornersOf(nodes).map((node) => facets.point(node)),
      [a, b, c, d = a] = corners;
    const area = cross(minus(c, a), minus(d, b)),
      length = Math.max(...corners.map((x, k) => distance(x, corners.at(k - 1)!)));
    let folded = false;
    if (nodes.length > 3) {
      patch.load(surface, facet).integrate(
        surfaceRule(corners.length, 5),
        () => folded ||= dot(patch.normal, area) <= 0,
      );
    }
    const empty = !(norm(area) > THINNEST * length ** 2) || new Set(nodes).size < nodes.length;
    if (!empty && !folded) continue;
    throw new InputError(
      `${place}: the element at ${facets.where(...nodes)} is degenerate: it ${
        empty ? "has no area, or its nodes are repeated or out of order" : "folds over itself"
      }. Mesh it again${empty ? ", or raise weld to collapse a sliver" : ""}.`,
    );
  }
}
