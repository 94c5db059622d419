import { InputError } from "../errors.ts";
import { formatPoint } from "../vector.ts";
import { type Line, type LineModel, linesOf } from "./line.ts";
import type { Point } from "./specs.ts";

/** A point of the body. `feet` lists the elements of the zone that it lies on: none inside, and two at a node. */
export interface Site {
  point: Point;
  zone: number;
  feet: { element: number; u: number }[];
}

/** A point is on an element if it is within this share of the element's length. */
const ON_LINE = 1e-3;
/** Elements cut the corners of a curve, so a point this far outside one is still taken to be on it. */
const JUST_OUTSIDE = 0.06;

export class PlaneLocator {
  #lines: Line[];

  constructor(private model: LineModel) {
    this.#lines = linesOf(model);
  }

  /** The zone is -1 outside the body. On an interface it is `preferred`, or else the one that is listed first. */
  locate(point: Point, preferred = -1): Site {
    const { back, front, boundaryCount, zones, axisymmetric, length } = this.model;
    const inside = zones.map(({ unbounded }) => unbounded), near: { element: number; u: number; gap: number }[] = [];
    if (axisymmetric && point[0] < -1e-9 * length) return { point, zone: -1, feet: [] };
    this.#lines.forEach((line, element) => {
      if (element < boundaryCount && crossings(this.model, element, line, point) % 2 === 1) {
        for (const zone of [back[element], front[element]]) if (zone >= 0) inside[zone] = !inside[zone];
      }
      if (Math.abs(line.startX - point[0]) + Math.abs(line.startY - point[1]) > 2 * line.length) return;
      const u = line.moveNear(point), gap = Math.hypot(line.x - point[0], line.y - point[1]);
      if (gap <= JUST_OUTSIDE * line.length) near.push({ element, u, gap });
    });
    const holder = inside.indexOf(true), least = Math.min(...near.map(({ gap }) => gap));
    const feet = near.filter(({ element, gap }) => {
      const reach = ON_LINE * this.#lines[element].length;
      return holder < 0 ? gap <= least + reach : gap <= reach;
    });
    if (feet.length === 0) return { point, zone: holder, feet: [] };
    const touched = feet.flatMap(({ element }) => [back[element], front[element]]).filter((zone) => zone >= 0);
    const zone = touched.includes(preferred) ? preferred : Math.min(...touched);
    return { point, zone, feet: feet.filter(({ element }) => back[element] === zone || front[element] === zone) };
  }

  /** The sites of the problem's probes. One that is outside the body, or on a crack, is refused. */
  probes(points: Point[] = []): Site[] {
    return points.map((point, k) => {
      const site = this.locate(point), onCrack = site.feet.some(({ element }) => element >= this.model.boundaryCount);
      if (site.zone >= 0 && !onCrack) return site;
      const fault = onCrack ? "is on a crack, where the field has two values" : "is outside the body";
      throw new InputError(`probes[${k + 1}]: the point ${formatPoint(point)} ${fault}.`);
    });
  }
}

/** How often a ray from the point along +x crosses an element. */
function crossings({ coordinates, nodes }: LineModel, element: number, line: Line, [x, y]: Point): number {
  const turn = -line.by / (2 * line.cy), stops = turn > 0 && turn < 1 ? [0, turn, 1] : [0, 1];
  const above = (u: number): boolean => (u === 1 ? coordinates[3 * nodes[3 * element + 1] + 1] : line.at(u).y) > y;
  let count = 0;
  for (let k = 1; k < stops.length; k++) {
    let low = stops[k - 1], high = stops[k];
    const first = above(low);
    if (first === above(high)) continue;
    while (high - low > 1e-9) {
      if (above((low + high) / 2) === first) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    if (line.at(low).x > x) count++;
  }
  return count;
}
