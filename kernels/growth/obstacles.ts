/** What lies ahead of a front: a surface, an interface, or a crack. */
import { range } from "../base/arrays.ts";
import { Patch } from "../base/elements.ts";
import { Locator } from "../base/locator.ts";
import { type Model, modelPoint, userPoint } from "../base/model.ts";
import { dot, formatPoint, minus, type Vector } from "../base/vector.ts";
import type { Drive } from "./advance.ts";
import { tipOf } from "./band.ts";
import type { Body } from "./body.ts";

export interface Obstacle {
  gap: number;
  /** What happens there, to follow "crack N". */
  text: string;
}

/** A point is ahead if its direction has this cosine with that of growth. A front's own crack must be more squarely so. */
const AHEAD = 0.3, SQUARELY_AHEAD = 0.8;
/** Nodes this close to an end of the front, counted in corners, are not stopped by the face that it ends on. */
const NEAR_END = 2;

export class Obstacles {
  #cracks: Locator;
  #patch = new Patch();

  /** `model` is that of the present step. */
  constructor(private body: Body, private model: Model) {
    this.#cracks = new Locator(model, range(model.boundaryCount, model.kinds.length));
  }

  /** The nearest obstacle within reach of node k of a front of the given crack. */
  ahead(crack: number, drives: Drive[], k: number, reach: number): Obstacle | undefined {
    const { body, model } = this, { ray, direction, edge } = drives[k], tip = tipOf(ray), found: Obstacle[] = [];
    const offer = (point: Vector, gap: number, cosine: number, text: string): void => {
      if (dot(minus(point, tip), direction) > cosine * gap) {
        found.push({ gap, text: `${text} near ${formatPoint(point)}` });
      }
    };
    const own = drives.slice(Math.max(0, k - NEAR_END), k + NEAR_END + 1).map((drive) => drive.ray.sheet);
    for (const foot of body.locator.within(tip, reach)) {
      if (own.includes(body.sheets[foot.element])) continue;
      const text = body.model.front[foot.element] >= 0
        ? "reaches an interface"
        : ray.sheet === undefined
        ? "breaks through the surface"
        : "reaches the edge of its face";
      offer(body.spotAt(foot).position, foot.distance, AHEAD, text);
    }
    for (const { element, u, v, distance } of this.#cracks.within(modelPoint(model, tip), reach / model.length)) {
      const other = model.cracks.findIndex(({ endElement }) => element < endElement), gap = distance * model.length;
      const point = userPoint(model, this.#patch.load(model, element).at(u, v).position);
      if (other !== crack) offer(point, gap, AHEAD, `meets crack ${other + 1}`);
      else if (gap > 0.01 * edge) offer(point, gap, SQUARELY_AHEAD, "meets itself");
    }
    return found.sort((a, b) => a.gap - b.gap)[0];
  }
}
