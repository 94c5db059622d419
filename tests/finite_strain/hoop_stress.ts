/** Linear solutions on a quarter ring, to set the gradient equation against stress recovery on the same mesh. */
import { compileFormula } from "../../kernels/base/formula.ts";
import { edgeAt } from "../../kernels/finite_strain/plane/outline.ts";
import { problemOf, quarterRing, ROLLERS, run } from "./problems.ts";

/** The radial and the hoop stress as formulas, the largest hoop stress, and the load. */
type Solution = { radial: string; hoop: string; peak: number; load: Record<string, unknown> };

const Q = "(x^2 + y^2)", COS = `((x^2 - y^2) / ${Q})`, E = 1e8, NU = 0.3;

export const LAME: Solution = {
  radial: `(1 - 4 / ${Q}) / 3`,
  hoop: `(1 + 4 / ${Q}) / 3`,
  peak: 5 / 3,
  load: { surface: "bore", pressure: 1 },
};

/** A hole in a plate under unit tension along x, cut off at the radius 2. */
export const KIRSCH: Solution = (() => {
  const radial = `((1 - 1 / ${Q} + (1 - 4 / ${Q} + 3 / ${Q}^2) * ${COS}) / 2)`, shear = "(-21 / 64 * x * y)";
  return {
    radial,
    hoop: `(1 + 1 / ${Q} - (1 + 3 / ${Q}^2) * ${COS}) / 2`,
    peak: 3,
    load: {
      surface: "outside",
      traction: [`(${radial} * x - ${shear} * y) / 2`, `(${radial} * y + ${shear} * x) / 2`],
    },
  };
})();

/**
 * The largest errors of the hoop stress over its peak, at the nodes of the bore and of the outside but for the corners.
 * Recovery takes the hoop strain from the nodes of each element, and is the mean of two elements where they meet.
 */
export async function hoopErrors(
  { radial, hoop, peak, load }: Solution,
  across: number,
  around: number,
): Promise<{ equation: number; recovery: number }[]> {
  const count = 2 * around + 1, angles = Array.from({ length: count }, (_, k) => k * Math.PI / (4 * around));
  const { probes } = await run(problemOf({ E, nu: NU }, {
    ...quarterRing(across, around, {}, { cells: "quadrilaterals" }),
    method: "field-boundary",
    conditions: [load, ...ROLLERS],
    probes: [1, 2].flatMap((r) => angles.map((angle) => [r * Math.cos(angle), r * Math.sin(angle)])),
    steps: [{ load: 1, increments: 1 }],
  }));
  const [radialAt, hoopAt] = [radial, hoop].map((formula) => compileFormula(formula, ["x", "y"], "stress"));
  return [probes.slice(0, count), probes.slice(count)].map((arc) => {
    const places = arc.flatMap(({ x, y }) => [x, y, 0]), moves = arc.flatMap(({ ux, uy }) => [ux, uy, 0]);
    const strain = (first: number, s: number): number => {
      const edge = { nodes: [first, first + 2, first + 1] };
      const [[x, y], [u, v]] = [places, moves].map((values) => edgeAt(values, edge, s).tangent);
      return (u * x + v * y) / (x * x + y * y);
    };
    let equation = 0, recovery = 0;
    for (let k = 1; k < count - 1; k++) {
      const { x, y, cauchy_xx, cauchy_yy, cauchy_xy } = arc[k], exact = hoopAt([x, y]);
      const found = (cauchy_xx * y * y + cauchy_yy * x * x - 2 * cauchy_xy * x * y) / (x * x + y * y);
      const stretch = k % 2 ? strain(k - 1, 0.5) : (strain(k - 2, 1) + strain(k, 0)) / 2;
      const recovered = (E * stretch / (1 + NU) + NU * radialAt([x, y])) / (1 - NU);
      equation = Math.max(equation, Math.abs(found - exact) / peak);
      recovery = Math.max(recovery, Math.abs(recovered - exact) / peak);
    }
    return { equation, recovery };
  });
}
