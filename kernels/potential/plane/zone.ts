/** A zone condensed to a symmetric stiffness in the boundary values of u (Kallivokas, Juneja and Bielak, 2005). */
import { addScaled } from "../../base/arrays.ts";
import { LineRule, lineShape, type Point } from "../../base/plane/mod.ts";
import { type Green, greenOf } from "./green.ts";
import { ADJOINT, DOUBLE, HYPERSINGULAR, IMAGINARY, LinePairs, SINGLE } from "./line_pairs.ts";
import { massOf, multiplierMesh, type Piece, type Side } from "./multiplier_mesh.ts";
import { Factors, type Parts, productPart, zeros } from "./parts.ts";

/** The entries of a sparse matrix, which add up. */
type Entries = [row: number, column: number, value: number][];

/**
 * The field is the double layer of a multiplier m: u = -W m. Its trace gives B m = A u, with B = M / 2 - K and the mass
 * matrices M and A, and its flux is C m, where C is hypersingular. The stiffness is the symmetric part of C B^-1 A.
 * A double layer alone cannot give every field round a hole, so there the single layer of eta m joins it. The plane
 * Laplace field in an unbounded zone tends to a constant, the mean of m, and that single layer has no net charge.
 */
export class Zone {
  /** The global unknowns on the zone's boundary, in the order of its stiffness, and the place of each in that order. */
  readonly nodes: number[];
  readonly places: Map<number, number>;
  readonly multiplierCount: number;
  /** The lumped M. */
  #lumped: Float64Array;
  #pieces: Piece[];
  #green: Green;
  #parts: number;
  /** A, and the matrix that interpolates u on the multiplier's mesh. */
  #mixedMass: Entries = [];
  #interpolation = new Map<number, [column: number, value: number][]>();
  /** Weights for the mean of m. They are zero but in an unbounded Laplace zone. */
  #mean: Float64Array;
  #traceTransposed: Parts = [];

