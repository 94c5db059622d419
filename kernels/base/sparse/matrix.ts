import { groupBy, listAt, type Lists } from "../arrays.ts";

/** The symmetric graph, with loops, that joins each node of `rows` to each node of `columns` in every coupling. */
export function couplingGraph(
  nodeCount: number,
  couplings: { rows: ArrayLike<number>; columns: ArrayLike<number> }[],
): Lists {
  const sides = couplings.flatMap(({ rows, columns }) =>
    rows === columns ? [[rows, rows]] : [[rows, columns], [columns, rows]]
  );
  const sidesOf = groupBy(nodeCount, (emit) =>
    sides.forEach(([own], side) => {
      for (let k = 0; k < own.length; k++) emit(own[k], side);
    }));
  const seen = new Int32Array(nodeCount).fill(-1), starts = new Int32Array(nodeCount + 1), items: number[] = [];
  for (let node = 0; node < nodeCount; node++) {
    seen[node] = node, items.push(node);
    for (const side of listAt(sidesOf, node)) {
      for (let k = 0, others = sides[side][1]; k < others.length; k++) {
        if (seen[others[k]] !== node) seen[others[k]] = node, items.push(others[k]);
      }
    }
    starts[node + 1] = items.length;
  }
  return { starts, items: Int32Array.from(items) };
}

/**
 * A square matrix with a dense block for each pair of neighbours in a symmetric graph. Node a owns the rows and columns
 * from offsets[a] up to offsets[a + 1]. Each row holds the blocks of its node's neighbours, in the graph's order.
 */
export class SparseMatrix {
  readonly size: number;
  readonly values: Float64Array;
  /** Where each node's first row starts in `values`, and the length of its rows. */
  readonly rowStarts: Float64Array;
  readonly widths: Int32Array;
  #places: Int32Array;

  constructor(readonly graph: Lists, readonly offsets: Int32Array) {
    const nodeCount = offsets.length - 1;
    this.size = offsets[nodeCount];
    this.rowStarts = new Float64Array(nodeCount + 1);
    this.widths = new Int32Array(nodeCount);
    this.#places = new Int32Array(nodeCount);
    for (let a = 0; a < nodeCount; a++) {
      for (const b of listAt(graph, a)) this.widths[a] += offsets[b + 1] - offsets[b];
      this.rowStarts[a + 1] = this.rowStarts[a] + this.widths[a] * (offsets[a + 1] - offsets[a]);
    }
    this.values = new Float64Array(this.rowStarts[nodeCount]);
  }

  /** For each neighbour of a node, where its block starts within the node's rows. The next call overwrites it. */
  placesIn(node: number): Int32Array {
    const { graph: { starts, items }, offsets } = this, places = this.#places;
    for (let k = starts[node], place = 0; k < starts[node + 1]; k++) {
      places[items[k]] = place, place += offsets[items[k] + 1] - offsets[items[k]];
    }
    return places;
  }

  /** Where a node's row starts in `values`. */
  rowStart(node: number, row: number): number {
    return this.rowStarts[node] + row * this.widths[node];
  }

  multiply(vector: Float64Array): Float64Array {
    const { graph: { starts, items }, offsets, values } = this, product = new Float64Array(this.size);
    for (let a = 0, at = 0; a + 1 < offsets.length; a++) {
      for (let row = offsets[a]; row < offsets[a + 1]; row++) {
        let sum = 0;
        for (let k = starts[a]; k < starts[a + 1]; k++) {
          for (let j = offsets[items[k]], end = offsets[items[k] + 1]; j < end; j++) sum += values[at++] * vector[j];
        }
        product[row] = sum;
      }
    }
    return product;
  }
}
