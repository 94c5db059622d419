import { range } from "./arrays.ts";
import type { Surface } from "./elements.ts";
import { type Foot, Locator } from "./locator.ts";
import type { Model } from "./model.ts";
import type { Vector } from "./vector.ts";

/** A point outside the mesh by less than this share of an element's radius is on it: a mesh cuts the corners of a curve. */
const SNAP_OUTSIDE = 0.05;
/** A point this close to a boundary, in element radii, is on it. */
const ON_SURFACE = 1e-4;

/** Where a point is: its zone, or -1, and the nearest point of the boundary if it counts as lying there. */
export interface Location {
  zone: number;
  foot?: Foot;
}

/** Finds the zones of points of the model. */
export class ZoneFinder {
  readonly locator: Locator;

  constructor(private model: Surface & Pick<Model, "zones" | "back" | "front" | "boundaryCount">) {
    this.locator = new Locator(
      { ...model, kinds: model.kinds.subarray(0, model.boundaryCount) },
      range(0, model.boundaryCount),
    );
  }

  locate(point: Vector): Location {
    const { back, front, zones } = this.model,
      foot = this.locator.nearest(point),
      seen = this.locator.facing(point, foot);
    if (!foot || !seen) return { zone: zones.findIndex(({ unbounded }) => unbounded) };
    const zone = seen.inFront ? front[seen.element] : back[seen.element],
      radius = this.locator.balls[4 * foot.element + 3];
    if (foot.distance > (zone < 0 ? SNAP_OUTSIDE : ON_SURFACE) * radius) return { zone };
    // On an interface, stress has two values. The zone listed first gives it.
    return {
      zone: front[foot.element] < 0 ? back[foot.element] : Math.min(back[foot.element], front[foot.element]),
      foot,
    };
  }
}
