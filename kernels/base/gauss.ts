/** A rule on [0, 1]. */
export interface LineRule {
  points: Float64Array;
  weights: Float64Array;
}

const lineRules: LineRule[] = [];

/** The Gauss-Legendre rule of `count` points on [0, 1], in ascending order. */
export function gaussRule(count: number): LineRule {
  return lineRules[count] ??= computeRule(count);
}

function computeRule(count: number): LineRule {
  const points = new Float64Array(count), weights = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    let x = -Math.cos(Math.PI * (i + 0.75) / (count + 0.5)), slope = 1;
    for (let step = 0; step < 7; step++) {
      let value = 1, previous = 0;
      for (let n = 1; n <= count; n++) [value, previous] = [((2 * n - 1) * x * value - (n - 1) * previous) / n, value];
      slope = count * (x * value - previous) / (x * x - 1);
      x -= value / slope;
    }
    points[i] = (1 + x) / 2;
    weights[i] = 1 / ((1 - x * x) * slope * slope);
  }
  return { points, weights };
}

/** A rule on the unit square or the triangle u + v <= 1: u, v and the weight of each point in turn. */
export type SurfaceRule = Float64Array;

/** Symmetric triangle rules (Strang and Fix; Radon): an orbit is its barycentric coordinate a, twice, and a weight. */
const ORBITS: Record<number, [number, number][]> = {
  2: [[1 / 6, 1 / 3]],
  4: [[0.445948490915965, 0.223381589678011], [0.091576213509771, 0.109951743655322]],
  5: [
    [1 / 3, 0.225],
    ...[-1, 1].map((sign): [number, number] => [
      (6 + sign * Math.sqrt(15)) / 21,
      (155 + sign * Math.sqrt(15)) / 1200,
    ]),
  ],
};

const surfaceRules: SurfaceRule[] = [];

/** A rule that is exact for polynomials of the given degree: in total on a triangle, in each variable on a square. */
export function surfaceRule(corners: number, degree: number): SurfaceRule {
  return surfaceRules[2 * degree + corners - 3] ??= Float64Array.from(surfacePoints(corners, degree).flat());
}

function surfacePoints(corners: number, degree: number): number[][] {
  const orbits = corners === 3 ? ORBITS[degree] ?? ORBITS[degree + 1] : undefined;
  if (orbits) {
    return orbits.flatMap(([a, weight]) =>
      (a === 1 / 3 ? [[a, a]] : [[a, a], [1 - 2 * a, a], [a, 1 - 2 * a]]).map((point) => [...point, weight / 2])
    );
  }
  const { points, weights } = gaussRule(Math.ceil((degree + (corners === 3 ? 2 : 1)) / 2));
  return [...points].flatMap((v, j) => {
    const width = corners === 3 ? 1 - v : 1;
    return [...points].map((u, i) => [u * width, v, weights[i] * weights[j] * width]);
  });
}
