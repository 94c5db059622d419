/** Dense collocation in three dimensions, for any static Green's function, with zones, mixed conditions and cracks. */
import { F64, shared } from "../arrays.ts";
import { factorLu, type Lu, MAX_LU_SIZE, multiplyVector, solveLu } from "../dense/general.ts";
import { STRIDE } from "../elements.ts";
import { InputError } from "../errors.ts";
import type { Source } from "./element_integrator.ts";
import { type FreeMotion, freeMotions } from "./floating.ts";
import type { GreenFunction, Kernel } from "./green.ts";
import { layerMatrix, type Layers } from "./layers.ts";
import { type Body, type CollocationPoint, type Layout, layOut, type LayoutOptions } from "./layout.ts";
import { unifyGradient } from "./node_gradient.ts";

export type { Place, Source } from "./element_integrator.ts";
export { type ElasticGreenFunction, type GreenFunction, type Kernel, laplace } from "./green.ts";
export { kelvin } from "./kelvin.ts";
export { layerMatrix, type Layers } from "./layers.ts";
export { continuousSpace, separateSpace, type Space } from "./spaces.ts";

/** Rows are made for this many points at a time: enough to share quadrature points, few enough to stay small. */
const CHUNK = 192;

/** The matrix of the unknowns, and the one that takes the prescribed entries of a state to the right-hand side. */
export type Rows = { matrix: Float64Array; loads: Float64Array };

export interface CollocationOptions extends LayoutOptions {
  /** The relative error of quadrature. */
  tolerance?: number;
  /** Called now and then during assembly, with the share that is done. It may throw to stop. */
  onProgress?(share: number): void;
}

/**
 * On the boundary each equation says value(x) = incident(x) + the integral of (single . flux - double . value), where
 * `incident` is all that does not come from the boundary: a remote field, or a volume integral. On a crack it says
 * 0 = incident(x) + the same for the flux. A crack's value is its opening. Making one only counts; `factor` does the work.
 */
export class Collocation {
  readonly layout: Layout;
  /** The solution is made orthogonal to each of these. The loads must do no work on them. */
  readonly free: FreeMotion[];
  readonly size: number;
  /** The points whose rows are made together. Those of a chunk have one zone and one kind of equation. */
  readonly chunks: number[][] = [];
  #equationsAt: Map<number, number[]>;
  /** The entries of a state that are prescribed, and the matrix that takes them to the right-hand side. */
  #known: Int32Array;
  #loads: Float64Array = new Float64Array();
  #lu?: Lu;

  /** `greens` has an entry for each zone. */
  constructor(readonly body: Body, readonly greens: GreenFunction[], private options: CollocationOptions) {
    const { unknownOf, equations, points } = this.layout = layOut(body, greens[0].value.columns, options);
    this.free = freeMotions(body, this.layout, options.held);
    this.size = equations.length + this.free.length;
    this.#known = Int32Array.from(unknownOf.keys().filter((k) => unknownOf[k] < 0));
    if (this.size > MAX_LU_SIZE) {
      throw new InputError(
        `Collocation is a dense method for up to ${MAX_LU_SIZE} unknowns, but this problem has ${this.size}.`,
      );
    }
    this.#equationsAt = Map.groupBy(equations.keys(), (k) => equations[k].point);
    for (const group of Map.groupBy(points.keys(), (p) => `${points[p].zone} ${!points[p].normal}`).values()) {
      while (group.length > 0) this.chunks.push(group.splice(0, CHUNK));
    }
  }

