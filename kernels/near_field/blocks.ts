import { listAt, type Lists, range } from "../base/arrays.ts";
import { referenceDisc } from "../base/disc.ts";
import { Assembler } from "../base/galerkin/assembler.ts";
import type { NearBlockMessage } from "../base/galerkin/sparse_block.ts";
import { defineJob, type Job } from "../base/pool/mod.ts";
import type { Panels, SystemMessage } from "../base/system.ts";

/** A run of panels against their partners, or the self block of a flat crack. */
export type Piece = { first: number; end: number } | { crack: number };

/** Larger blocks repeat fewer rows at their borders; smaller ones share out better and stay in cache. */
const PANELS_PER_BLOCK = 256, PAIRS_PER_BLOCK = 12_000;

export function cutIntoPieces(panels: Panels, { starts }: Lists): Piece[] {
  const pieces: Piece[] = panels.flatCracks.flatMap(({ twin }, crack) => twin === crack ? [{ crack }] : []);
  const count = panels.kinds.length, size = Math.min(PANELS_PER_BLOCK, Math.max(32, count / 16));
  for (let first = 0, end = 0; first < count; first = end) {
    do end++; while (
      end < count && panels.zone[end] === panels.zone[first] && end - first < size &&
      starts[end] - starts[first] < PAIRS_PER_BLOCK
    );
    if (starts[end] > starts[first]) pieces.push({ first, end });
  }
  return pieces;
}

export const assemblePieces: Job<{ system: SystemMessage; partners: Lists; pieces: Piece[] }, NearBlockMessage> =
  defineJob(
    import.meta.url,
    "assemblePieces",
    ({ system: { panels, accuracy }, partners, pieces }) => {
      const assembler = new Assembler(panels, accuracy);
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
        const tests = range(piece.first, piece.end).filter((panel) =>
          partners.starts[panel] < partners.starts[panel + 1]
        );
        const mode = panels.dense[panels.zone[piece.first]] ? "exact" : "correction";
        return { type: "near_block", ...assembler.assemble(tests, (panel) => listAt(partners, panel), mode) };
      };
    },
  );
