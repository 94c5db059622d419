/** The dual method on quadratic elements and the traction method on constant ones, for an isotropic body. */
import { MAX_LU_SIZE } from "../../base/dense/general.ts";
import { InputError } from "../../base/errors.ts";
import { PlaneLocator, type Point, type Site } from "../../base/plane/mod.ts";
import { PROBE_COLUMNS } from "../../base/transient/messages.ts";
import { formatPoint } from "../../base/vector.ts";
import { type Body, LINE_NODES, separateLines } from "../body.ts";
import type { Instant } from "../convolution/march.ts";
import { tailsFor } from "../convolution/weights.ts";
import { Loading } from "../loading.ts";
import type { Scheme } from "../scheme.ts";
import { BoundaryEquations, Units } from "./equations.ts";
import { clearanceOf, FIELD_ROWS, fieldTargets, TipDisc } from "./j_integral.ts";
import { rowWeightsJob, type Sources, type Target, weightBytes } from "./row_weights.ts";
import { polynomialAt, positionAt } from "./source_element.ts";
import { surfaceField } from "./surface_probe.ts";
import { chooseTimeStep } from "./time_step.ts";
import { displacementAt, markTips, openingIntensities, type Tip } from "./tips.ts";

/** The default disc of the J integral takes this share of the room round a tip, and at most the tip's element. */
const DISC_SHARE = 0.5;

/** Turns the signals and observed rows of a step into results, in the user's units. */
class Observers {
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
    const byOpening = ({ signals }: Instant): number[] => openingIntensities(element, tip.s, units.kappa, signals);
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

export function boundaryScheme(body: Body): Scheme {
  const { source, model, medium, outline } = body, { problem } = source, { probes = [] } = problem;
  if (problem.materials[problem.zones[0].material].E === undefined) {
    throw new InputError(`${body.materialPlace}: an orthotropic material needs method = "spectral".`);
  }
  const { timeStep, blend, warnings } = chooseTimeStep(body), loading = new Loading(source, medium, timeStep, outline);
  const units = new Units(body, timeStep, outline[0]), equations = new BoundaryEquations(body, loading, units);
  const { elements, unknowns } = equations;
  if (unknowns > MAX_LU_SIZE) {
    throw new InputError(`The mesh gives ${unknowns} unknowns, but a plane problem may have ${MAX_LU_SIZE}.`);
  }
  const tips = markTips(model.cracks, elements), observers = new Observers(body, equations, loading, units);
  const tipReaders = tips.map((tip) => observers.tip(tip, tips)), faces = elements.map((_, e) => observers.faces(e));
  const probeReaders = new PlaneLocator(model).probes(probes).map((site) => observers.probe(site));
  const steps = loading.steps + 1, targets = [...equations.targets, ...observers.targets], tails = tailsFor(steps);
  const sources: Sources = { elements, targets, equations: unknowns / 2, blend, speed: units.speed, steps, tails };
  return {
    plan: {
      type: "time-plan",
      steps: loading.steps,
      timeStep,
      tips: tips.map(({ crack, element, s }) => {
        const { x, y } = body.lines[element].at((1 + s) / 2);
        return { crack: model.cracks[crack].source, position: [x, y] };
      }),
      tipColumns: problem.j_integral ? ["K1", "K2", "K1_integral", "K2_integral"] : ["K1", "K2"],
      probes,
      probeColumns: PROBE_COLUMNS,
      mesh: separateLines(faces.flatMap(({ points }) => points)),
    },
    unknowns,
    bytes: weightBytes(sources) + 24 * unknowns ** 2,
    warnings,
    assemble: async (pool, context) => ({
      rows: await pool.run(
        rowWeightsJob,
        sources,
        targets.length,
        (fraction) => context.progress(`weights, ${Math.round(100 * fraction)}%`),
      ),
      tails,
      unknowns,
      signals: equations.signals,
      prescribed: (step) => equations.prescribed(step),
      forcing(step) {
        const values = new Float64Array(2 * targets.length);
        values.set(equations.forcing(step));
        return values;
      },
    }),
    read(step, instants) {
      const moved = faces.flatMap((face) => face.displacements(step, instants[1]).flatMap(([x, y]) => [x, y, 0]));
      return {
        tips: Float64Array.from(tipReaders.flatMap((read) => read(step, instants))),
        probes: Float64Array.from(probeReaders.flatMap((read) => [...read(step, instants[1])])),
        fields: [{ name: "displacement", components: 3, values: Float32Array.from(moved) }],
      };
    },
    stresses: (step, before, now) => equations.stresses(step, before, now),
  };
}
