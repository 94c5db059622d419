/** Laplace and Poisson problems in space, by the fast multipole symmetric Galerkin method. */
import { accuracyFor, DEFAULT_TOLERANCE } from "../../base/accuracy.ts";
import { formatCsv } from "../../base/csv.ts";
import { InputError } from "../../base/errors.ts";
import type { Mesh } from "../../base/mesh.ts";
import { type Messages, resultFile, type StageContext, type Summary } from "../../base/message.ts";
import { type Model, modelPoint } from "../../base/model.ts";
import { Pool } from "../../base/pool/mod.ts";
import { CHARGE_FIELD } from "../../base/potentials/kernels.ts";
import { LayerOperator } from "../../base/potentials/layer_operator.ts";
import { type NewtonOptions, newtonPotential } from "../../base/potentials/newton.ts";
import { visitCharges, type VolumeSource, volumeSourceOf } from "../../base/potentials/volume_source.ts";
import { weakNewton } from "../../base/potentials/weak_newton.ts";
import { formatPoint, type Vector } from "../../base/vector.ts";
import { ZoneFinder } from "../../base/zone_finder.ts";
import { requireBalance, requireProbes, type ScalarProblem } from "../problem.ts";
import { SolidBody } from "./body.ts";
import { Equations } from "./equations.ts";
import { innerField, ScalarField } from "./fields.ts";
import { fluxSlots } from "./panels.ts";
import { surfaceResults } from "./results.ts";

const DEFAULT_MAX_ITERATIONS = 1000;
/** Smooth errors leave a smaller residual than rough ones, so the iteration goes this much further. */
const IMBALANCE = 10;

function requireBalances(
  { floating, panels, model, known, areas, coefficients, uniform }: SolidBody,
  source?: VolumeSource,
): void {
  for (const zones of floating) {
    let net = 0, size = 0;
    const add = (zone: number, value: number): void => {
      const inflow = zones.includes(zone) ? value * coefficients[zone] * model.length : 0;
      net += inflow, size += Math.abs(inflow);
    };
    panels.zone.forEach((zone, panel) =>
      fluxSlots(panels, panel).forEach((slot) => add(zone, known[slot] * areas[slot]))
    );
    uniform.forEach(({ density, volume }, zone) => add(zone, density * volume));
    if (source) visitCharges(source, (zone, _, at) => add(zone, source.charges[at]));
    requireBalance(net, size);
  }
}

/** A point in the model's coordinates, with its zone and the points of that zone's panels that it lies on. */
type Probe = { point: Vector; zone: number; feet: { panel: number; u: number; v: number }[] };

function locateProbes({ model, panels }: SolidBody, probes: number[][]): Probe[] {
  if (probes.length === 0) return [];
  const finder = new ZoneFinder(model),
    { locator } = finder,
    panelsOf = Map.groupBy(panels.element.keys(), (panel) => panels.element[panel]);
  return probes.map((given, k) => {
    const point = modelPoint(model, given), { zone, foot } = finder.locate(point);
    if (zone < 0) throw new InputError(`probes[${k + 1}]: the point ${formatPoint(given)} is outside the body.`);
    const feet = foot ? locator.within(point, foot.distance + 1e-6 * locator.balls[4 * foot.element + 3]) : [];
    return {
      point,
      zone,
      feet: feet.flatMap(({ element, u, v }) =>
        panelsOf.get(element)!.filter((panel) => panels.zone[panel] === zone).map((panel) => ({ panel, u, v }))
      ),
    };
  });
}

/** u and its gradient at each probe, in the model's lengths. */
async function probeFields(
  pool: Pool,
  body: SolidBody,
  slots: Float64Array,
  probes: Probe[],
  options: NewtonOptions,
  source?: VolumeSource,
): Promise<number[][]> {
  const { panels, particular } = body,
    inner = probes.filter(({ feet }) => feet.length === 0),
    field = new ScalarField(panels, slots);
  const points = inner.map(({ point }) => point), zones = inner.map(({ zone }) => zone);
  const sums = await pool.run(innerField, {
    panels,
    slots: slots.map((value, k) => value - particular[k]),
    tolerance: options.tolerance / 10,
    points,
    zones,
  }, inner.length);
  const targets = { points: Float64Array.from(points.flat()), zones: Int32Array.from(zones) };
  const newton = source && await newtonPotential(pool, source, targets, { ...options, precision: "f64" });
  let next = 0;
  return probes.map(({ point, zone, feet }) => {
    if (feet.length > 0) {
      const all = feet.map(({ panel, u, v }) => field.load(panel).at(u, v));
      return all[0].map((_, j) => all.reduce((sum, own) => sum + own[j], 0) / all.length);
    }
    const k = next++, { value, gradient } = body.particularAt(zone, point);
    return [value, ...gradient].map((term, j) => term + sums[k][j] + (newton?.[CHARGE_FIELD * k + j] ?? 0));
  });
}

export async function* solveInSpace(problem: ScalarProblem, mesh: Mesh, model: Model, context: StageContext): Messages {
  const {
    tolerance = DEFAULT_TOLERANCE,
    far_field = "auto",
    newton_derivative,
    max_iterations = DEFAULT_MAX_ITERATIONS,
  } = problem.solver ?? {};
  const body = new SolidBody(problem, model), { panels } = body, probes = locateProbes(body, requireProbes(problem, 3));
  const source = volumeSourceOf(mesh, model, problem.zones, {
    key: "source",
    formulas: problem.zones.map((zone) => typeof zone.source === "string" ? [zone.source] : undefined),
    scales: body.coefficients.map((coefficient) => model.length ** 2 / coefficient),
  });
  requireBalances(body, source);
  yield { type: "summary", values: { unknowns: body.count } } satisfies Summary;
  yield { type: "checked" };
  using pool = new Pool(context);
  const accuracy = accuracyFor(tolerance, body.slenderness, IMBALANCE),
    direct = far_field === "auto" ? undefined : far_field === "direct";
  const options = { tolerance, precision: accuracy.precision, direct: direct === true, nu: panels.nu };
  context.progress("integrating");
  const equations = new Equations(
    body,
    await LayerOperator.create(pool, pool.keep(panels), accuracy, "laplace", direct),
  );
  if (source) context.progress("Newton potentials");
  let load = source ? await weakNewton(pool, panels, source, options) : new Float64Array(panels.slotCount);
  if (source && newton_derivative === "indirect") load = await equations.withIndirectDerivative(load);
  const { solution, residuals, residual, converged } = await equations.solve(pool, load, {
    tolerance: accuracy.residual,
    maxIterations: max_iterations,
  }, context);
  const failure = `The solve did not converge: after ${residuals.length} iterations the relative residual is ${
    residual.toExponential(2)
  }.`;
  yield {
    type: "summary",
    values: { iterations: residuals.length, residual, converged, ...!converged && { failure } },
  } satisfies Summary;
  if (!converged) return;
  yield { type: "scalar_solution", values: solution };
  context.progress("probes");
  const rows = (await probeFields(pool, body, solution, probes, options, source))
    .map(([value, ...gradient], k) => [...problem.probes![k], value, ...gradient.map((slope) => slope / model.length)]);
  yield resultFile("probes.csv", formatCsv(["x", "y", "z", "u", "dudx", "dudy", "dudz"], rows));
  yield* surfaceResults(body, solution);
}
