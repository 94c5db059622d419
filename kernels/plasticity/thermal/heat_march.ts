/** Conduction keeps to the increments that were asked for. Shorter mechanical steps interpolate within them. */
import type { Conduction, HeatHistory } from "./conduction.ts";
import { blend, type HeatFields, type HeatLoad } from "./heat_load.ts";

export interface HeatState {
  history: HeatHistory;
  /** At the end of the history. */
  fields: HeatFields;
  /** The heat per volume that each cell has made since then. */
  made: Float64Array;
}

/** Times that differ by this share of a step are the same. */
const SAME_TIME = 1e-9;

export class HeatMarch {
  accepted: HeatState;
  /** At the time last tried. */
  fields: HeatFields;
  #trial: HeatState;

  /** `sourceScale` takes heat per volume and time to the source of Conduction. */
  constructor(
    private conduction: Conduction,
    readonly load: HeatLoad,
    private times: number[],
    cells: number,
    private sourceScale: number,
  ) {
    this.#trial = this.accepted = { history: [], fields: this.fields = load.cold, made: new Float64Array(cells) };
  }

  /** Goes from the accepted state to a time, with this much more heat per volume made in each cell. */
  async attempt(time: number, more: Float64Array = this.accepted.made.map(() => 0)): Promise<HeatFields> {
    const { history, fields } = this.accepted, from = this.times[history.length - 1] ?? 0;
    const length = (this.times[history.length] ?? Infinity) - from, share = (time - from) / length;
    const made = this.accepted.made.map((heat, cell) => heat + more[cell]);
    this.#trial = { history, fields, made };
    if (share < SAME_TIME) return this.fields = fields;
    const longer = this.conduction.advance(history, made.map((heat) => this.sourceScale * heat / (share * length)));
    const end = await this.load.fields(longer);
    if (share > 1 - SAME_TIME) this.#trial = { history: longer, fields: end, made: made.map(() => 0) };
    return this.fields = blend(fields, end, share);
  }

  accept(): void {
    this.accepted = this.#trial;
  }
}