  /** The memory that `factor` needs, in bytes. */
  get bytes(): number {
    return 8 * (this.size * (3 * this.size + this.#known.length) + 3 * CHUNK * this.layout.stateSize);
  }

  /** The surfaces of one zone. */
  layers(zone: number): Layers {
    const { back, front } = this.body;
    return {
      ...this.layout,
      surface: this.body,
      signs: back.map((own, e) => front[e] === zone ? -1 : +(own === zone)),
    };
  }

  /** The matrix that takes a state to a kernel's quantity at points inside a zone: see `layerMatrix`. */
  influence(kernel: Kernel, zone: number, sources: Source[]): Float64Array {
    return layerMatrix(this.layers(zone), kernel, sources, this.options.tolerance);
  }

  /** The rows of `integral - value(x)` at boundary points. A constant value gives the free term and the principal value. */
  valueRows(zone: number, points: (Source & Pick<CollocationPoint, "places">)[]): Float64Array {
    const { components, values, stateSize } = this.layout, { boundaryCount, carriers, zones } = this.body;
    const rows = this.influence(this.greens[zone].value, zone, points), shapes = new Float64Array(STRIDE);
    const onBoundary = [...new Set(carriers.subarray(0, STRIDE * boundaryCount))].filter((index) => index >= 0);
    points.forEach(({ places: [{ element, u, v }] }, p) => {
      const basis = values.bases[element]!;
      basis.evaluate(u, v, shapes);
      for (let i = 0; i < components; i++) {
        for (let j = 0; j < components; j++) {
          const at = (components * p + i) * stateSize + j;
          let sum = +(i === j && zones[zone].unbounded);
          for (const index of onBoundary) sum += rows[at + components * index];
          basis.nodes.forEach((_, a) =>
            rows[at + components * values.indices[STRIDE * element + a]] -= sum * shapes[a]
          );
        }
      }
    });
    return rows;
  }

  #fluxRows(zone: number, points: CollocationPoint[]): Float64Array {
    const kernel = this.greens[zone].flux!, layers = this.layers(zone), rows = this.influence(kernel, zone, points);
    const block = rows.length / points.length;
    points.forEach((point, p) => {
      if (point.places.length > 1) unifyGradient(layers, kernel, point, rows.subarray(p * block, (p + 1) * block));
      // The flux equation grows as 1 / size, which would mislead pivoting.
      for (let k = p * block; k < (p + 1) * block; k++) rows[k] *= point.scale!;
    });
    return rows;
  }

  /** In shared memory. */
  emptyRows(): Rows {
    return { matrix: shared(F64, this.size ** 2), loads: shared(F64, this.size * this.#known.length) };
  }

  #store({ matrix, loads }: Rows, equation: number, row: Float64Array): void {
    const { unknownOf } = this.layout, known = this.#known, start = equation * this.size;
    for (let k = 0; k < row.length; k++) if (unknownOf[k] >= 0) matrix[start + unknownOf[k]] -= row[k];
    for (let k = 0; k < known.length; k++) loads[equation * known.length + k] = row[known[k]];
  }

  /** Writes the rows of one of `chunks`. No two chunks share a row. */
  assemble(chunk: number, into: Rows): void {
    const { components, points, equations, stateSize } = this.layout, own = this.chunks[chunk].map((p) => points[p]);
    const { zone, normal } = own[0], rows = normal ? this.#fluxRows(zone, own) : this.valueRows(zone, own);
    this.chunks[chunk].forEach((p, k) => {
      for (const equation of this.#equationsAt.get(p)!) {
        const start = (components * k + equations[equation].component) * stateSize;
        this.#store(into, equation, rows.subarray(start, start + stateSize));
      }
    });
  }

  /** Factors the matrix, once. It assembles it first, unless it is given the rows of all chunks. */
  factor(assembled?: Rows): Lu {
    if (this.#lu) return this.#lu;
    const { components, points, equations, values } = this.layout, n = this.size;
    const rows = assembled ?? this.emptyRows(), { matrix, loads } = rows;
    for (let chunk = 0; chunk < this.chunks.length && !assembled; chunk++) {
      this.options.onProgress?.(chunk / this.chunks.length);
      this.assemble(chunk, rows);
    }
    this.free.forEach(({ zones, at, moments }, k) => {
      const extra = equations.length + k;
      this.#store(rows, extra, moments.slice().fill(0, components * values.count));
      equations.forEach(({ point, component }, row) => {
        const { zone, position, normal } = points[point];
        if (zones.has(zone) && !normal) matrix[row * n + extra] = at(position)[component];
      });
    });
    this.#loads = loads;
    return this.#lu = factorLu(n, matrix);
  }

  /** The whole state, given its prescribed entries and the incident term of each of `layout.equations`. */
  solve(prescribed: Float64Array, incident: ArrayLike<number> = []): Float64Array {
    return this.respond(Float64Array.from(this.layout.equations, (_, k) => incident[k] ?? 0), prescribed);
  }

  /**
   * The states for many incident fields at once: `incident` has a row for each equation and any number of columns, and
   * the result has a row for each entry of a state. What is prescribed is zero, unless given.
   */
  respond(incident: Float64Array, prescribed?: Float64Array): Float64Array {
    const lu = this.factor(), { equations, points, unknownOf, stateSize } = this.layout;
    const count = incident.length / equations.length, right = new Float64Array(this.size * count);
    const given = prescribed && this.#known.length > 0 &&
      multiplyVector(this.#loads, Float64Array.from(this.#known, (k) => prescribed[k]));
    incident.forEach((value, k) => right[k] = value * (points[equations[Math.floor(k / count)].point].scale ?? 1));
    if (given) right.forEach((_, k) => right[k] += given[Math.floor(k / count)]);
    const solution = solveLu(lu, right), states = new Float64Array(stateSize * count);
    unknownOf.forEach((unknown, k) => {
      if (unknown >= 0) states.set(solution.subarray(unknown * count, (unknown + 1) * count), k * count);
      else if (prescribed) states.fill(prescribed[k], k * count, (k + 1) * count);
    });
    return states;
  }
}
