/** A solid of revolution that chooses its own time steps within each step of the history. */
import { EQUIVALENT, IN_RING } from "../base/materials/mod.ts";
import { expand } from "../base/sections/point_fields.ts";
import type { ControlState, TimeControl } from "../base/sections/time_control.ts";
import type { Attempt, StepResult, Target } from "../base/stepping/mod.ts";
import { COLUMNS, type ModelState, type Parts, PlasticModel } from "./model.ts";

export class TimedModel extends PlasticModel {
  override readonly columns = [...COLUMNS, "time_steps"];

  constructor(parts: Parts, readonly control: TimeControl) {
    super(parts);
  }

  override attempt(target: Target): Promise<Attempt> {
    return this.control.attempt(target, this.parts.problem.conditions, (at) => this.superpose(at, "strain"));
  }

  /** The driver has already accepted the last time step. */
  protected override recordOf(point: number): number[] {
    const { points } = this.parts.driver;
    return [...expand(points.stress, point, IN_RING), points.state(point)[EQUIVALENT]];
  }

  protected override commit(): void {
    this.control.accept();
  }

  override async accept(target: Target): Promise<StepResult> {
    const result = await super.accept(target);
    return { ...result, row: [...result.row, this.control.taken] };
  }

  override save(): ModelState & { control: ControlState } {
    return { ...super.save(), control: this.control.save() };
  }

  override restore(state: ModelState & { control: ControlState }): void {
    super.restore(state), this.control.restore(state.control);
  }
}
