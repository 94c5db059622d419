import { InputError } from "../../base/errors.ts";
import type { Target } from "../../base/stepping/mod.ts";
import { cross, distance, formatPoint, unit } from "../../base/vector.ts";
import { forceAt } from "../plane/tractions.ts";
import type { JIntegralSpec } from "../spec.ts";
import type { Discretisation } from "./equations.ts";
import type { Patch } from "./patches.ts";

/** The weight q is 1 within this share of the radius, and falls smoothly to 0 at the radius. */
const PLATEAU = 0.3;
/** The sine of the largest angle between the crack's direction and a boundary inside the radius. */
const MAX_TILT = 0.1;

/** Throws unless all boundary within the radius runs along the crack, as its faces and a line of symmetry do. */
export function checkJIntegral(
  { boundary }: Discretisation,
  { tip, direction, radius }: JIntegralSpec,
  place: string,
): void {
  const near = boundary.map(({ point }) => point).filter(({ position }) => distance(position, [...tip, 0]) < radius);
  if (near.length === 0) throw new InputError(`${place}: no crack face lies within ${radius} of ${formatPoint(tip)}.`);
  const tilted = near.find(({ tangent }) => Math.abs(cross(unit(tangent), unit([...direction, 0]))[2]) > MAX_TILT);
  if (tilted) {
    throw new InputError(
      `${place}: the boundary at ${
        formatPoint(tilted.position.slice(0, 2))
      } lies within the radius, and does not run along the direction.`,
    );
  }
}

/**
 * The energy released per undeformed crack area, for growth along the unit vector d. With v = grad u . d,
 * J = int (v . P - W d) . grad q - int q b . v - int q t . v dS, over triangles and loaded faces, all undeformed.
 */
export function jIntegral(
  { layout, points, boundary, bodyForce }: Discretisation,
  triangles: Patch[],
  { tip, direction, radius, symmetric }: JIntegralSpec,
  unknowns: Float64Array,
  target: Target,
): number {
  const [dx, dy] = unit([...direction, 0]), F = points.input, { law } = points, stateless = new Float64Array(0);
  let sum = 0;
  const visit = (patch: Patch, p: number, term: (v: number[], q: number, qx: number, qy: number) => number): void => {
    const x = patch.points[3 * p] - tip[0], y = patch.points[3 * p + 1] - tip[1], r = Math.hypot(x, y);
    if (r >= radius) return;
    const s = Math.max(0, (r / radius - PLATEAU) / (1 - PLATEAU)),
      slope = -30 * (s * (1 - s)) ** 2 / ((1 - PLATEAU) * radius * r);
    layout.gather(patch, p, unknowns, F);
    const v = [(F[0] - 1) * dx + F[1] * dy, F[2] * dx + (F[3] - 1) * dy];
    sum += patch.points[3 * p + 2] * term(v, 1 - s ** 3 * (10 - 15 * s + 6 * s * s), slope * x, slope * y);
  };
  for (const patch of triangles) {
    for (let p = 0; 3 * p < patch.points.length; p++) {
      visit(patch, p, (v, q, qx, qy) => {
        law.respond(F, 0, stateless, stateless, 0);
        const P = law.output, position = [patch.points[3 * p], patch.points[3 * p + 1]];
        const body = bodyForce?.reduce((work, load, i) => work + load(position, target) * v[i], 0) ?? 0;
        return v[0] * (P[0] * qx + P[1] * qy) + v[1] * (P[2] * qx + P[3] * qy) - law.energy * (dx * qx + dy * qy) -
          q * body;
      });
    }
  }
  for (const patch of boundary) {
    const { force } = forceAt(patch.point, layout.deformedTangent(patch, unknowns), () => 0, target);
    visit(patch, 0, (v, q) => -q * (force[0] * v[0] + force[1] * v[1]));
  }
  return symmetric ? 2 * sum : sum;
}
