import { addScaled, innerProduct } from "./arrays.ts";

/** A linear map. It returns a new array, and leaves its argument as it is. */
export type LinearMap = (vector: Float64Array) => Promise<Float64Array> | Float64Array;

export interface GmresOptions {
  /** The residual to reach, relative to the right-hand side. */
  tolerance: number;
  maxIterations: number;
  /** It may differ from call to call. */
  precondition?: LinearMap;
  guess?: Float64Array;
  /** Iterations between restarts. By default, as many as fit in a few gigabytes. */
  restart?: number;
  /** Where vectors are divided among processes: replaces values by their sums over all of them. */
  sum?: (values: Float64Array) => void;
}

export interface GmresResult {
  solution: Float64Array;
  /** The relative residual after each iteration. */
  residuals: number[];
  residual: number;
  converged: boolean;
}

/** What the two Krylov bases may take before a restart. */
const BASIS_BYTES = 3e9, MOST_BETWEEN_RESTARTS = 300;

/** Flexible GMRES, one iteration at a time. `current` forms the solution so far. */
export async function* gmresSteps(
  apply: LinearMap,
  right: Float64Array,
  options: GmresOptions,
): AsyncGenerator<{ iteration: number; residual: number; current(): Float64Array }, GmresResult> {
  const { tolerance, maxIterations, precondition = (vector) => vector } = options,
    dot = (a: Float64Array, b: Float64Array): number => {
      const product = Float64Array.of(innerProduct(a, b));
      options.sum?.(product);
      return product[0];
    };
  const size = Math.sqrt(dot(right, right)),
    normalise = (vector: Float64Array): number => divideBy(vector, Math.sqrt(dot(vector, vector)));
  const restart = options.restart ??
    (options.sum
      ? MOST_BETWEEN_RESTARTS
      : Math.max(30, Math.min(MOST_BETWEEN_RESTARTS, Math.floor(BASIS_BYTES / (16 * right.length)))));
  const residuals: number[] = [];
  let solution: Float64Array = (size > 0 ? options.guess : undefined) ?? new Float64Array(right.length),
    residual = size === 0 ? 0 : 1;
  while (residual > tolerance && residuals.length < maxIterations) {
    const first = right.slice();
    if (residuals.length > 0 || options.guess) addScaled(first, -1, await apply(solution));
    // The Hessenberg matrix is kept triangular by Givens rotations, which also turn the right-hand side `goal`.
    const basis: Float64Array[] = [first], directions: Float64Array[] = [], columns: number[][] = [];
    const rotations: [number, number][] = [], goal = [normalise(first)], start = solution;
    const current = (): Float64Array => {
      const weights = goal.slice(0, columns.length), sum = start.slice();
      for (let j = columns.length - 1; j >= 0; j--) {
        weights[j] /= columns[j][j];
        for (let i = 0; i < j; i++) weights[i] -= columns[j][i] * weights[j];
        addScaled(sum, weights[j], directions[j]);
      }
      return sum;
    };
    residual = goal[0] / size;
    for (let j = 0; j < restart && residual > tolerance && residuals.length < maxIterations; j++) {
      directions.push(await precondition(basis[j]));
      const next = await apply(directions[j]);
      const column = basis.map((vector) => {
        const overlap = dot(vector, next);
        addScaled(next, -overlap, vector);
        return overlap;
      });
      const rest = normalise(next);
      rotations.forEach(([c, s], i) =>
        [column[i], column[i + 1]] = [c * column[i] + s * column[i + 1], c * column[i + 1] - s * column[i]]
      );
      const length = Math.hypot(column[j], rest), c = column[j] / length, s = rest / length;
      column[j] = length, goal[j + 1] = -s * goal[j], goal[j] *= c;
      basis.push(next), columns.push(column), rotations.push([c, s]);
      residuals.push(residual = Math.abs(goal[j + 1]) / size);
      yield { iteration: residuals.length, residual, current };
    }
    solution = current();
  }
  return { solution, residuals, residual, converged: residual <= tolerance };
}

/** Flexible GMRES. */
export async function gmres(apply: LinearMap, right: Float64Array, options: GmresOptions): Promise<GmresResult> {
  for (const steps = gmresSteps(apply, right, options);;) {
    const step = await steps.next();
    if (step.done) return step.value;
  }
}

/** Divides a vector by its length, unless that is zero, and returns the length. */
function divideBy(vector: Float64Array, length: number): number {
  for (let i = 0, scale = length > 0 ? 1 / length : 0; i < vector.length; i++) vector[i] *= scale;
  return length;
}
