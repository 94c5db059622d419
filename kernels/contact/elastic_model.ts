import type { Subsurface } from "../base/half_space/subsurface.ts";
import type { Attempt, StepResult, Target } from "../base/stepping/mod.ts";
import { CONTACT_COLUMNS, type ContactModel, contactRow, type Setting, type Snapshot, untouched } from "./model.ts";

/** Elastic contact. Each step starts from the last, but does not depend on it. */
export class ElasticContact implements ContactModel {
  columns = CONTACT_COLUMNS;
  protected state: Snapshot;
  protected trial: Snapshot;

  constructor(protected setting: Setting) {
    this.state = this.trial = untouched(setting);
  }

  attempt({ load }: Target): Attempt {
    const { contact, heights, control, limits } = this.setting;
    const { pressure, gap, offset, ...outcome } = contact.solve(heights, control(load), limits, this.state);
    this.trial = { ...this.state, pressure, gap, offset };
    return outcome;
  }

  accept(_: Target): StepResult {
    this.state = this.trial;
    return { row: contactRow(this.setting.contact.grid, this.setting.heights, this.state) };
  }

  save(): Snapshot {
    return this.state;
  }

  restore(state: Snapshot): void {
    this.state = state;
  }

  subsurface(): Subsurface | undefined {
    const { operator } = this.setting;
    return operator && { operator, tractions: { pressure: this.state.pressure } };
  }
}
