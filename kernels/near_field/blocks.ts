import { listAt, type Lists, range } from "../base/arrays.ts";
import { referenceDisc } from "../base/disc.ts";
import { Assembler } from "../base/galerkin/assembler.ts";
import type { NearBlockMessage } from "../base/galerkin/sparse_block.ts";
import { defineJob, type Job } from "../base/pool/mod.ts";
import type { Panels, SystemMessage } from "../base/system.ts";

/** Panels of one zone against their partners, or the self block of a flat crack. */
export type Piece = { tests: number[] } | { crack: number };

/** Larger blocks repeat fewer rows at their borders; smaller ones share out better and stay in cache. */
const PANELS_PER_BLOCK = 256, PAIRS_PER_BLOCK = 12_000;

export function cutIntoPieces(
  panels: Panels,
  { starts }: Lists,
  owns: (panel: number) => boolean = () => true,
): Piece[] {
  const twins = new Set(panels.flatCracks.filter(({ firstPanel }) => owns(firstPanel)).map(({ twin }) => twin));
  const pieces: Piece[] = [...twins].map((crack) => ({ crack }));
  const count = panels.kinds.length, size = Math.min(PANELS_PER_BLOCK, Math.max(32, count / 16));
  let tests: number[] = [], pairs = 0;
  for (let panel = 0; panel < count; panel++) {
    if (!owns(panel) || starts[panel] === starts[panel + 1]) continue;
    if (tests.length >= size || pairs >= PAIRS_PER_BLOCK || panels.zone[panel] !== panels.zone[tests[0]]) {
      pieces.push({ tests: tests = [] }), pairs = 0;
    }
    tests.push(panel), pairs += starts[panel + 1] - starts[panel];
  }
  return pieces;
}

export const assemblePieces: Job<{ system: SystemMessage; partners: Lists; pieces: Piece[] }, NearBlockMessage> =
  defineJob(
    import.meta.url,
    "assemblePieces",
    ({ system: { panels, accuracy }, partners, pieces }) => {
      const assembler = new Assembler(panels, accuracy, (bytes) => new SharedArrayBuffer(bytes));
      return (task) => {
        const piece = pieces[task];
        if ("crack" in piece) {
          const { firstPanel, refinement } = panels.flatCracks[piece.crack];
          const own = range(firstPanel, firstPanel + referenceDisc(refinement).kinds.length);
          return {
            type: "near_block",
            ...piece,
            ...assembler.assemble(own, (panel) => range(firstPanel, panel + 1), "exact"),
          };
        }

        const mode = panels.dense[panels.zone[piece.tests[0]]] ? "exact" : "correction";
        return { type: "near_block", ...assembler.assemble(piece.tests, (panel) => listAt(partners, panel), mode) };
      };
    },
  );