  constructor(readonly sides: Side[], private wavenumber: number, unbounded: boolean, length: number) {
    this.nodes = [...new Set(sides.flatMap(({ nodes }) => nodes))];
    this.places = new Map(this.nodes.map((node, k) => [node, k]));
    ({ pieces: this.#pieces, count: this.multiplierCount } = multiplierMesh(sides));
    this.#green = greenOf(wavenumber, length), this.#parts = wavenumber > 0 ? 2 : 1;
    const [lumped, mean] = zeros(2, this.multiplierCount), shape = new Float64Array(3);
    for (const { line, unknowns, side, places, curvature } of this.#pieces) {
      places.forEach((u, a) => {
        lineShape(true, u, shape);
        this.#interpolation.set(unknowns[a], side.nodes.map((node, c) => [this.places.get(node)!, shape[c]]));
      });
      massOf(line).forEach((value, k) => {
        const row = unknowns[k / 3 | 0];
        lumped[row] += value, mean[row] += curvature * value;
        for (const [column, share] of this.#interpolation.get(unknowns[k % 3])!) {
          this.#mixedMass.push([row, column, value * share]);
        }
      });
    }
    const total = mean.reduce((a, b) => a + b);
    this.#lumped = lumped, this.#mean = mean.map((value) => unbounded && wavenumber === 0 ? value / total : 0);
  }

  /** Real for Laplace's equation and imaginary for Helmholtz's, so that the hole has no resonance of its own. */
  #eta({ curvature }: Piece): number[] {
    return this.wavenumber === 0 || curvature === 0 ? [curvature, 0] : [0, -Math.max(curvature, this.wavenumber)];
  }

  /** The transposes of B and C. */
  #assemble(signal?: AbortSignal): Parts[] {
    const n = this.multiplierCount,
      pieces = this.#pieces,
      parts = this.#parts,
      etas = pieces.map((piece) => this.#eta(piece));
    const pairs = new LinePairs(pieces.map(({ line }) => line), this.#green, this.wavenumber), { block } = pairs;
    const trace = zeros(parts, n * n), flux = zeros(parts, n * n), [traceOfOne, fluxOfOne] = zeros(2, n);
    const scatter = (test: number, trial: number, swap: boolean): void => {
      const rows = pieces[test].unknowns, columns = pieces[trial].unknowns, re = etas[trial][0], im = etas[trial][1];
      const double = swap ? ADJOINT : DOUBLE, adjoint = swap ? DOUBLE : ADJOINT;
      for (let a = 0; a < 3; a++) {
        for (let b = 0; b < 3; b++) {
          const k = swap ? 3 * b + a : 3 * a + b, to = columns[b] * n + rows[a];
          for (let p = 0; p < parts; p++) {
            const own = k + p * IMAGINARY, other = k + (1 - p) * IMAGINARY, cross = p ? im : -im;
            trace[p][to] += re * block[own + SINGLE] + cross * block[other + SINGLE] - block[own + double];
            flux[p][to] += re * block[own + adjoint] + cross * block[other + adjoint] + block[own + HYPERSINGULAR];
          }
          traceOfOne[rows[a]] += re * block[k + SINGLE], fluxOfOne[rows[a]] += re * block[k + adjoint];
        }
      }
    };
    pieces.forEach(({ line, unknowns }, e) => {
      signal?.throwIfAborted();
      for (let f = 0; f <= e; f++) {
        pairs.integrate(e, f), scatter(e, f, false);
        if (f < e) scatter(f, e, true);
      }
      massOf(line).forEach((value, k) => {
        const row = unknowns[k / 3 | 0], to = unknowns[k % 3] * n + row;
        trace[0][to] += value / 2, fluxOfOne[row] += etas[e][0] * value / 2;
        flux.forEach((part, p) => part[to] += etas[e][p] * value / 2);
      });
    });
    addScaled(traceOfOne, -1, this.#lumped);
    this.#mean.forEach((share, j) => {
      if (share === 0) return;
      addScaled(trace[0].subarray(j * n, (j + 1) * n), -share, traceOfOne);
      addScaled(flux[0].subarray(j * n, (j + 1) * n), -share, fluxOfOne);
    });
    return [trace, flux];
  }

  /** The stiffness for a unit coefficient, and the least eigenvalue of M^-1 B, which vanishes at a resonance. */
  condense(signal?: AbortSignal): { stiffness: Parts; leastEigenvalue: number } {
    const [trace, flux] = this.#assemble(signal), n = this.multiplierCount, m = this.nodes.length;
    const factors = new Factors(n, this.#traceTransposed = trace), interpolation = [...this.#interpolation];
    const tested = flux.map((part) => {
      const out = new Float64Array(n * m);
      for (const [j, blend] of interpolation) {
        for (const [column, share] of blend) {
          for (let i = 0; i < n && share !== 0; i++) out[i * m + column] += share * part[i * n + j];
        }
      }
      return out;
    });
    const stiffness = factors.solve(tested).map((part) => {
      const out = new Float64Array(m * m);
      for (const [i, j, value] of this.#mixedMass) {
        if (value !== 0) addScaled(out.subarray(j * m, (j + 1) * m), value, part.subarray(i * m));
      }
      for (let i = 0; i < m; i++) {
        for (let j = 0; j < i; j++) out[i * m + j] = out[j * m + i] = (out[i * m + j] + out[j * m + i]) / 2;
      }
      // A constant has no flux. Quadrature leaves about 1e-7 of one, which a high mean temperature would magnify.
      for (let i = 0; i < m && this.wavenumber === 0; i++) {
        out[i * (m + 1)] -= out.subarray(i * m, (i + 1) * m).reduce((a, b) => a + b);
      }
      return out;
    });
    return { stiffness, leastEigenvalue: this.wavenumber > 0 ? factors.leastEigenvalue(this.#lumped) : Infinity };
  }

  /** For each inner point and each part: u, du/dx and du/dy of the field with these values at `nodes`. */
  inside(values: Parts, points: Point[]): number[][][] {
    if (points.length === 0) return [];
    const n = this.multiplierCount, right = zeros(this.#parts, n);
    for (const [i, j, value] of this.#mixedMass) right.forEach((part, p) => part[i] += value * values[p][j]);
    const trace = this.#traceTransposed.map((part) => part.map((_, k) => part[k % n * n + Math.floor(k / n)]));
    const multiplier = new Factors(n, trace).solve(right),
      rule = new LineRule(),
      [shape, g] = [3, 4].map((size) => new Float64Array(size));
    const mean = this.#mean.reduce((sum, share, j) => sum + share * multiplier[0][j], 0), square = this.wavenumber ** 2;
    return points.map(([x, y]) => {
      const field = multiplier.map((_, p) => [p ? 0 : mean, 0, 0]);
      for (const piece of this.#pieces) {
        const { line, unknowns: [a, b, c] } = piece, eta = this.#eta(piece);
        rule.extraPoints = 2 + Math.round(this.wavenumber * line.length), rule.near(line, x, y);
        for (let q = 0; q < rule.count; q++) {
          const { nx, ny, jacobian } = line.at(rule.u[q]),
            r = Math.hypot(rule.dx[q], rule.dy[q]),
            weight = rule.weights[q] * jacobian;
          const ex = rule.dx[q] / r, ey = rule.dy[q] / r, facing = ex * nx + ey * ny;
          lineShape(true, rule.u[q], shape), this.#green(r, g);
          const dipole = multiplier.map((m) => weight * (shape[0] * m[a] + shape[1] * m[b] + shape[2] * m[c]));
          const charge = [0, 1].map((p) => productPart(p, eta, [dipole[0] - weight * mean, dipole[1]]));
          field.forEach((sums, p) => {
            const value = [g[0], g[1]], slope = [g[2], g[3]], layer = productPart(p, slope, dipole);
            // G'' = -G' / r - k^2 G
            const radial = -facing * (2 * layer / r + square * productPart(p, value, dipole)) -
              productPart(p, slope, charge);
            sums[0] += productPart(p, value, charge) - facing * layer;
            sums[1] += radial * ex + layer * nx / r, sums[2] += radial * ey + layer * ny / r;
          });
        }
      }
      return field;
    });
  }
}
