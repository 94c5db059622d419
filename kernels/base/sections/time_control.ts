/** Automatic time steps for rate-dependent materials in a solid of revolution. */
import type { PointField } from "../cell_operator/influence.ts";
import type { DriverState, NewtonDriver } from "../cell_operator/newton.ts";
import { ConvergenceError } from "../errors.ts";
import { IN_RING, type Material, type Table } from "../materials/mod.ts";
import { unlessCollapsed } from "./limits.ts";
import { expand } from "./point_fields.ts";
import type { Attempt, Target } from "../stepping/mod.ts";

export interface ControlState {
  driver: DriverState;
  load: number;
  /** The inelastic strain rate, six components for each point. */
  rates: Float64Array;
  /** How fast the strain left the elastic strain in the last time step. */
  drift: PointField;
  /** The length of the next time step, the largest stress so far over 2 mu, and the time steps so far. */
  next: number;
  scale: number;
  taken: number;
}

/** The error of one time step in the inelastic strain, over the largest elastic strain so far plus its own. */
const DEFAULT_TOLERANCE = 1e-3;
/** A step is between these multiples of the one before, and aims this far below the tolerance. */
const LEAST_FACTOR = 0.01, MOST_FACTOR = 3, SAFETY = 0.85;
/** A step that does not converge is cut by this factor, this often in a row at most. */
const CUT = 0.2, MAX_CUTS = 12;
/** Beyond the limit load of a material that also creeps, steps would shrink without end. */
const MAX_FAILURES = 60;
/** A transient takes about 2 / sqrt(tolerance) steps. This many times 1 / sqrt(tolerance) means that it does not settle. */
const PATIENCE = 20;
/** A step is stretched by up to this factor to end on time. Shares of a duration this close are the same. */
const STRETCH = 1.05, SAME_TIME = 1e-12;

/** Backward Euler errs by half the step times the change of the rate in it. Steps are chosen to bound that. */
export class TimeControl {
  /** Whether the time steps have stalled. No later attempt is made then. */
  #stalled = false;
  #accepted: ControlState;
  #trial: ControlState;

  constructor(private driver: NewtonDriver, private materials: Material[], private tolerance = DEFAULT_TOLERANCE) {
    const rates = new Float64Array(6 * materials.length);
    this.#trial = this.#accepted = {
      driver: driver.save(),
      load: 0,
      rates,
      drift: new Float64Array(4 * materials.length),
      next: Infinity,
      scale: 0,
      taken: 0,
    };
  }

  get #timed(): boolean {
    return this.materials.some((material) => material.rates);
  }

  get taken(): number {
    return this.#accepted.taken;
  }

  /** Why the run ended early, if not at a limit load. */
  failure(): string | undefined {
    if (!this.#stalled) return;
    return "The time steps stalled, as the creep rates do not settle. The cells are probably too coarse for so much " +
      "creep strain: use more, and quadratic ones. The steps up to here are kept.";
  }

  /** The rates and the scale of the driver's last attempt, and the largest change of a rate. */
  #measure(before: ControlState): { rates: Float64Array; scale: number; change: number } {
    const { points } = this.driver, rates = before.rates.slice();
    let scale = before.scale, change = 0;
    this.materials.forEach((material, p) => {
      const stress = expand(points.stress, p, IN_RING);
      const own = material.rates?.(stress, points.state(p, points.trial), 0).subarray(0, 6);
      scale = Math.max(scale, Math.hypot(...stress) / material.stiffness[35]);
      if (own) {
        change = Math.max(change, Math.hypot(...own.map((value, k) => value - rates[6 * p + k]))),
          rates.set(own, 6 * p);
      }
    });
    return { rates, scale, change };
  }

  /** One time step. Where the material depends on rate, Newton's method starts from the strain that its drift gives. */
  async #step(from: ControlState, elastic: PointField, dt: number): Promise<Attempt> {
    const { driver, materials } = this, strain = from.driver.strain.map((value, k) => value + dt * from.drift[k]);
    driver.restore(
      dt > 0 && this.#timed ? { ...from.driver, strain, elasticChange: strain.map(() => 0) } : from.driver,
    );
    try {
      const attempt = await driver.attempt(elastic, { dt });
      return unlessCollapsed(
        attempt,
        driver,
        (p) => ({ material: materials[p], stress: expand(driver.points.stress, p, IN_RING) }),
      );
    } catch (error) {
      if (error instanceof ConvergenceError) return { converged: false, iterations: 0, residual: Infinity };
      throw error;
    }
  }

  /** Goes from the accepted state to a target. Time steps end at each turn of the conditions' histories. */
  async attempt(
    { load, time, dt: duration }: Target,
    conditions: { history?: Table }[] = [],
    elasticOf: (at: Target) => PointField,
  ): Promise<Attempt> {
    const stops = conditions.flatMap(({ history = [] }) => history.map(([at]) => 1 - (time - at) / duration));
    const start = this.#accepted.load;
    const { driver } = this, total: Attempt = { converged: true, iterations: 0, residual: 0 };
    const timed = duration > 0 && this.#timed;
    let at = { ...this.#accepted }, done = 0, cuts = 0, failures = 0, tries = 0;
    while (done < 1) {
      this.#stalled ||= ++tries > PATIENCE / Math.sqrt(this.tolerance);
      if (this.#stalled) return { ...total, converged: false };
      const stop = Math.min(1, ...stops.filter((share) => share > done + SAME_TIME && share < 1 - SAME_TIME));
      const shortest = SAME_TIME * done, wanted = timed ? Math.max(at.next / duration, shortest) : 1;
      const end = done + STRETCH * wanted >= stop ? stop : done + wanted;
      const dt = (end - done) * duration,
        elastic = elasticOf({ load: start + end * (load - start), time: time - (1 - end) * duration, dt });
      const attempt = await this.#step(at, elastic, dt);
      total.iterations += attempt.iterations;
      if (!attempt.converged) {
        if (!timed || ++cuts > MAX_CUTS || ++failures > MAX_FAILURES) return { ...total, ...attempt };
        at.next = CUT * dt;
        continue;
      }
      const { rates, scale, change } = this.#measure(at),
        error = change === 0 ? 0 : dt * change /
          (2 * this.tolerance * (scale + dt * rates.reduce((most, rate) => Math.max(most, Math.abs(rate)), 0)));
      const next = dt * Math.min(MOST_FACTOR, Math.max(LEAST_FACTOR, SAFETY / Math.sqrt(error)));
      if (error > 1 && wanted > shortest) {
        at.next = next;
        continue;
      }
      driver.accept(), total.residual = Math.max(total.residual, attempt.residual);
      // A step that was shortened to end on time says nothing against a longer one.
      const shortened = end - done < wanted - SAME_TIME || !timed;
      const before = at.driver, reached = driver.save();
      const drift = at.drift.map((_, k) =>
        timed ? (reached.strain[k] - before.strain[k] - reached.elasticChange[k]) / dt : 0
      );
      at = {
        driver: reached,
        load,
        rates,
        drift,
        scale,
        taken: at.taken + 1,
        next: shortened ? Math.max(next, at.next) : next,
      };
      cuts = 0, done = end, tries = end === stop ? 0 : tries;
    }
    this.#trial = at;
    return total;
  }

  accept(): void {
    this.#accepted = this.#trial;
  }

  save(): ControlState {
    return this.#accepted;
  }

  restore(state: ControlState): void {
    this.#accepted = state;
  }
}
