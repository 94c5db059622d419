/**
 * Strain tested against the functions f of a cell, from displacements alone:
 * integral of f grad u = integral over the sides of f u n - integral of u grad f.
 */
import { Cell, cellRule } from "../cells/mod.ts";
import { solveSmall } from "../dense/small.ts";
import { gaussRule } from "../gauss.ts";
import { PAIRS } from "../materials/mandel.ts";
import { minus, plus, times, type Vector } from "../vector.ts";
import type { Site } from "./body.ts";
import type { CellSpace } from "./cell_space.ts";
import { Side, sidesOf } from "./sides.ts";

/** A cell's displacement has a logarithmic gradient at its edges, so Gauss's error falls only as a power of the order. */
function orderFor(tolerance: number): number {
  return Math.max(4, Math.min(12, Math.round(0.5 * tolerance ** -0.2)));
}

const STEP = 1e-4;

/** The gradient at material point p is the sum over the samples of displacement times `slopes[p]`. */
export interface Sample extends Site {
  slopes: Vector[];
}

/** The least change of the slopes that makes them exact for linear fields, which curved sides spoil. */
function makeExact(samples: Sample[], centre: Vector, size: number, dimension: number): void {
  const terms = samples.map(({ position }) => [1, ...times(minus(position, centre), 1 / size).slice(0, dimension)]),
    n = dimension + 1;
  const sum = (term: (s: number) => number): number => terms.reduce((total, _, s) => total + term(s), 0);
  const gram = Array.from({ length: n * n }, (_, k) => sum((s) => terms[s][k / n | 0] * terms[s][k % n]));
  samples[0].slopes.forEach((_, p) => {
    for (let i = 0; i < dimension; i++) {
      const defects = terms[0].map((_, m) => +(m === i + 1) / size - sum((s) => terms[s][m] * samples[s].slopes[p][i]));
      const change = solveSmall(n, gram, defects);
      samples.forEach(({ slopes }, s) =>
        slopes[p][i] += terms[s].reduce((total, value, m) => total + value * change[m], 0)
      );
    }
  });
}

export function samplesOf(space: CellSpace, c: number, tolerance: number): Sample[] {
  const cell = new Cell().load(space.mesh, c), zone = space.zones[c], samples: Sample[] = [];
  const volumes = space.weights.subarray(space.pointStarts[c], space.pointStarts[c + 1]),
    size = volumes[0] ** (1 / space.dimension);
  const order = orderFor(tolerance), { points, weights } = gaussRule(volumes.length > 1 ? order : order - 1);
  sidesOf(cell.kind).forEach((_, k) => {
    const side = new Side(space.mesh, c, k), across = side.isEdge ? gaussRule(1) : { points, weights };
    points.forEach((s, i) =>
      across.points.forEach((t, j) => {
        const { position, area } = side.at(s, t), values = [...space.values(c, position)];
        const slopes = values.map((value, p) => times(area, value * weights[i] * across.weights[j] / volumes[p]));
        samples.push({ zone, position: [...position], slopes });
      })
    );
  });
  if (volumes.length > 1) {
    cell.integrate(cellRule(cell.kind, 2 * order - 3), (volume) => {
      const position: Vector = [...cell.position];
      const differences = ([[1, 0, 0], [0, 1, 0], [0, 0, 1]] as Vector[]).map((axis) => {
        const [ahead, behind] = [STEP, -STEP].map((step) => space.values(c, plus(position, axis, step * size)));
        return ahead.map((value, p) => (behind[p] - value) / (2 * STEP * size) * volume / volumes[p]);
      });
      samples.push({
        zone,
        position,
        slopes: Array.from(volumes, (_, p) => differences.map((own) => own[p]) as Vector),
      });
    });
  }
  makeExact(samples, space.bases[c].centre, size, space.dimension);
  return samples;
}

/** Adds the six strain rows of each material point of a cell, from three displacement rows for each of its samples. */
export function addStrainRows(
  samples: Pick<Sample, "slopes">[],
  rows: Float64Array,
  width: number,
  out: Float64Array,
): void {
  samples.forEach(({ slopes }, s) =>
    slopes.forEach((slope, p) =>
      PAIRS.forEach(([i, j], c) => {
        const scale = i === j ? 0.5 : Math.SQRT1_2, a = scale * slope[j], b = scale * slope[i];
        const to = (6 * p + c) * width, first = (3 * s + i) * width, second = (3 * s + j) * width;
        for (let k = 0; k < width; k++) out[to + k] += a * rows[first + k] + b * rows[second + k];
      })
    )
  );
}
