/** Warns where a built-in crack lies too close to elements that are too large to follow its field. K is then too low. */
import { boxesOfBalls, buildBoxTree, searchBall } from "../base/box_tree.ts";
import { SHAPES } from "../base/elements.ts";
import type { Ellipse, Model } from "../base/model.ts";
import { distance, minus, type Vector } from "../base/vector.ts";
import { ZoneFinder } from "../base/zone_finder.ts";
import { pointOf, toDisc } from "./overlap.ts";

/** A free surface this many radii from a crack's centre raises K by a few per cent, and its effect falls as the cube. */
const REACH = 2;
/** The distance between nodes in the middle of a disc, in radii, before refinement. */
const DISC_SPACING = 0.14;
/** Before refinement, a front this many radii from another crack has an error of about 2%. */
const NARROW_GAP = 0.1;
const RIM_SAMPLES = 32;

type Labels = (crack: number) => string;

/** The radius of the disc that opens about as much. */
function radiusOf({ radii: [a, b] }: Ellipse): number {
  return Math.cbrt(a * b * Math.min(a, b));
}

/** Exact for a disc, and a little too large beside an ellipse. */
function distanceTo(ellipse: Ellipse, point: Vector): number {
  const [x, y] = toDisc(ellipse, minus(point, ellipse.centre));
  const beyond = Math.max(1, Math.hypot(x, y));
  return distance(point, pointOf(ellipse, x / beyond, y / beyond));
}

function others(count: number): string {
  return count > 1 ? ` The same holds for ${count - 1} more.` : "";
}

function nearSurfaces(model: Model, flat: number[], labels: Labels): string[] {
  const { kinds, back, front, zones, cracks } = model, { locator } = new ZoneFinder(model);
  const found = flat.flatMap((crack) => {
    const ellipse = cracks[crack].ellipse!,
      reach = REACH * radiusOf(ellipse),
      foot = locator.within(ellipse.centre, reach)[0];
    if (!foot) return [];
    const e = foot.element, [own, other] = [zones[back[e]].mu, zones[front[e]]?.mu ?? 0];
    const felt = foot.distance < reach * Math.cbrt(Math.abs(own - other) / (own + other));
    const enough = foot.distance * (SHAPES[kinds[e]].quadratic ? 2 : 1);
    return felt && Math.SQRT2 * locator.balls[4 * e + 3] > enough ? [{ crack, enough }] : [];
  });
  return found.slice(0, 1).map(({ crack, enough }) =>
    `K may be inaccurate on ${labels(crack)}: the surface next to it is meshed too coarsely. ` +
    `Elements of size ${+(enough * model.length).toPrecision(2)} or less would do there.${others(found.length)}`
  );
}

function isTooClose(crack: Ellipse, other: Ellipse): boolean {
  const radius = radiusOf(crack), apart = distanceTo(other, crack.centre), gap = NARROW_GAP * radius / crack.refinement;
  if (apart < REACH * radius && apart < DISC_SPACING * radiusOf(other) / other.refinement) return true;
  for (let k = 0; k < RIM_SAMPLES && apart < Math.max(...crack.radii) + gap; k++) {
    const angle = 2 * Math.PI * k / RIM_SAMPLES;
    if (distanceTo(other, pointOf(crack, Math.cos(angle), Math.sin(angle))) < gap) return true;
  }
  return false;
}

function nearCracks({ cracks }: Model, flat: number[], labels: Labels): string[] {
  const ellipses = flat.map((crack) => cracks[crack].ellipse!), pairs: number[][] = [];
  const tree = buildBoxTree(
    boxesOfBalls(Float64Array.from(ellipses.flatMap(({ centre, radii }) => [...centre, Math.max(...radii)]))),
  );
  ellipses.forEach((ellipse, k) => {
    let close = -1;
    searchBall(tree, ellipse.centre, REACH * Math.max(...ellipse.radii), (other) => {
      if (close < 0 && other !== k && isTooClose(ellipse, ellipses[other])) close = other;
    });
    if (close >= 0) pairs.push([flat[k], flat[close]]);
  });
  return pairs.slice(0, 1).map(([crack, other]) =>
    `K may be inaccurate on ${labels(crack)}: it is too close to ${labels(other)} for their elements. ` +
    `Raise their refinement.${others(pairs.length)}`
  );
}

export function resolutionWarnings(model: Model, labels: Labels): string[] {
  const flat = [...model.cracks.keys()].filter((crack) => model.cracks[crack].ellipse);
  return [
    ...flat.length > 0 && model.boundaryCount > 0 ? nearSurfaces(model, flat, labels) : [],
    ...flat.length > 1 ? nearCracks(model, flat, labels) : [],
  ];
}
