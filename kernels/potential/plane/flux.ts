/** Nodal fluxes, from their integrals against the shape functions. */
import { gmres } from "../../base/gmres.ts";
import { lineShape } from "../../base/plane/mod.ts";
import { massOf, type Side } from "./multiplier_mesh.ts";

/** The value, and the slope along the side, of a field with these three nodal values. */
export function sampleSide({ line }: Side, values: number[], u: number): [number, number] {
  const shape = new Float64Array(3), slopes = new Float64Array(3);
  lineShape(true, u, shape, slopes);
  const sum = (factors: Float64Array): number =>
    factors[0] * values[0] + factors[1] * values[1] + factors[2] * values[2];
  return [sum(shape), sum(slopes) / line.at(u).jacobian];
}

/**
 * The flux at the three nodes of each side, given its integral against the function of each node. At a corner it has
 * two values. The gradient is the same on both sides, so with the tangents t1 and t2 and the slopes s1 and s2 of
 * `potential` (u times the coefficient) along them, q1 - q2 = (s1 + s2) (n1 - n2) . (t1 + t2) / |t1 + t2|^2.
 * Without `potential` a corner has one value, which converges to neither.
 */
export async function recoverFlux(
  sides: Side[],
  integralAt: (node: number) => number,
  potential?: (node: number) => number,
): Promise<number[][]> {
  const nodes = [...new Set(sides.flatMap((side) => side.nodes))], places = new Map(nodes.map((node, k) => [node, k]));
  const jumps = sides.map(() => [0, 0, 0]), leaving = Map.groupBy(sides.keys(), (k) => sides[k].nodes[0]);
  sides.forEach((side, k) => {
    const after = leaving.get(side.nodes[1]), next = sides[after?.[0] ?? k];
    if (!potential || after?.length !== 1) return;
    const slopes = sampleSide(side, side.nodes.map(potential), 1)[1] +
      sampleSide(next, next.nodes.map(potential), 0)[1];
    const { nx, ny } = side.line.at(1), { nx: mx, ny: my } = next.line.at(0);
    const half = slopes * (mx * ny - nx * my) / ((nx + mx) ** 2 + (ny + my) ** 2);
    jumps[k][1] = half, jumps[after[0]][0] = -half;
  });
  const masses = sides.map(({ line }) => massOf(line)),
    own = sides.map((side) => side.nodes.map((node) => places.get(node)!));
  const integrate = (valueAt: (side: number, a: number) => number): Float64Array => {
    const sums = new Float64Array(nodes.length);
    masses.forEach((mass, k) => mass.forEach((value, j) => sums[own[k][j / 3 | 0]] += value * valueAt(k, j % 3)));
    return sums;
  };
  const lumped = integrate(() => 1);
  const { solution } = await gmres(
    (x) => integrate((k, a) => x[own[k][a]]).map((value, j) => value / lumped[j]),
    integrate((k, a) => jumps[k][a]).map((value, j) => (integralAt(nodes[j]) - value) / lumped[j]),
    { tolerance: 1e-12, maxIterations: 200 },
  );
  return own.map((three, k) => three.map((place, a) => solution[place] + jumps[k][a]));
}
