import { solveSmall } from "../../base/dense/small.ts";
import { STRIDE } from "../../base/elements.ts";
import { RadialBasis } from "../../base/scattered/radial_basis.ts";
import { cross, dot, minus, norm, perpendicular, plus, times, unit, type Vector, vectorAt } from "../../base/vector.ts";
import type { SolidBody } from "./body.ts";

/** The surface gradient of a field at a node is the sum, over these nodes, of its value times the weight. */
export interface SurfaceStencil {
  nodes: number[];
  weights: Vector[];
  /** The normal of the surface that they fit. */
  normal: Vector;
}

/** The cosine of the angle by which a normal within a stencil may differ from that at its node. */
const LEVEL = 0.75;

/** A degree whose weights sum to more than this many times those of the one below is barely fixed by the points. */
const MAX_GROWTH = 3;

/** The weights of plane points in the gradient at the origin. Three curved rows, for one, allow no cubic. */
function slopeWeights(points: Vector[]): Vector[] {
  const sum = (weights: Vector[]): number => weights.reduce((total, weight) => total + norm(weight), 0);
  return [1, 2, 3].map((degree) => new RadialBasis(points, degree).gradientWeights([0, 0, 0]))
    .reduce((best, next) => sum(next) <= MAX_GROWTH * sum(best) ? next : best);
}

/**
 * For each sheet, local cubic interpolation over two rings of elements. The slopes of the elements themselves err at
 * their nodes by an amount that a slender body would magnify.
 */
export function surfaceStencils(
  { surface: { coordinates }, faces, places, sheets, fluxes }: SolidBody,
): SurfaceStencil[] {
  return sheets.map(({ node, normal }, sheet) => {
    const sheetsOf = (element: number): Int32Array =>
      fluxes.indices.subarray(STRIDE * element, STRIDE * element + faces[element].length);
    const level = (element: number): boolean =>
      sheetsOf(element).every((other) => dot(sheets[other].normal, normal) > LEVEL);
    const round = (node: number): number[] => places[node].map(({ element }) => element);
    const inner = round(node).filter((element) => sheetsOf(element).includes(sheet));
    const elements = [...inner, ...inner.flatMap((element) => faces[element].flatMap(round)).filter(level)];
    const nodes = [...new Set(elements.flatMap((element) => faces[element]))];
    const first = perpendicular(normal), second = cross(normal, first);
    const offsets = nodes.map((other) => minus(vectorAt(coordinates, other), vectorAt(coordinates, node)));
    const flat = slopeWeights(offsets.map((offset) => [dot(offset, first), dot(offset, second), 0]));
    // The same weights give the surface's own tangents, so that a linear field comes out exactly.
    const [a, b] = [0, 1].map((k) =>
      offsets.reduce((sum: Vector, offset, n) => plus(sum, offset, flat[n][k]), [0, 0, 0])
    );
    const duals = solveSmall(2, [dot(a, a), dot(a, b), dot(a, b), dot(b, b)], [...a, ...b]);
    return {
      nodes,
      weights: flat.map(([x, y]) => plus(times(vectorAt(duals, 0), x), vectorAt(duals, 1), y)),
      normal: unit(cross(a, b)),
    };
  });
}
