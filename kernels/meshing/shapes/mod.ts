/** Built-in shapes, meshed with quadrilaterals. */
import { SHAPES } from "../../base/elements.ts";
import { InputError } from "../../base/errors.ts";
import { KIND, type MeshBuilder } from "../../base/mesh.ts";
import type { ShapeSpec } from "../../base/problem.ts";
import { norm, plus, times, unit, type Vector } from "../../base/vector.ts";
import { MAX_ELEMENTS } from "../limits.ts";
import { gridCentres } from "./grid.ts";

/** A map from the unit square, cut into a grid of elements that belong to the named parts of a shape. */
interface Sheet {
  parts: string[];
  divisions: [number, number];
  map(s: number, t: number): Vector;
}

/** A cross-section in the plane z = 0: the sheets that fill it, and the curves of its outline. */
interface Section {
  fill: Omit<Sheet, "parts">[];
  outline: { part: string; divisions: number; map(s: number): Vector }[];
}

/** The half-width of the square in the middle of a cylinder's end, over its radius. */
const CYLINDER_CORE = 0.45;

function rectangle([width, depth]: Vector, [nx, ny]: Vector): Section {
  const map = (s: number, t: number): Vector => [width * (s - 0.5), depth * (t - 0.5), 0];
  return {
    fill: [{ divisions: [nx, ny], map }],
    outline: [0, 1].flatMap((end) => [
      { part: end ? "xmax" : "xmin", divisions: ny, map: (s: number) => map(end, s) },
      { part: end ? "ymax" : "ymin", divisions: nx, map: (s: number) => map(s, end) },
    ]),
  };
}

function circle(radius: number, around: number): Section {
  const n = Math.ceil(around / 4), core = CYLINDER_CORE * radius;
  const quadrants = [[1, 0], [0, 1], [-1, 0], [0, -1]].map(([c, s]) => (along: number, out: number): Vector => {
    const angle = Math.PI / 2 * (along - 0.5), x = (1 - out) * core + out * radius * Math.cos(angle);
    const y = (1 - out) * core * (2 * along - 1) + out * radius * Math.sin(angle);
    return [c * x - s * y, s * x + c * y, 0];
  });
  return {
    fill: [
      ...rectangle([2 * core, 2 * core, 0], [n, n, 0]).fill,
      ...quadrants.map((map) => ({ divisions: [n, Math.ceil(n / 2)] as [number, number], map })),
    ],
    outline: quadrants.map((map) => ({ part: "side", divisions: n, map: (s) => map(s, 1) })),
  };
}

/** `layers` holds the heights of the interfaces above the shape's middle. */
function extrude({ fill, outline }: Section, height: number, divisions: number, layers: number[]): Sheet[] {
  const levels = [-height / 2, ...layers, height / 2], last = levels.length - 1;
  return levels.flatMap((z, k): Sheet[] => {
    const parts = k === 0
      ? ["", "zmin", "layer1"]
      : k === last
      ? ["", "zmax", `layer${k}`]
      : [`interface${k}`, `layer${k}`, `layer${k + 1}`];
    const flat = fill.map((sheet): Sheet => ({ ...sheet, parts, map: (s, t) => plus(sheet.map(s, t), [0, 0, z]) }));
    const thickness = levels[k + 1] - z;
    return k === last ? flat : flat.concat(outline.map((curve) => ({
      parts: ["", curve.part, `layer${k + 1}`],
      divisions: [curve.divisions, Math.max(1, Math.round(divisions * thickness / height))],
      map: (s, t) => plus(curve.map(s), [0, 0, z + t * thickness]),
    })));
  });
}

function sheetsOf(spec: ShapeSpec, place: string): Sheet[] {
  if (spec.type === "sphere") {
    const n = spec.divisions ?? 4, spread = (s: number): number => Math.tan(Math.PI / 2 * (s - 0.5));
    return [0, 1, 2].flatMap((axis) =>
      [-1, 1].map((side): Sheet => ({
        parts: [""],
        divisions: [n, n],
        map: (s, t) =>
          times(unit([0, 1, 2].map((i) => [side, spread(s), spread(t)][(i - axis + 3) % 3]) as Vector), spec.radius),
      }))
    );
  }
  const height = spec.type === "box" ? spec.size[2] : spec.height,
    layers = (spec.layers ?? []).map((z) => z - (spec.center?.[2] ?? 0));
  if ([-height / 2, ...layers].some((z, k) => z >= (layers[k] ?? height / 2))) {
    throw new InputError(
      `${place}.layers: the heights ${spec.layers?.join(", ")} must rise, and lie strictly inside the shape.`,
    );
  }
  if (spec.type === "cylinder") {
    const [around, along] = spec.divisions ?? [16, Math.ceil(2.5 * height / spec.radius)];
    return extrude(circle(spec.radius, around), height, along, layers);
  }
  const divisions = spec.divisions ??
    spec.size.map((side) => Math.ceil(6 * side / Math.max(...spec.size) - 1e-9)) as Vector;
  return extrude(rectangle(spec.size, divisions), height, divisions[2], layers);
}

/** Adds a shape, or an array of them. Its groups are NAME and NAME.PART; copy k of an array is also NAME.k. */
export function addShape(builder: MeshBuilder, spec: ShapeSpec, place: string): void {
  const kind = spec.order === 1 ? KIND.quad4 : KIND.quad8,
    sheets = sheetsOf(spec, place),
    size = norm(sheets[0].map(0, 0));
  const copies = spec.array?.count.reduce((a, b) => a * b) ?? 1;
  const count = sheets.reduce((sum, { divisions: [m, n] }) => sum + copies * m * n, builder.kinds.length);
  if (count > MAX_ELEMENTS) {
    throw new InputError(`${place}: this makes ${count} elements, and the limit is ${MAX_ELEMENTS}.`);
  }
  gridCentres(spec.center ?? [0, 0, 0], spec.array).forEach((centre, copy) => {
    const known = new Map<string, number>();
    // The irrational scale keeps symmetric nodes away from the points where rounding could part their copies.
    const nodeAt = (offset: Vector): number => {
      const key = offset.map((value) => Math.round(value / size * Math.E * 1e7)).join();
      return known.get(key) ?? known.set(key, builder.addNode(...plus(centre, offset))).get(key)!;
    };
    for (const { parts, divisions: [m, n], map } of sheets) {
      const names = parts.map((part) => part ? `${spec.name}.${part}` : spec.name);
      if (spec.array && parts.includes("")) names.push(`${spec.name}.${copy + 1}`);
      const groups = names.map((name) => builder.group(2, name));
      for (let k = 0; k < m * n; k++) {
        const element = builder.addElement(
          kind,
          SHAPES[kind].nodes.map(([u, v]) => nodeAt(map((k % m + u) / m, (Math.floor(k / m) + v) / n))),
        );
        for (const group of groups) group.push(element);
      }
    }
  });
}
