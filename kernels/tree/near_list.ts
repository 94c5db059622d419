import { farRule } from "../base/accuracy.ts";
import { groupBy, type Lists } from "../base/arrays.ts";
import { boxesOfBalls, buildBoxTree, searchBall } from "../base/box_tree.ts";
import { referenceDisc } from "../base/disc.ts";
import { SHAPES } from "../base/elements.ts";
import { proxyDegreeFor } from "../base/galerkin/proxies.ts";
import { KIND } from "../base/mesh.ts";
import type { Panels } from "../base/system.ts";

/** Quadrature points keep within about this share of their element's radius. */
const POINT_SPREAD = 0.75;
/** Neighbours beyond this many radii of a crack ask no more of its proxies than the least degree gives. */
const PROXY_HORIZON = 8;
/** The radius of a built-in crack's largest element, over that of the crack, at refinement 1. */
const CRACK_ELEMENT_RADIUS = 0.25;

function centreDistance(balls: Float64Array, a: number, b: number): number {
  return Math.sqrt(
    (balls[4 * a] - balls[4 * b]) ** 2 + (balls[4 * a + 1] - balls[4 * b + 1]) ** 2 +
      (balls[4 * a + 2] - balls[4 * b + 2]) ** 2,
  );
}

/** Gives proxies to each flat crack that is far enough from everything else in its zone to need no near field. */
export function chooseProxies(panels: Panels, tolerance: number): void {
  const { meshedCount, flatCracks, zone, kinds } = panels,
    reaches = SHAPES.map((shape) => farRule(shape, tolerance).reach);
  if (flatCracks.length === 0) return;
  const balls = new Float64Array(4 * (meshedCount + flatCracks.length));
  balls.set(panels.balls.subarray(0, 4 * meshedCount));
  flatCracks.forEach(({ centre, radii }, k) => balls.set([...centre, Math.max(...radii)], 4 * (meshedCount + k)));
  const tree = buildBoxTree(boxesOfBalls(balls, Math.max(...reaches)));
  flatCracks.forEach((crack, k) => {
    const own = meshedCount + k, radius = balls[4 * own + 3];
    let gap = PROXY_HORIZON * radius;
    searchBall(tree, crack.centre, radius + gap, (other) => {
      const neighbour = flatCracks[other - meshedCount], size = balls[4 * other + 3];
      if (other === own || zone[neighbour?.firstPanel ?? other] !== zone[crack.firstPanel]) return;
      const between = centreDistance(balls, own, other) - radius - size;
      const needed = neighbour
        ? (reaches[KIND.quad8] - 1) * CRACK_ELEMENT_RADIUS * size / neighbour.refinement
        : (reaches[kinds[other]] - 1) * size;
      gap = Math.min(gap, between < needed ? 0 : between);
    });
    crack.proxyDegree = proxyDegreeFor(gap / radius, tolerance);
  });
}

/** For each panel, those of no greater number that its far rule, or theirs, does not reach. */
export function findPartners(panels: Panels, tolerance: number): Lists {
  const { meshedCount, balls, zone, kinds, dense } = panels,
    reaches = SHAPES.map((shape) => farRule(shape, tolerance).reach);
  // A flat crack meets itself in its self block, so its panels look only at those before the crack's first.
  const members: number[] = [], limits: number[] = [];
  for (let panel = 0; panel < meshedCount; panel++) members.push(panel), limits.push(panel + 1);
  for (const { firstPanel, refinement, proxyDegree } of panels.flatCracks) {
    if (proxyDegree === 0) {
      referenceDisc(refinement).kinds.forEach((_, e) => (members.push(firstPanel + e), limits.push(firstPanel)));
    }
  }
  const tree = buildBoxTree(boxesOfBalls(balls, Math.max(...reaches)), Int32Array.from(members));
  const lists = members.map((panel, k) => {
    const found: number[] = [], radius = balls[4 * panel + 3], reach = reaches[kinds[panel]] * radius;
    if (dense[zone[panel]]) {
      for (let other = panel; other >= 0 && zone[other] === zone[panel]; other--) found.push(other);
      return Int32Array.from(found);
    }
    searchBall(tree, [balls[4 * panel], balls[4 * panel + 1], balls[4 * panel + 2]], reach, (other) => {
      if (other >= limits[k] || zone[other] !== zone[panel]) return;
      const size = balls[4 * other + 3];
      const limit = Math.max(reach + POINT_SPREAD * size, reaches[kinds[other]] * size + POINT_SPREAD * radius);
      if (centreDistance(balls, panel, other) < limit) found.push(other);
    });
    return Int32Array.from(found);
  });
  return groupBy(kinds.length, (emit) => lists.forEach((list, k) => list.forEach((other) => emit(members[k], other))));
}
