import { InputError } from "../base/errors.ts";
import type { Ellipse } from "../base/model.ts";
import { type CrackSpec, fileOf, type ProblemMessage } from "../base/problem.ts";
import { seededRandom } from "../base/random.ts";
import { readTable, type Table } from "../base/table.ts";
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

/** The upward normal of a plane, with x east, y north and z up. The dip direction turns clockwise from north. Degrees. */
function normalOfDip(place: string, dip: number, direction: number): Vector {
  if (dip < 0 || dip > 90) throw new InputError(`${place}: dip must be from 0 to 90 degrees, but is ${dip}.`);
  const [d, a] = [dip, direction].map((angle) => angle * Math.PI / 180);
  return [Math.sin(d) * Math.sin(a), Math.sin(d) * Math.cos(a), Math.cos(d)];
}

/** Nothing converts units, so a header that shows different ones would be misread. */
function refuseMixedUnits(table: Table): void {
  const lengths = ["x", "y", "z", "radius", "a", "b"].filter((column) => table.unit(column));
  const other = lengths.find((column) => table.unit(column)!.toLowerCase() !== table.unit(lengths[0])!.toLowerCase());
  if (other) {
    throw new InputError(
      `${table.file}: ${lengths[0]} is in ${table.unit(lengths[0])}, but ${other} in ${
        table.unit(other)
      }. Use one unit.`,
    );
  }
  if (["dip", ...DIP_DIRECTION].some((column) => /^(rad|gon|grad|%)/i.test(table.unit(column) ?? ""))) {
    throw new InputError(`${table.file}: give dip and dip direction in degrees.`);
  }
}

const DIP_DIRECTION = ["dip_direction", "dip_dir", "dip_azimuth"];

function fromTable(message: ProblemMessage, { table: name, refinement }: CrackSpec): Ellipse[] {
  const table = readTable(fileOf(message, name!), name!), elliptical = !table.has("radius") && table.has("a");
  const vectors = (...columns: string[]): Vector[] => {
    const [x, y, z] = columns.map((column) => table.numbers(column));
    return x.map((value, row) => [value, y[row], z[row]]);
  };
  refuseMixedUnits(table);
  const placeOf = (row: number): string => `${name}, line ${table.lines[row]}`;
  const dips = (): Vector[] => {
    const directions = table.numbers(DIP_DIRECTION.find((column) => table.has(column)) ?? DIP_DIRECTION[0]);
    return table.numbers("dip").map((dip, row) => normalOfDip(placeOf(row), dip, directions[row]));
  };
  const normals = table.has("dip") && !table.has("nx") ? dips() : vectors("nx", "ny", "nz"),
    majors = elliptical ? vectors("ax", "ay", "az") : [];
  const a = table.numbers(elliptical ? "a" : "radius"), b = elliptical ? table.numbers("b") : a;
  if (a.length === 0) throw new InputError(`${name}: the table has no rows.`);
  return vectors("x", "y", "z").map((centre, row) =>
    ellipse(placeOf(row), centre, normals[row], [a[row], b[row]], majors[row], refinement)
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
  const normal = spec.normal ?? normalOfDip(place, spec.dip!, spec.dip_direction!);
  return gridCentres(spec.center!, spec.array).map((centre) =>
    normal === "random"
      ? ellipse(place, centre, direction(), radii, spec.major_axis ?? direction(), spec.refinement)
      : ellipse(place, centre, normal, radii, spec.major_axis, spec.refinement)
  );
}

/** Where the user wrote the built-in crack of the given rank. `ellipses` holds those of each entry of `cracks`. */
export function placeOfEllipse(message: ProblemMessage, ellipses: Ellipse[][], rank: number): string {
  let entry = 0;
  while (rank >= ellipses[entry].length) rank -= ellipses[entry++].length;
  const { table } = message.problem.cracks![entry];
  return table ? `${table}, line ${readTable(fileOf(message, table), table).lines[rank]}` : `cracks[${entry + 1}]`;
}
