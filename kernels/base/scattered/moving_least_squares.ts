/** The round supports of plane nodes. */
export interface Supports {
  /** x, y and z of each node. */
  coordinates: Float64Array;
  radii: Float64Array;
  /**
   * For a node near the tip of a notch: x and y of the tip, and the direction from it out of the solid. Points behind
   * the notch are as far from the node as the way round the tip is long.
   */
  tips?: (number[] | undefined)[];
}

/** A pivot of the moment matrix below this share of its diagonal entry means that the nodes do not fix the basis. */
const LEAST_PIVOT = 1e-9;

/**
 * Plane moving least squares with a linear or quadratic basis and Wendland's weight (1 - s)^4 (1 + 4 s), where s is the
 * distance over the node's radius. Its Fourier transform is positive, which the usual quartic spline's is not; local
 * integral equations on irregular points are unstable with the latter. Each call of `at` overwrites the shape functions.
 */
export class MovingLeastSquares {
  /** The shape function of each candidate, and its slopes. They are zero where the support does not reach. */
  values: Float64Array = new Float64Array(0);
  slopesX: Float64Array = new Float64Array(0);
  slopesY: Float64Array = new Float64Array(0);
  /** How many supports cover the point, and how many the basis needs at the least. */
  covering = 0;
  readonly terms: number;

  #basis = new Float64Array(0);
  #reached = new Int32Array(0);
  #moments = new Float64Array(36);
  #solutions = [0, 1, 2].map(() => new Float64Array(6));

  constructor(readonly supports: Supports, degree: 1 | 2) {
    this.terms = 3 * degree;
  }

  /** False if the candidates that reach the point are too few, or lie on one line or conic. */
  at(x: number, y: number, candidates: ArrayLike<number>): boolean {
    const scale = this.#weigh(x, y, candidates), m = this.terms, count = this.covering;
    const { values, slopesX, slopesY } = this, basis = this.#basis, moments = this.#moments.fill(0);
    const reached = this.#reached, [g, gx, gy] = this.#solutions;
    for (let r = 0; r < count; r++) {
      for (let i = 0; i < m; i++) {
        for (let j = 0, term = values[reached[r]] * basis[6 * r + i]; j <= i; j++) {
          moments[6 * i + j] += term * basis[6 * r + j];
        }
      }
    }
    if (count < m || !this.#factor()) return false;
    // N_a = w_a p_a . g with A g = p(x), so that A g' = p' - A' g. The basis is centred on the point.
    g.fill(0)[0] = 1, gx.fill(0)[1] = scale, gy.fill(0)[2] = scale;
    this.#solve(g);
    for (let r = 0; r < count; r++) {
      const a = reached[r];
      let fit = 0;
      for (let i = 0; i < m; i++) fit += basis[6 * r + i] * g[i];
      slopesX[a] *= fit, slopesY[a] *= fit;
      for (let i = 0; i < m; i++) gx[i] -= slopesX[a] * basis[6 * r + i], gy[i] -= slopesY[a] * basis[6 * r + i];
    }
    this.#solve(gx), this.#solve(gy);
    for (let r = 0; r < count; r++) {
      const a = reached[r];
      let fit = 0, fitX = 0, fitY = 0;
      for (let i = 0; i < m; i++) {
        const p = basis[6 * r + i];
        fit += p * g[i], fitX += p * gx[i], fitY += p * gy[i];
      }
      slopesX[a] += values[a] * fitX, slopesY[a] += values[a] * fitY, values[a] *= fit;
    }
    return true;
  }

  /** Leaves the weights and their slopes in the result arrays, and returns the scale of the basis. */
  #weigh(x: number, y: number, candidates: ArrayLike<number>): number {
    const n = candidates.length, { coordinates, radii, tips } = this.supports;
    if (this.values.length < n) {
      [this.values, this.slopesX, this.slopesY] = [0, 1, 2].map(() => new Float64Array(2 * n));
      this.#basis = new Float64Array(12 * n), this.#reached = new Int32Array(2 * n);
    }
    const { values, slopesX, slopesY } = this, basis = this.#basis;
    let count = 0, scale = 0;
    for (let a = 0; a < n; a++) {
      const node = candidates[a],
        nodeX = coordinates[3 * node],
        nodeY = coordinates[3 * node + 1],
        radius = radii[node];
      let dx = x - nodeX, dy = y - nodeY, detour = 0;
      values[a] = slopesX[a] = slopesY[a] = 0;
      if (dx * dx + dy * dy >= radius * radius) continue;
      const tip = tips?.[node];
      if (tip && hidden(tip, nodeX, nodeY, x, y)) {
        detour = Math.hypot(nodeX - tip[0], nodeY - tip[1]), dx = x - tip[0], dy = y - tip[1];
      }
      const length = Math.sqrt(dx * dx + dy * dy), s = (length + detour) / radius, rest = 1 - s;
      if (rest <= 0) continue;
      const cube = rest * rest * rest, slope = length > 0 ? -20 * s * cube / (radius * length) : 0;
      values[a] = cube * rest * (1 + 4 * s), slopesX[a] = slope * dx, slopesY[a] = slope * dy;
      scale ||= 1 / radius;
      const u = (nodeX - x) * scale, v = (nodeY - y) * scale, at = 6 * count;
      basis[at] = 1,
        basis[at + 1] = u,
        basis[at + 2] = v,
        basis[at + 3] = u * u,
        basis[at + 4] = u * v,
        basis[at + 5] = v * v;
      this.#reached[count++] = a;
    }
    this.covering = count;
    return scale;
  }

