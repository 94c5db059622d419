import type { Accuracy } from "../accuracy.ts";
import { realType } from "../arrays.ts";
import { SHAPES, STRIDE } from "../elements.ts";
import type { Panels } from "../system.ts";
import { BLOCK_ROW, PairIntegrator, type PairMode } from "./pair_integrator.ts";
import type { SparseBlock } from "./sparse_block.ts";

/** Writes the slots of a panel's functions, in the order of a pair block, and returns how many there are. */
export function slotsOf(panels: Panels, panel: number, out: Int32Array): number {
  const { nodeCount, tractionCount } = SHAPES[panels.kinds[panel]], traction = panels.tractionSlot[panel];
  for (let a = 0; a < nodeCount; a++) out[a] = panels.slots[STRIDE * panel + a];
  for (let a = 0; a < tractionCount && traction >= 0; a++) out[nodeCount + a] = traction + a;
  return traction < 0 ? nodeCount : nodeCount + tractionCount;
}

/** Sums of 3 x 3 blocks. It is kept between calls, and grows to the largest block that this thread has made. */
let sums = new Float64Array(0);

/** Builds sparse blocks from pairs of panels. It lasts as long as the enclosing `withScratch`. */
export class Assembler {
  #integrator: PairIntegrator;

  /** `memory` gives the buffer of each block, of at least that size. */
  constructor(
    private panels: Panels,
    private accuracy: Accuracy,
    private memory: (bytes: number) => ArrayBufferLike = (bytes) => new ArrayBuffer(bytes),
  ) {
    this.#integrator = new PairIntegrator(panels, accuracy);
  }

  /** Integrates each of the `tests`, which ascend, against its partners. No pair may be given in both orders. */
  assemble(tests: ArrayLike<number>, partnersOf: (test: number) => ArrayLike<number>, mode: PairMode): SparseBlock {
    const local = new Map<number, number>(), functions = new Map<number, Int32Array>();
    const localSlots = (panel: number): Int32Array => {
      let slots = functions.get(panel);
      if (slots) return slots;
      slots = new Int32Array(BLOCK_ROW);
      slots = slots.subarray(0, slotsOf(this.panels, panel, slots));
      slots.forEach((slot, a) => slots[a] = slot < 0 ? -1 : local.get(slot) ?? local.set(slot, local.size).size - 1);
      functions.set(panel, slots);
      return slots;
    };
    const rowSlots = Array.from(tests, localSlots), rows = local.size;
    const partners = Array.from(tests, partnersOf), columnSlots = partners.map((list) => Array.from(list, localSlots));
    // For each row and column: one more than the number of its sum.
    const width = local.size, where = new Int32Array(rows * width), { block } = this.#integrator;
    let used = 0;
    for (let t = 0; t < tests.length; t++) {
      for (let p = 0; p < partners[t].length; p++) {
        this.#integrator.integrate(tests[t], partners[t][p], mode);
        if (sums.length < 9 * used + block.length) sums = grown(sums, 9 * used + block.length);
        const own = rowSlots[t], other = columnSlots[t][p], total = sums;
        for (let a = 0; a < own.length; a++) {
          for (let b = 0, i = own[a]; b < other.length && i >= 0; b++) {
            const j = other[b], from = 9 * (BLOCK_ROW * a + b), mirror = j > i && j < rows;
            if (j < 0) continue;
            const cell = mirror ? j * width + i : i * width + j, fresh = where[cell] === 0;
            const to = 9 * ((where[cell] ||= ++used) - 1), down = mirror ? 1 : 3, across = 4 - down;
            if (fresh) { for (let k = 0; k < 9; k++) total[to + k] = 0; }
            for (let k = 0; k < 3; k++) {
              total[to + k * down] += block[from + 3 * k];
              total[to + k * down + across] += block[from + 3 * k + 1];
              total[to + k * down + 2 * across] += block[from + 3 * k + 2];
            }
          }
        }
      }
    }
    return {
      panels: [tests[0], tests[tests.length - 1] + 1],
      ...this.#compress(Int32Array.from(local.keys()), rows, where, used),
    };
  }

  #compress(slots: Int32Array, rows: number, where: Int32Array, used: number): Omit<SparseBlock, "panels"> {
    // One buffer for the whole block, since each shared buffer costs a system call to make and a lookup to send.
    const type = realType(this.accuracy.precision),
      valueBytes = 9 * used * type.BYTES_PER_ELEMENT,
      width = slots.length;
    const buffer = this.memory(valueBytes + 4 * (used + rows + 1 + width));
    const values = new type(buffer, 0, 9 * used),
      integers = new Int32Array(buffer, valueBytes, used + rows + 1 + width);
    const columns = integers.subarray(0, used), starts = integers.subarray(used, used + rows + 1);
    integers.set(slots, used + rows + 1);
    starts[0] = 0;
    for (let row = 0, next = 0; row < rows; row++) {
      const first = next;
      for (let column = 0; column < width; column++) if (where[row * width + column]) columns[next++] = column;
      for (let k = first, length = 3 * (next - first); k < next; k++) {
        const from = 9 * (where[row * width + columns[k]] - 1), to = 9 * first + 3 * (k - first);
        for (let i = 0; i < 3; i++) for (let j = 0; j < 3; j++) values[to + i * length + j] = sums[from + 3 * i + j];
      }
      starts[row + 1] = next;
    }
    return { slots: integers.subarray(used + rows + 1), starts, columns, values };
  }
}

function grown(array: Float64Array, length: number): Float64Array<ArrayBuffer> {
  const larger = new Float64Array(2 * length);
  larger.set(array);
  return larger;
}
