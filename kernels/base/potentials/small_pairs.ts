/** Galerkin blocks of two small operators, read from those of elasticity. */
import type { Accuracy } from "../accuracy.ts";
import { SHAPES, STRIDE } from "../elements.ts";
import { BLOCK_ROW, PairIntegrator, type PairMode } from "../galerkin/pair_integrator.ts";
import type { Panels } from "../system.ts";

/** "laplace" has one value for each slot; "single layer" is minus Kelvin's, with three for each traction slot. */
export type SmallOperator = "laplace" | "single layer";

/**
 * As the Poisson ratio grows without bound, Kelvin's solution becomes the identity over 4 pi r. The trace of a block of
 * the elastic form is then three times that of Laplace's layers, and equals Maue's form of its hypersingular operator.
 */
const LAPLACE_RATIO = 1e12;

/** The entries of a vector that belong to a panel, in the order of its blocks. */
export function entriesOf(panels: Panels, panel: number, operator: SmallOperator): number[] {
  const { nodeCount, tractionCount } = SHAPES[panels.kinds[panel]], width = operator === "laplace" ? 1 : 3;
  const tractions = Array.from({ length: width * tractionCount }, (_, k) => width * panels.tractionSlot[panel] + k);
  return width === 3 ? tractions : [...panels.slots.subarray(STRIDE * panel, STRIDE * panel + nodeCount), ...tractions];
}

/** It holds scratch arrays, so it lasts as long as the enclosing `withScratch`. */
export class SmallPairs {
  #integrator: PairIntegrator;
  #laplace: boolean;
  #nodes = 0;
  #trialNodes = 0;

  constructor(private panels: Panels, accuracy: Accuracy, operator: SmallOperator) {
    this.#laplace = operator === "laplace";
    this.#integrator = new PairIntegrator(
      this.#laplace ? { ...panels, nu: panels.nu.map(() => LAPLACE_RATIO) } : panels,
      accuracy,
    );
  }

  /** A panel with itself gives half of its block, in the sense that H + H' is the whole. */
  integrate(test: number, trial: number, mode: PairMode): void {
    this.#nodes = SHAPES[this.panels.kinds[test]].nodeCount,
      this.#trialNodes = SHAPES[this.panels.kinds[trial]].nodeCount;
    this.#integrator.integrate(test, trial, mode);
  }

  entry(i: number, j: number): number {
    const { block } = this.#integrator, nodes = this.#nodes, trialNodes = this.#trialNodes;
    if (!this.#laplace) {
      return block[9 * (BLOCK_ROW * (nodes + (i / 3 | 0)) + trialNodes + (j / 3 | 0)) + 3 * (i % 3) + j % 3];
    }
    const at = 9 * (BLOCK_ROW * i + j);
    return (block[at] + block[at + 4] + block[at + 8]) / (i < nodes && j < trialNodes ? 1 : 3);
  }
}
