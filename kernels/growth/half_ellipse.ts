/** The part of an ellipse that lies inside a body, when its centre is on the surface. */
import { withoutQuarterPoints } from "../base/crack_front.ts";
import { referenceDisc } from "../base/disc.ts";
import { STRIDE } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import type { CrackSpec } from "../base/problem.ts";
import { cross, distance, dot, formatPoint, minus, norm, plus, unit, type Vector, vectorAt } from "../base/vector.ts";
import { type Body, type Nodes, type Side, sidesOf } from "./body.ts";

/** The centre may miss the surface by this share of the crack's smaller semi-axis, since a mesh cuts a curve's corners. */
const SNAP = 0.05;
/** The face must go on for this share of the mouth's half-length beyond each end. */
const MARGIN = 0.05;
/** The crack's plane must make at least this sine with the surface, and the major axis this cosine with an axis of the mouth. */
const LEAST_SINE = 0.2, ALIGNED = 0.999;
/** The search for an end of the front goes round a half-turn in this many steps, and then halves a step this often. */
const STEPS = 32, HALVINGS = 45;

/** The mouth's direction and the direction into the solid, both in the crack's plane, and the semi-axes along them. */
function frameOf(spec: CrackSpec, outward: Vector, place: string): { along: Vector; inward: Vector; radii: number[] } {
  const line = cross(spec.normal as Vector, outward), radii = spec.semi_axes ?? [spec.radius!, spec.radius!];
  if (!(norm(line) > LEAST_SINE * norm(spec.normal as Vector))) {
    throw new InputError(
      `${place}.normal: the crack must cut into the surface, whose normal is ${formatPoint(outward)}.`,
    );
  }
  const along = unit(line), inward = unit(cross(spec.normal as Vector, along));
  if (!spec.semi_axes) return { along, inward, radii };
  const shares = [along, inward].map((axis) => Math.abs(dot(axis, spec.major_axis!)));
  if (!(Math.max(...shares) > ALIGNED * Math.hypot(...shares))) {
    throw new InputError(
      `${place}.major_axis: it must run along the mouth, ${formatPoint(along)}, or into the solid, ${
        formatPoint(inward)
      }.`,
    );
  }
  return { along, inward, radii: shares[0] > shares[1] ? radii : radii.toReversed() };
}

/** Takes the upper half of the unit disc, by radius and angle, on to a crack: its arc to the front, its base to the mouth. */
export type Placement = (radius: number, angle: number) => Vector;

/** The front lies on the ellipse as given, and ends where that meets the surface, however the surface is curved. */
export function placeCrack(body: Body, spec: CrackSpec, place: string): Placement {
  const foot = body.locator.nearest(spec.center!), least = Math.min(...spec.semi_axes ?? [spec.radius!]);
  if (!foot || foot.distance > SNAP * least || body.model.front[foot.element] >= 0) {
    const nearest = foot && `; the nearest boundary point is ${formatPoint(body.spotAt(foot).position)}`;
    throw new InputError(
      `${place}.center: the crack's mouth at ${formatPoint(spec.center!)} is off the outer surface${nearest ?? ""}.`,
    );
  }
  const { position: centre, normal } = body.spotAt(foot), sheet = body.sheets[foot.element];
  const { along, inward, radii } = frameOf(spec, normal, place);
  const at = (radius: number, angle: number): Vector =>
    plus(plus(centre, along, radius * radii[0] * Math.cos(angle)), inward, radius * radii[1] * Math.sin(angle));
  const runsOff = (point: Vector): InputError =>
    new InputError(
      `${place}: the crack's mouth runs off the surface near ${formatPoint(point)}. ` +
        "It must lie well inside one smooth face that has one set of conditions.",
    );
  const isInside = (angle: number): boolean => {
    const point = at(1, angle), spot = body.nearest(sheet, point);
    return dot(minus(point, spot.position), spot.normal) < 0;
  };
  if (!isInside(Math.PI / 2)) {
    throw new InputError(`${place}: the crack is deeper than the body, at ${formatPoint(at(1, Math.PI / 2))}.`);
  }
  const ends = [-1, 1].map((side) => {
    let angle = Math.PI / 2, step = side * Math.PI / STEPS;
    for (let k = 0; isInside(angle + step); k++, angle += step) if (k === STEPS) throw runsOff(centre);
    for (let k = 0; k < HALVINGS; k++) if (isInside(angle + (step /= 2))) angle += step;
    return angle;
  });
  /** From the chord between the centre and an end of the front, to the mouth. */
  const bulge = (radius: number, end: number): Vector => {
    const start = at(radius, end), across = unit(cross(cross(along, inward), minus(at(1, end), centre)));
    const [point, spot] = body.lift(sheet, start, across);
    if (!(distance(point, spot.position) <= 1e-4 * least)) throw runsOff(spot.position);
    return minus(point, start);
  };
  for (const end of ends) bulge(1 + MARGIN, end);
  return (radius, angle) => {
    const share = angle / Math.PI, point = at(radius, ends[0] + share * (ends[1] - ends[0]));
    return plus(plus(point, bulge(radius, ends[0]), 1 - share), bulge(radius, ends[1]), share);
  };
}

/** Half of the reference disc, laid on a crack. Its nodes are added to `points`. */
export function halfDisc(
  placement: Placement,
  refinement: number,
  points: Vector[],
): { elements: Nodes[]; mouth: Side[] } {
  const disc = referenceDisc(refinement),
    numbers = new Map<number, number>(),
    onMouth = new Set<number>();
  const plain = withoutQuarterPoints(disc, 0);
  const elements: Nodes[] = [], at = (node: number): Vector => vectorAt(plain, node);
  for (let e = 0; e < disc.kinds.length; e++) {
    const own = [...disc.nodes.subarray(STRIDE * e, STRIDE * e + 8)];
    if (own.some((node) => at(node)[1] < -1e-9)) continue;
    elements.push(own.map((node) => {
      if (numbers.has(node)) return numbers.get(node)!;
      const [x, y] = at(node);
      if (y < 1e-9) onMouth.add(points.length);
      numbers.set(node, points.length);
      return points.push(placement(Math.hypot(x, y), Math.atan2(y < 1e-9 ? 0 : y, x))) - 1;
    }));
  }
  return { elements, mouth: elements.flatMap(sidesOf).filter((side) => side.every((node) => onMouth.has(node))) };
}
