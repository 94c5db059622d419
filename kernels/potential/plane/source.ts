/** The field of a heat source in a plane zone. */
import { compileFormula, type Formula } from "../../base/formula.ts";
import type { Mesh } from "../../base/mesh.ts";
import type { LineModel, Point } from "../../base/plane/mod.ts";
import { Region } from "../../base/plane/region.ts";
import { greenOf } from "./green.ts";

/** A solution of -div(k grad u) = source: u, du/dx and du/dy. */
export type Particular = (point: Point) => number[];

/** A uniform source has the solution -f r^2 / (4 k). Any other has its Newton potential. */
export function particularOf(
  mesh: Mesh,
  model: LineModel,
  zone: number,
  source: Formula,
  coefficient: number,
): Particular {
  if (typeof source === "number") {
    const [x0, y0] = model.coordinates.subarray(3 * model.nodes[0]), scale = -source / (2 * coefficient);
    return ([x, y]) => [scale * ((x - x0) ** 2 + (y - y0) ** 2) / 2, scale * (x - x0), scale * (y - y0)];
  }
  const density = compileFormula(source, ["x", "y"], `zones[${model.zones[zone].source + 1}].source`);
  const region = new Region(model, zone, mesh), green = greenOf(0, model.length), g = new Float64Array(4), at = [0, 0];
  return (point) => {
    const sums = [0, 0, 0];
    region.integrate(point, (dx, dy, area) => {
      at[0] = point[0] + dx, at[1] = point[1] + dy;
      const r = Math.sqrt(dx * dx + dy * dy), charge = area * density(at) / coefficient;
      green(r, g);
      sums[0] += charge * g[0], sums[1] -= charge * g[2] * dx / r, sums[2] -= charge * g[2] * dy / r;
    });
    return sums;
  };
}