  /** Cholesky's factor, in place, with reciprocals on the diagonal. */
  #factor(): boolean {
    const a = this.#moments;
    for (let i = 0; i < this.terms; i++) {
      for (let j = 0; j <= i; j++) {
        let sum = a[6 * i + j];
        for (let k = 0; k < j; k++) sum -= a[6 * i + k] * a[6 * j + k];
        if (i === j && !(sum > LEAST_PIVOT * a[7 * i])) return false;
        a[6 * i + j] = i === j ? 1 / Math.sqrt(sum) : sum * a[7 * j];
      }
    }
    return true;
  }

  #solve(x: Float64Array): void {
    const a = this.#moments, m = this.terms;
    for (let i = 0; i < m; i++) {
      for (let k = 0; k < i; k++) x[i] -= a[6 * i + k] * x[k];
      x[i] *= a[7 * i];
    }
    for (let i = m - 1; i >= 0; i--) {
      for (let k = i + 1; k < m; k++) x[i] -= a[6 * k + i] * x[k];
      x[i] *= a[7 * i];
    }
  }
}

/** The distance from a node to a point, round the tip of a notch if that lies between them. */
export function pathLength({ coordinates, tips }: Supports, node: number, x: number, y: number): number {
  const nodeX = coordinates[3 * node], nodeY = coordinates[3 * node + 1], tip = tips?.[node];
  return tip && hidden(tip, nodeX, nodeY, x, y)
    ? Math.hypot(nodeX - tip[0], nodeY - tip[1]) + Math.hypot(x - tip[0], y - tip[1])
    : Math.sqrt((x - nodeX) ** 2 + (y - nodeY) ** 2);
}

/** Whether the line between two points crosses the ray that leaves a tip. */
function hidden([tipX, tipY, rayX, rayY]: number[], ax: number, ay: number, bx: number, by: number): boolean {
  const first = rayX * (ay - tipY) - rayY * (ax - tipX), second = rayX * (by - tipY) - rayY * (bx - tipX);
  if (first * second >= 0) return false;
  const share = first / (first - second);
  return rayX * (ax + share * (bx - ax) - tipX) + rayY * (ay + share * (by - ay) - tipY) > 0;
}
