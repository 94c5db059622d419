/** The field of a uniform source in a flat tetrahedron, in closed form, times 4 pi. */
import { strainIndex } from "./kernels.ts";

/** Anticlockwise from outside, for a tetrahedron of positive volume. */
const FACES = Int32Array.of(0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3);

/** The corners as seen from the target, their distances, and for each two the integral of 1 / r along their edge. */
const seen = new Float64Array(12), distances = new Float64Array(4), logs = new Float64Array(16);
const n = new Float64Array(3), m = new Float64Array(3), t = new Float64Array(3);
const first = new Float64Array(3), second = new Float64Array(9);

function setEdge(a: number, b: number): number {
  for (let i = 0; i < 3; i++) t[i] = seen[3 * b + i] - seen[3 * a + i];
  const length = Math.sqrt(t[0] * t[0] + t[1] * t[1] + t[2] * t[2]);
  for (let i = 0; i < 3; i++) t[i] /= length;
  return length;
}

function along(direction: Float64Array, a: number): number {
  return direction[0] * seen[3 * a] + direction[1] * seen[3 * a + 1] + direction[2] * seen[3 * a + 2];
}

function product(a: number, b: number): number {
  return seen[3 * a] * seen[3 * b] + seen[3 * a + 1] * seen[3 * b + 1] + seen[3 * a + 2] * seen[3 * b + 2];
}

/**
 * Adds the field at (x, y, z) of the tetrahedron at corners[at], as chargeKernel lays it out if `source` is one number,
 * and as forceKernel does if it is three. Kelvin's solution is f / r - beta f_j r_,ij. The divergence theorem takes
 * each term to the faces, where it needs the integrals of 1 / r, r_,i and r_,ik, and again to their edges.
 */
export function addTetrahedronField(
  corners: Float64Array,
  at: number,
  x: number,
  y: number,
  z: number,
  source: Float64Array,
  beta: number,
  out: Float64Array,
): void {
  for (let a = 0; a < 4; a++) {
    seen[3 * a] = corners[at + 3 * a] - x, seen[3 * a + 1] = corners[at + 3 * a + 1] - y;
    seen[3 * a + 2] = corners[at + 3 * a + 2] - z, distances[a] = Math.sqrt(product(a, a));
    for (let b = 0; b < a; b++) {
      // On an edge the logarithm has no bound, but all its factors vanish.
      const length = setEdge(a, b), sum = distances[a] + distances[b];
      logs[4 * a + b] = logs[4 * b + a] = Math.log((sum + length) / Math.max(sum - length, 1e-15 * length));
    }
  }
  const elastic = source.length === 3;
  for (let f = 0; f < 12; f += 3) {
    const a = FACES[f], b = FACES[f + 1], c = FACES[f + 2];
    for (let i = 0; i < 3; i++) m[i] = seen[3 * b + i] - seen[3 * a + i], t[i] = seen[3 * c + i] - seen[3 * a + i];
    n[0] = m[1] * t[2] - m[2] * t[1], n[1] = m[2] * t[0] - m[0] * t[2], n[2] = m[0] * t[1] - m[1] * t[0];
    const twiceArea = Math.sqrt(n[0] * n[0] + n[1] * n[1] + n[2] * n[2]);
    for (let i = 0; i < 3; i++) n[i] /= twiceArea, first[i] = 0;
    for (let k = 0; k < 9 && elastic; k++) second[k] = 0;
    const height = along(n, a), ra = distances[a], rb = distances[b], rc = distances[c];
    const angle = 2 *
      Math.atan2(height * twiceArea, ra * rb * rc + product(a, b) * rc + product(a, c) * rb + product(b, c) * ra);
    let inverse = -height * angle;
    for (let e = 0; e < 3; e++) {
      const from = FACES[f + e], to = FACES[f + (e + 1) % 3], length = setEdge(from, to), log = logs[4 * from + to];
      m[0] = t[1] * n[2] - t[2] * n[1], m[1] = t[2] * n[0] - t[0] * n[2], m[2] = t[0] * n[1] - t[1] * n[0];
      const offset = along(m, from);
      inverse += offset * log;
      if (!elastic) continue;
      const start = along(t, from), rise = distances[to] - distances[from];
      const radius = (start * rise + length * distances[to] + (offset * offset + height * height) * log) / 2;
      for (let i = 0; i < 3; i++) {
        const slope = (offset * m[i] + height * n[i]) * log + t[i] * rise, lifted = m[i] * height * log;
        first[i] += m[i] * radius;
        for (let k = 0; k < 3; k++) second[3 * i + k] += m[k] * slope + n[k] * lifted;
      }
    }
    if (!elastic) {
      out[0] += source[0] * height * inverse / 2;
      for (let i = 0; i < 3; i++) out[1 + i] -= source[0] * n[i] * inverse;
      continue;
    }
    const normal = beta * (n[0] * source[0] + n[1] * source[1] + n[2] * source[2]);
    for (let i = 0; i < 3; i++) {
      out[i] += source[i] * height * inverse / 2 - normal * (first[i] + height * n[i] * inverse);
      for (let k = i; k < 3; k++) {
        out[strainIndex(i, k)] += normal * (second[3 * i + k] + n[i] * n[k] * (inverse - height * angle)) -
          (source[i] * n[k] + source[k] * n[i]) * inverse / 2;
      }
    }
  }
}

/** Adds the same field for a point source, from which the target is (x, y, z). The plain twin of the SIMD sums. */
export function addPointField(
  x: number,
  y: number,
  z: number,
  source: Float64Array,
  beta: number,
  out: Float64Array,
): void {
  const square = x * x + y * y + z * z, g = square > 0 ? 1 / Math.sqrt(square) : 0, cube = g * g * g;
  t[0] = x, t[1] = y, t[2] = z;
  if (source.length === 1) {
    out[0] += source[0] * g;
    for (let i = 0; i < 3; i++) out[1 + i] -= source[0] * cube * t[i];
    return;
  }
  const radial = beta * cube * (x * source[0] + y * source[1] + z * source[2]);
  for (let i = 0; i < 3; i++) m[i] = (2 * beta - 1) * cube * source[i] - 3 * radial * g * g * t[i];
  for (let i = 0; i < 3; i++) {
    out[i] += (1 - beta) * g * source[i] + radial * t[i], out[3 + i] += radial;
    for (let k = i; k < 3; k++) out[strainIndex(i, k)] += (t[i] * m[k] + t[k] * m[i]) / 2;
  }
}
