/** Whether the fronts grow stably, and how fast as the load rises, from the second derivative of the energy. */
import { factorLu, type Lu, multiplyVector, solveLu } from "../base/dense/general.ts";
import { solveSmall, symmetricEigen } from "../base/dense/small.ts";
import { collect, type SlotVector, type SystemMessage } from "../base/system.ts";
import { visitPairs } from "./derivatives.ts";

const MATRIX_TOLERANCE = 1e-6;
/** Added to the diagonal, which is near 1, so that a body that is free to move has factors. */
const SHIFT = 1e-7;
/** Modes whose G is within this share of the greatest are about to grow. */
export const CRITICAL = 0.02;

/** The whole Galerkin matrix. */
export function systemMatrix({ panels, unknowns }: SystemMessage): Float64Array {
  const { count: n, index, factor, ties } = unknowns, matrix = new Float64Array(n * n), { zone } = panels;
  const own = (k: number, sign: number): number[][] =>
    index[k] < 0 ? [] : [[index[k], sign * factor[Math.floor(k / 3)]]];
  const terms = Array.from(index, (_, k) => own(k, 1));
  for (let t = 0; t < ties.length; t += 3) {
    for (let i = 0; i < 3; i++) {
      terms[3 * ties[t] + i] = [...own(3 * ties[t + 1] + i, 1), ...own(3 * ties[t + 2] + i, -1)];
    }
  }
  const pairs = zone.keys().flatMap((test) =>
    zone.keys().take(test + 1).filter((trial) => zone[trial] === zone[test]).map((
      trial,
    ): [number, number] => [test, trial])
  );
  visitPairs(panels, MATRIX_TOLERANCE, pairs, (row, column, block, at) => {
    for (let k = 0; k < 9; k++) {
      for (const p of terms[row + Math.floor(k / 3)]) {
        for (const q of terms[column + k % 3]) {
          const entry = p[1] * q[1] * block[at + k];
          matrix[p[0] * n + q[0]] += entry, matrix[q[0] * n + p[0]] += entry;
        }
      }
    }
  });
  return matrix;
}

export function factorSystem(system: SystemMessage): Lu {
  const n = system.unknowns.count, matrix = systemMatrix(system);
  for (let k = 0; k < n; k++) matrix[k * n + k] *= 1 + SHIFT;
  return factorLu(n, matrix);
}

/** r_k . A^-1 r_l for the derivatives r of the residual: the energy that the solution's own change gives back. */
export function relaxation({ unknowns }: SystemMessage, lu: Lu, residuals: SlotVector[]): Float64Array {
  const rows = new Float64Array(residuals.length * lu.size),
    row = (k: number): Float64Array => rows.subarray(k * lu.size, (k + 1) * lu.size);
  residuals.forEach((residual, k) => collect(unknowns, residual.slice(), row(k)));
  return Float64Array.from(residuals.flatMap((_, k) => [...multiplyVector(rows, solveLu(lu, row(k)))]));
}

function submatrix(matrix: Float64Array, chosen: number[]): Float64Array {
  const n = Math.sqrt(matrix.length);
  return Float64Array.from(chosen.flatMap((k) => chosen.map((l) => matrix[n * k + l])));
}

/**
 * Q_kl is minus the integral of B_k times the change of G under mode l, and M_kl the integral of G B_k B_l. Among the
 * critical modes, `stability` is the least eigenvalue of Q against M: the fall of log G for a unit advance. If it is
 * positive, `advances` solves Q v = 2 M 1 with v >= 0, which keeps G as it is while the log of the load rises by 1.
 */
export function frontResponse(
  Q: Float64Array,
  M: Float64Array,
  G: Float64Array,
): { stability: number; advances: Float64Array } {
  const greatest = Math.max(...G),
    critical = [...G.keys()].filter((k) => G[k] >= (1 - CRITICAL) * greatest),
    n = critical.length;
  const advances = new Float64Array(G.length), right = multiplyVector(M, G.map(() => 2));
  if (!(greatest > 0)) return { stability: NaN, advances };
  const basis = symmetricEigen(n, submatrix(M, critical)).map(({ value, vector }) =>
    vector.map((x) => x / Math.sqrt(value))
  );
  const own = submatrix(Q, critical), rows = Float64Array.from(basis.flatMap((vector) => [...vector]));
  const stability =
    symmetricEigen(n, basis.flatMap((vector) => [...multiplyVector(rows, multiplyVector(own, vector))]))[0].value;
  if (!(stability > 0)) return { stability, advances: advances.fill(NaN) };
  // Murty's rule, which ends for any positive definite matrix: change the first mode that breaks its condition.
  const moving = new Set(critical);
  for (let step = 0; step < 100 * n; step++) {
    const chosen = [...moving], amounts = solveSmall(chosen.length, submatrix(Q, chosen), chosen.map((k) => right[k]));
    advances.fill(0), chosen.forEach((k, j) => advances[k] = amounts[j]);
    const relief = multiplyVector(Q, advances),
      wrong = critical.find((k) => moving.has(k) ? advances[k] < 0 : relief[k] < right[k]);
    if (wrong === undefined) break;
    if (!moving.delete(wrong)) moving.add(wrong);
  }
  return { stability, advances };
}
