/** Local integral equations: one for each node, on a disc round it that the boundary clips. */
import { gaussRule } from "../../base/gauss.ts";
import { findRoot } from "../../base/materials/root.ts";
import { distance, minus, type Vector } from "../../base/vector.ts";
import { Chords, edgeAt, jointsOf, type Side } from "../plane/outline.ts";
import type { Tractions } from "../plane/tractions.ts";
import type { Cloud } from "./cloud.ts";
import {
  type EdgePatch,
  type Tabulator,
  TEST_SCALAR,
  TEST_VALUES,
  type TestedPatch,
  type TestSpace,
} from "./patches.ts";

/** A disc's radius over that of its node's support, and the most of the way to other boundaries that it may cover. */
const DISC_SHARE = 0.4, CLEARANCE = 0.95;
/** Quadrature points along the radius, round a whole disc, across a wedge and along each side of it. */
const RADIAL_POINTS = 3, RING_POINTS = 10, WEDGE_POINTS = 7, SIDE_POINTS = 6;
/** Below about 1, the pressure alternates on irregular points. */
const SMOOTHING = 3;
/** Discs see less of the shape functions than Galerkin's method does, and need smoother ones, from wider supports. */
export const DISC_SUPPORT = 1.4;

/** `nu` is the Poisson ratio of the test function, as in plane strain. */
export function discTests(cloud: Cloud, tabulator: Tabulator, tractions: Tractions, nu: number): TestSpace {
  const { outline } = cloud, chords = new Chords(outline), joints = jointsOf(outline);
  const radial = gaussRule(RADIAL_POINTS), across = gaussRule(WEDGE_POINTS), along = gaussRule(SIDE_POINTS);
  const radii = new Float64Array(cloud.count), interior: TestedPatch[] = [], boundary: EdgePatch[] = [];
  for (let node = 0; node < cloud.count; node++) {
    const centre = cloud.position(node), joint = joints.get(node), tests = Int32Array.of(node), points: number[] = [];
    const radius = radii[node] = Math.min(
      DISC_SHARE * cloud.supports.radii[node],
      CLEARANCE * chords.nearest(centre, node).distance,
    );
    const candidates = cloud.candidatesWithin(node, radius);
    const at = ({ edge }: Side, s: number): Vector => edgeAt(outline.coordinates, outline.edges[edge], s).position;
    /** The parameter at which a side of this node is r away from it. */
    const reach = (side: Side, r: number): number => {
      const [near, far] = side.start === node ? [side.from, side.to] : [side.to, side.from];
      return near +
        (far - near) * findRoot((share) => distance(centre, at(side, near + share * (far - near))) - r, 0, 1);
    };
    radial.points.forEach((share, k) => {
      const r = share * radius, ring = radial.weights[k] * radius * r;
      const add = (angle: number, width: number): number =>
        points.push(centre[0] + r * Math.cos(angle), centre[1] + r * Math.sin(angle), ring * width);
      if (!joint) {
        for (let j = 0; j < RING_POINTS; j++) add(2 * Math.PI * (j + k / 2) / RING_POINTS, 2 * Math.PI / RING_POINTS);
        return;
      }
      const [first, last] = [joint.after, joint.before].map((side) => {
        const [x, y] = minus(at(side, reach(side, r)), centre);
        return Math.atan2(y, x);
      });
      const opening = (last - first + 2 * Math.PI) % (2 * Math.PI);
      across.points.forEach((part, j) => add(first + part * opening, across.weights[j] * opening));
    });
    interior.push({ ...tabulator.patch(points, candidates), tests });
    for (const side of joint ? [joint.after, joint.before] : []) {
      const near = side.start === node ? side.from : side.to, span = reach(side, radius) - near;
      // The cube gathers the points at the node, where the test function has its logarithm.
      along.points.forEach((t, k) => {
        const point = tractions.pointOn(side.edge, near + span * t ** 3),
          weight = 3 * t * t * along.weights[k] * Math.abs(span);
        boundary.push({ ...tabulator.patch([point.position[0], point.position[1], weight], candidates), tests, point });
      });
    }
  }
  const { coordinates } = cloud.supports,
    kappa = 3 - 4 * nu,
    regular = (5 - 4 * nu) / (2 * kappa),
    scale = 1 / (8 * Math.PI * (1 - nu));
  // Kelvin's solution less the regular one that equals it on the circle. With q = 1 - r^2 / h^2 and e = (x - node) / r,
  // 8 pi mu (1 - nu) U_ij = -(kappa ln(r / h) + regular q) delta_ij + q e_i e_j.
  const weigh: TestSpace["weigh"] = ({ tests: [node], points }, point, out) => {
    const dx = points[3 * point] - coordinates[3 * node], dy = points[3 * point + 1] - coordinates[3 * node + 1];
    const r = Math.sqrt(dx * dx + dy * dy), h = radii[node], q = 1 - (r / h) ** 2, slope = -2 * r / (h * h);
    const diagonal = -kappa * Math.log(r / h) - regular * q, diagonalSlope = -kappa / r - regular * slope;
    for (let m = 0; m < 4; m++) {
      const i = m >> 1, j = m & 1, ei = (i ? dy : dx) / r, ej = (j ? dy : dx) / r;
      out[TEST_VALUES + m] = scale * (+(i === j) * diagonal + q * ei * ej);
      for (let k = 0; k < 2; k++) {
        const ek = (k ? dy : dx) / r;
        out[2 * m + k] = scale *
          (+(i === j) * diagonalSlope * ek + (slope - 2 * q / r) * ei * ej * ek +
            q / r * (+(i === k) * ej + +(j === k) * ei));
      }
    }
    out[TEST_SCALAR] = q;
  };
  return { interior, boundary, weigh, smoothing: SMOOTHING };
}
