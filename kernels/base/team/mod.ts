import type { Message, StageContext } from "../message.ts";

/** Processes that run the same stages on shares of one problem. Every rank must make the same calls in the same order. */
export interface Team {
  rank: number;
  size: number;
  /** Replaces the values by their sums over all ranks. */
  sum(values: Float64Array): void;
  /** Sends messages[r], if any, to rank r, and returns what each rank sent to this one. */
  exchange(messages: (Message | undefined)[]): Promise<(Message | undefined)[]>;
}

/** The team that a runner has added to a stage's context, if there is one. */
export function teamOf(context: StageContext): Team | undefined {
  return (context as { team?: Team }).team;
}

/** How the work is divided. All ranks compute the same division. */
export type SharesMessage = {
  type: "shares";
  /** The rank of each panel. It integrates the panel against its partners. A flat crack's panels have one rank. */
  panelRanks: Int32Array;
  /** The rank of each cell of the tree, or -1 for the few at the top. A rank's cells hold a contiguous run of points. */
  cellRanks: Int32Array;
};
