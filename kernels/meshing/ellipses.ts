import { InputError } from "../base/errors.ts";
import type { Ellipse } from "../base/model.ts";
import { type CrackSpec, fileOf, type ProblemMessage } from "../base/problem.ts";
import { seededRandom } from "../base/random.ts";
import { readTable } from "../base/table.ts";
import { cross, dot, norm, perpendicular, plus, unit, type Vector } from "../base/vector.ts";
import { gridCentres } from "./shapes/grid.ts";

function ellipse(
  place: string,
  centre: Vector,
  normal: Vector,
  radii: [number, number],
  major: Vector | undefined,
  refinement = 1,
): Ellipse {
  if (!(norm(normal) > 0)) throw new InputError(`${place}: the normal is zero.`);
  if (!(Math.min(...radii) > 0)) {
    throw new InputError(`${place}: the size must be positive, but is ${Math.min(...radii)}.`);
  }
  const n = unit(normal), along = major ? plus(major, n, -dot(major, n)) : perpendicular(n);
  if (!(norm(along) > 1e-6 * norm(major ?? n))) {
    throw new InputError(`${place}: the major axis must not be zero, or along the normal.`);
  }
  return { centre, axes: [unit(along), cross(n, unit(along)), n], radii, refinement };
}

function fromTable(message: ProblemMessage, { table: name, refinement }: CrackSpec): Ellipse[] {
  const table = readTable(fileOf(message, name!), name!), elliptical = !table.has("radius") && table.has("a");
  const vectors = (...columns: string[]): Vector[] => {
    const [x, y, z] = columns.map((column) => table.numbers(column));
    return x.map((value, row) => [value, y[row], z[row]]);
  };
  const normals = vectors("nx", "ny", "nz"), majors = elliptical ? vectors("ax", "ay", "az") : [];
  const a = table.numbers(elliptical ? "a" : "radius"), b = elliptical ? table.numbers("b") : a;
  if (a.length === 0) throw new InputError(`${name}: the table has no rows.`);
  return vectors("x", "y", "z").map((centre, row) =>
    ellipse(`${name}, line ${table.lines[row]}`, centre, normals[row], [a[row], b[row]], majors[row], refinement)
  );
}

/** The built-in cracks of one entry of `cracks`, in the user's coordinates. */
export function ellipsesOf(message: ProblemMessage, spec: CrackSpec, place: string): Ellipse[] {
  if (spec.surface !== undefined) return [];
  if (spec.table !== undefined) return fromTable(message, spec);
  const random = seededRandom(spec.seed ?? 1), radii = spec.semi_axes ?? [spec.radius!, spec.radius!];
  const direction = (): Vector => {
    const z = 2 * random() - 1, angle = 2 * Math.PI * random();
    return [Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z];
  };
  return gridCentres(spec.center!, spec.array).map((centre) =>
    spec.normal === "random"
      ? ellipse(place, centre, direction(), radii, spec.major_axis ?? direction(), spec.refinement)
      : ellipse(place, centre, spec.normal!, radii, spec.major_axis, spec.refinement)
  );
}
