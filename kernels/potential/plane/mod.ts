/** Plane heat conduction and acoustics, by the variational symmetric Galerkin method. */
import type { Mesh } from "../../base/mesh.ts";
import { type Messages, type StageContext, type Summary, warning } from "../../base/message.ts";
import { PlaneLocator, type Point } from "../../base/plane/mod.ts";
import { InputError } from "../../base/errors.ts";
import { requireProbes, type ScalarProblem } from "../problem.ts";
import { PlaneBody } from "./body.ts";
import { planeResults } from "./results.ts";

/** Relative distances to a resonance. Within the first, the mesh's own error in that frequency rules the result. */
const RESONANT = 1e-4, NEARLY_RESONANT = 2e-3;
/** Quadratic elements to a wavelength. With fewer than the first the field is lost, and than the second, rough. */
const LEAST_ELEMENTS = 1, FEW_ELEMENTS = 3;

export async function* solveInPlane(problem: ScalarProblem, mesh: Mesh, context: StageContext): Messages {
  const body = new PlaneBody(problem, mesh), { model } = body;
  const probes = new PlaneLocator(model).probes(requireProbes(problem, 2) as Point[]);
  const resolution = Math.min(
    ...body.domains.flatMap(({ zone, wavenumber }) =>
      zone.sides.map(({ line }) => 2 * Math.PI / (wavenumber * line.length))
    ),
  );
  const coarse = `A wavelength spans only ${
    resolution.toPrecision(2)
  } of the longest element; ${FEW_ELEMENTS} or more are needed.`;
  if (resolution < LEAST_ELEMENTS) throw new InputError(`angular_frequency: ${coarse}`);
  if (resolution < FEW_ELEMENTS) yield warning(coarse);
  yield { type: "summary", values: { unknowns: body.free.length } } satisfies Summary;
  yield { type: "checked" };
  context.progress("condensing zones");
  const solution = body.solve(context.signal), { distance, zone } = solution.resonance;
  const what = zone < 0
    ? "a resonance of the body, where an undamped field has no bound. Change the frequency, or give a wall an impedance."
    : `an interior resonance of zones[${
      model.zones[zone].source + 1
    }] with its boundary held at zero, where its stiffness ` +
      "has no bound. Change the frequency or, if the body as a whole does not resonate, cut the zone in two.";
  const text = `The angular frequency ${problem.angular_frequency} is within about ${
    distance.toExponential(0)
  }, relatively, of ${what}`;
  if (distance < RESONANT) {
    yield { type: "summary", values: { converged: false, failure: text } } satisfies Summary;
    return;
  }
  if (distance < NEARLY_RESONANT) yield warning(text);
  context.progress("results");
  yield* planeResults(body, solution, probes, problem.conditions?.length ?? 0);
  yield { type: "summary", values: { residual: solution.residual } } satisfies Summary;
}
