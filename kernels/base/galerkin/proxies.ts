import { referenceDisc } from "../disc.ts";
import { evaluate, Patch, slopeU, slopeV, STRIDE } from "../elements.ts";
import { gaussRule, surfaceRule } from "../gauss.ts";
import { plainHarmonics } from "../multipole/harmonics.ts";

/** Beyond this degree, the proxies of a crack cost as much as its elements' own points. */
export const MAX_PROXY_DEGREE = 12;

/**
 * The degree of polynomial that matches, on a crack, the field of a source `gap` radii beyond its bounding ball;
 * or 0 if proxies will not do. One degree goes to the curl, whose sum is zero.
 */
export function proxyDegreeFor(gap: number, tolerance: number): number {
  const z = 1 + gap, degree = 1 + Math.ceil(-Math.log(tolerance) / Math.log(z + Math.sqrt(z * z - 1)));
  return gap > 0 && degree <= MAX_PROXY_DEGREE ? Math.max(3, degree) : 0;
}

const rules: Float64Array[] = [];

/**
 * X, Y and the weight of each proxy on the unit disc. They are a Gauss rule on the hemisphere above it, whose even
 * harmonics are the polynomials orthogonal under the weight 1 / sqrt(1 - r^2), as singular as a crack's own sources.
 */
export function proxyRule(degree: number): Float64Array {
  if (rules[degree]) return rules[degree];
  const rings = Math.ceil((2 * degree + 1) / 4), around = 2 * degree + 1, { points, weights } = gaussRule(2 * rings);
  const rule: number[] = [];
  for (let ring = 0; ring < rings; ring++) {
    const radius = Math.sqrt(1 - (2 * points[ring] - 1) ** 2);
    for (let k = 0; k < around; k++) {
      const angle = 2 * Math.PI * (k + ring / 2) / around;
      rule.push(radius * Math.cos(angle), radius * Math.sin(angle), 2 * weights[ring] / around);
    }
  }
  return rules[degree] = Float64Array.from(rule);
}

const matrices = new Map<string, Float64Array>();

/**
 * For each proxy, three rows over the disc's carriers: the integrals of dN/dX, dN/dY and N against the polynomial that
 * projects onto that proxy.
 */
export function proxyWeights(refinement: number, degree: number): Float64Array {
  const key = `${refinement} ${degree}`;
  if (!matrices.has(key)) matrices.set(key, computeWeights(refinement, degree));
  return matrices.get(key)!;
}

function computeWeights(refinement: number, degree: number): Float64Array {
  const disc = referenceDisc(refinement), size = disc.carrierCount, terms = (degree + 1) ** 2, patch = new Patch();
  const harmonicsAt = (x: number, y: number): Float64Array =>
    plainHarmonics(degree, x, y, Math.sqrt(Math.max(0, 1 - x * x - y * y)));
  const even: [number, number][] = [];
  for (let n = 0; n <= degree; n++) for (let m = -n; m <= n; m += 2) even.push([n * n + n + m, 2 * n + 1]);
  const moments = new Float64Array(3 * terms * size), rule = surfaceRule(4, degree + 3);
  for (let element = 0; element < disc.kinds.length; element++) {
    const { functions, nodeCount } = patch.load(disc, element).shape;
    patch.integrate(rule, (u, v, area) => {
      const { position, tangentU: a, tangentV: b } = patch, values = harmonicsAt(position[0], position[1]);
      for (let node = 0; node < nodeCount; node++) {
        const carrier = disc.carriers[STRIDE * element + node], weight = area / (a[0] * b[1] - a[1] * b[0]);
        const du = weight * slopeU(functions, node, u, v), dv = weight * slopeV(functions, node, u, v);
        for (let k = 0; k < even.length && carrier >= 0; k++) {
          const term = even[k][0];
          moments[3 * term * size + carrier] += values[term] * (b[1] * du - a[1] * dv);
          moments[(3 * term + 1) * size + carrier] += values[term] * (a[0] * dv - b[0] * du);
          moments[(3 * term + 2) * size + carrier] += values[term] * area * evaluate(functions, node, u, v);
        }
      }
    });
  }
  const proxies = proxyRule(degree), weights = new Float64Array(proxies.length * size);
  for (let p = 0; 3 * p < proxies.length; p++) {
    const values = harmonicsAt(proxies[3 * p], proxies[3 * p + 1]);
    for (const [term, normalisation] of even) {
      const factor = proxies[3 * p + 2] * normalisation * values[term];
      for (let k = 0; k < 3 * size; k++) weights[3 * p * size + k] += factor * moments[3 * term * size + k];
    }
  }
  return weights;
}
