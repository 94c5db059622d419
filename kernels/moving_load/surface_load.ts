import { InputError } from "../base/errors.ts";
import { compileFormula } from "../base/formula.ts";
import type { Isotropic } from "../base/half_space/elasticity.ts";
import { type CellField, type Cells, depthOf, type MovingLoadProblem, positionOf } from "./problem.ts";

/** The load is this many strips of constant pressure, narrower towards its ends. An odd count puts one at the centre. */
const STRIPS = 401;

/** The strain that the load causes in the bare elastic half-plane, from Flamant's solution, and its largest pressure. */
export function surfaceLoad(
  load: MovingLoadProblem["load"],
  cells: Cells,
  { mu, lambda }: Isotropic,
): { strain: CellField; peak: number } {
  const { half_width: a, peak_pressure, friction = 0 } = load, { columns } = cells, nu = lambda / (2 * (lambda + mu));
  const pressureAt = load.pressure === undefined
    ? ([x]: number[]): number => peak_pressure! * Math.sqrt(1 - (x / a) ** 2)
    : compileFormula(load.pressure, ["x"], "load.pressure");
  const ends = Float64Array.from({ length: STRIPS + 1 }, (_, k) => -a * Math.cos(Math.PI * k / STRIPS));
  const pressures = ends.subarray(1).map((end, k) => pressureAt([(ends[k] + end) / 2])), peak = Math.max(...pressures);
  if (!(peak > 0)) throw new InputError(`load.pressure: it is nowhere positive between x = ${-a} and ${a}.`);
  const jumps = ends.map((_, k) => ((pressures[k] ?? 0) - (pressures[k - 1] ?? 0)) / Math.PI);
  const strain = new Float64Array(3 * columns * cells.materials.length);
  for (let row = 0; row < cells.materials.length; row++) {
    for (let column = 0, z = depthOf(cells, row); column < columns; column++) {
      let xx = 0, zz = 0, xz = 0;
      for (let k = 0, centre = positionOf(cells, column); k <= STRIPS; k++) {
        // The stress under a step of pressure, and of a shear that is `friction` times as large, along +x.
        const x = centre - ends[k],
          square = x * x + z * z,
          angle = Math.atan(x / z),
          cross = x * z / square,
          steep = z * z / square;
        xx -= jumps[k] * (angle - cross + (friction && friction * (Math.log(square) + steep)));
        zz -= jumps[k] * (angle + cross - friction * steep);
        xz += jumps[k] * (steep - friction * (angle - cross));
      }
      [xx - nu * (xx + zz), zz - nu * (xx + zz), Math.SQRT2 * xz].forEach((value, c) =>
        strain[(3 * row + c) * columns + column] = value / (2 * mu)
      );
    }
  }
  return { strain, peak };
}
