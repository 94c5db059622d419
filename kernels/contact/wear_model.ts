/**
 * Sliding wear of the indenter: depth' = coefficient friction max(pressure - threshold, 0), by the sliding distance.
 * A step takes the rate at its end, which makes wear a local compliance of the contact problem. Steps of any length are
 * then stable, and the worn volume follows the law exactly.
 */
import { extremes, mean, type Plane } from "../base/half_space/grid.ts";
import type { Subsurface } from "../base/half_space/subsurface.ts";
import type { Attempt, StepResult, Target } from "../base/stepping/mod.ts";
import { ElasticContact } from "./elastic_model.ts";
import { CONTACT_COLUMNS, type Setting, subtract } from "./model.ts";
import type { ContactState } from "./normal_contact.ts";

export interface WearLaw {
  coefficient: Plane;
  friction: number;
  threshold: number;
  /** (1 - 2 nu) / (2 mu) of the half-space, less that of the indenter. */
  mismatch: number;
}

/** Each round shrinks the fault by friction times Dundurs' constant, which is under 1/2 for ordinary materials. */
const MAX_FRICTION_ROUNDS = 60;

export class WearingContact extends ElasticContact {
  override columns = ["distance", ...CONTACT_COLUMNS, "worn_volume", "max_wear"];
  #drag: Float64Array;

  constructor(setting: Setting, private law: WearLaw) {
    super(setting);
    const { grid } = setting.contact, [nx] = grid.counts;
    this.#drag = grid.symbol((qx, qy) => qx && law.friction * law.mismatch * qx / (qx * qx + qy * qy))
      .map((value, mode) => 2 * (mode % nx) === nx ? 0 : value);
  }

  /** The shear friction p along x opens the gap by -i mismatch friction qx / q^2 times each mode of p. */
  #opening(pressure: Plane): Plane {
    const { fft } = this.setting.contact.grid, spectrum = fft.forward(pressure);
    this.#drag.forEach((factor, k) => {
      const re = spectrum[2 * k];
      spectrum[2 * k] = factor * spectrum[2 * k + 1], spectrum[2 * k + 1] = -factor * re;
    });
    return fft.inverse(spectrum);
  }

  override attempt({ load, dt }: Target): Attempt {
    const { contact, heights, control, limits } = this.setting,
      { coefficient, friction, threshold, mismatch } = this.law;
    const softness = coefficient.map((value) => value * friction * dt), worn = subtract(heights, this.state.residual);
    // A held gap is that to the unworn indenter, which thus stays where it is.
    const held = control(load), now = "gap" in held ? { gap: held.gap + mean(this.state.residual) } : held;
    let guess: ContactState = this.state;
    for (let round = 1, iterations = 0;; round++) {
      const shape = mismatch ? subtract(worn, this.#opening(guess.pressure)) : worn;
      const found = contact.solve(shape, now, limits, guess, dt > 0 ? { softness, threshold } : undefined);
      const { pressure, gap, offset } = found, [low, high] = extremes(subtract(pressure, guess.pressure));
      const change = mismatch && high > low ? Math.max(high, -low) / extremes(pressure)[1] : 0;
      iterations += found.iterations, guess = found;
      if (found.converged && change > limits.tolerance && round < MAX_FRICTION_ROUNDS) continue;
      const residual = this.state.residual.map((depth, i) =>
        depth + softness[i] * Math.max(pressure[i] - threshold, 0)
      );
      this.trial = { pressure, gap, offset, residual };
      return {
        converged: found.converged && change <= limits.tolerance,
        iterations,
        residual: Math.max(change, found.residual),
      };
    }
  }

  override accept(target: Target): StepResult {
    const { row } = super.accept(target), { residual } = this.state;
    return { row: [target.time, ...row, mean(residual) * this.setting.contact.grid.area, extremes(residual)[1]] };
  }

  override subsurface(): Subsurface | undefined {
    const { operator } = this.setting, { pressure } = this.state;
    return operator && { operator, tractions: { pressure, x: pressure.map((value) => this.law.friction * value) } };
  }
}
