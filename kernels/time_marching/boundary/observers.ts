import { InputError } from "../../base/errors.ts";
import type { Point, Site } from "../../base/plane/mod.ts";
import { formatPoint } from "../../base/vector.ts";
import { type Body, LINE_NODES } from "../body.ts";
import type { Instant } from "../convolution/march.ts";
import type { Loading } from "../loading.ts";
import type { BoundaryEquations, Units } from "./equations.ts";
import { clearanceOf, FIELD_ROWS, fieldTargets, TipDisc } from "./j_integral.ts";
import type { Target } from "./row_weights.ts";
import { polynomialAt, positionAt } from "./source_element.ts";
import { surfaceField } from "./surface_probe.ts";
import { tipBias } from "./tip_bias.ts";
import { displacementAt, openingIntensities, type Tip } from "./tips.ts";

/** The default disc of the J integral takes this share of the room round a tip, and at most the tip's element. */
const DISC_SHARE = 0.5;

/** Turns the signals and observed rows of a step into results, in the user's units. */
export class Observers {
  readonly targets: Target[] = [];

  constructor(
    private body: Body,
    private equations: BoundaryEquations,
    private loading: Loading,
    private units: Units,
  ) {}

  /** Adds targets, and returns what picks their rows from an instant. */
  #observe(targets: Target[]): (instant: Instant) => Float64Array {
    const first = 2 * this.targets.length, end = 2 * this.targets.push(...targets);
    return ({ observed }) => observed.subarray(first, end);
  }

  tip(tip: Tip, tips: Tip[]): (step: number, instants: Instant[]) => number[] {
    const { body: { model, source: { problem } }, equations: { elements }, loading, units } = this;
    const element = elements[tip.element], crack = model.cracks[tip.crack], root = Math.sqrt(units.length);
    const bias = problem.method === "traction" ? tipBias(tip, crack, elements) : 1;
    const byOpening = ({ signals }: Instant): number[] =>
      openingIntensities(element, tip.s, units.kappa, signals).map((value) => value / bias);
    if (!problem.j_integral) return (_, instants) => byOpening(instants[1]).map((value) => root * value);
    const room = clearanceOf(tip, tips, elements, crack);
    const radius = problem.j_integral === true
      ? Math.min(DISC_SHARE * room, 2 * Math.hypot(...element.half))
      : problem.j_integral / units.length;
    if (radius >= room) {
      throw new InputError(
        `j_integral: the disc round the tip at ${
          formatPoint(units.outward(positionAt(element, tip.s)))
        } may hold only a ` +
          `straight piece of its crack, so its radius must be below ${+(room * units.length).toPrecision(4)}.`,
      );
    }
    const disc = new TipDisc(elements, tip, radius, units.kappa), rows = this.#observe(disc.targets);
    return (step, instants) => {
      const loads = disc.faces.map(({ position }) =>
        loading.onCrack(crack.source, units.outward(position), disc.ahead, step)
      );
      return [...byOpening(instants[1]), ...disc.intensities(instants.map(rows), loads)].map((value) => root * value);
    };
  }

  probe({ point, feet }: Site): (step: number, instant: Instant) => Float64Array {
    const { body: { model }, equations: { elements }, loading, units } = this;
    const restore = (field: ArrayLike<number>): Float64Array =>
      Float64Array.from(field, (value, k) => value * (k < 2 ? units.displacement : units.gradient));
    if (feet.length === 0) {
      const rows = this.#observe(fieldTargets(units.inward(point)));
      return (step, instant) => loading.totalField(point, step, restore(rows(instant)));
    }
    const beside = feet.map(({ element }) =>
      [0, 1].map((end) => {
        const node = model.nodes[3 * element + end],
          joined = elements.filter((_, e) =>
            e !== element && (model.nodes[3 * e] === node || model.nodes[3 * e + 1] === node)
          );
        return joined.length === 1 ? joined[0] : undefined;
      })
    );
    return (_, { signals }) => {
      const fields = feet.map(({ element, u }, k) =>
        surfaceField(elements[element], beside[k], 2 * u - 1, units.speed, signals)
      );
      return loading.fieldOf(restore(
        new Float64Array(FIELD_ROWS).map((_, i) => fields.reduce((sum, field) => sum + field[i], 0) / feet.length),
      ));
    };
  }

  /** The points of an element as it is drawn, twice over for the faces of a crack, and their displacements. */
  faces(e: number): { points: Point[]; displacements(step: number, instant: Instant): Point[] } {
    const { equations: { elements }, loading, units } = this, element = elements[e];
    const places = LINE_NODES.map((u) => 2 * u - 1), points = places.map((s) => units.outward(positionAt(element, s)));
    const carried = ({ signals }: Instant): Point[] =>
      places.map((s) => displacementAt(element, s, signals).map((value) => value * units.displacement) as Point);
    if (e < this.body.model.boundaryCount) return { points, displacements: (_, instant) => carried(instant) };
    // The displacement equation on a crack gives the mean of its two faces.
    const rows = this.#observe(
      element.nodes.map((s) => ({ position: positionAt(element, s), own: { element: e, s }, local: [] })),
    );
    return {
      points: [...points, ...points],
      displacements(step, instant) {
        const jumps = carried(instant), means = rows(instant);
        return [0.5, -0.5].flatMap((side) =>
          places.map((s, k) =>
            loading.waves.displacement(points[k], step * loading.timeStep).map((incident, i) =>
              element.nodes.reduce(
                (sum, _, a) => sum + units.displacement * polynomialAt(element.nodes, a, s) * means[2 * a + i],
                incident + side * jumps[k][i],
              )
            ) as Point
          )
        );
      },
    };
  }
}
