/** The dual method on quadratic elements and the traction method on constant ones, for an isotropic body. */
import { MAX_LU_SIZE } from "../../base/dense/general.ts";
import { InputError } from "../../base/errors.ts";
import { PlaneLocator } from "../../base/plane/mod.ts";
import { PROBE_COLUMNS } from "../../base/transient/messages.ts";
import { chooseTimeStep } from "../../base/transient/steps.ts";
import { type Body, separateLines } from "../body.ts";
import { tailsFor } from "../convolution/weights.ts";
import { Loading } from "../loading.ts";
import type { Scheme } from "../scheme.ts";
import { BoundaryEquations, Units } from "./equations.ts";
import { Observers } from "./observers.ts";
import { rowWeightsJob, type Sources, weightBytes } from "./row_weights.ts";
import { markTips } from "./tips.ts";

/** From the stability study in docs/dynamics.md: each range of steps, and the blend in time that keeps it stable. */
const METHODS = {
  dual: { least: 0.3, usual: 0.4, most: 1.5, blend: 0.1 },
  traction: { least: 0.5, usual: 0.75, most: 1.5, blend: 0.25 },
};

/** A step in which the pressure wave runs more than this share of a crack misses the overshoot of its K. */
const LONGEST_RUN = 0.75;

/** `run` is how far the pressure wave gets in a step. */
function shortCrackWarning({ model, lines }: Body, run: number): string[] {
  return model.cracks.filter(({ firstElement, endElement }) =>
    LONGEST_RUN * lines.slice(firstElement, endElement).reduce((sum, { length }) => sum + length, 0) < run
  ).slice(0, 1).map(({ source }) =>
    `cracks[${source + 1}]: a wave runs most of this crack in one step, so the peaks of its K are damped. ` +
    "Shorten the longest elements of the mesh, and the step with them."
  );
}

export function boundaryScheme(body: Body): Scheme {
  const { source, model, medium, outline } = body, { problem } = source, { probes = [] } = problem;
  if (problem.materials[problem.zones[0].material].E === undefined) {
    throw new InputError(`${body.materialPlace}: an orthotropic material needs method = "spectral".`);
  }
  const { blend, ...range } = METHODS[problem.method === "traction" ? "traction" : "dual"];
  const longest = body.lines.reduce((length, line) => Math.max(length, line.length), 0);
  const { timeStep, warnings } = chooseTimeStep(
    problem,
    range,
    longest / Math.sqrt(medium.stiffness[0] / medium.density),
  );
  const loading = new Loading(source, medium, timeStep, outline);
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
    warnings: [...warnings, ...shortCrackWarning(body, units.speed * units.length)],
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
