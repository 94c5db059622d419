/** Fields on lines, planes and blocks of points. */
import { formatCsv } from "../base/csv.ts";
import type { PointField } from "../base/fields/mod.ts";
import type { Curve, FieldMap } from "../base/figures.ts";
import { KIND, MeshBuilder } from "../base/mesh.ts";
import { type Message, resultFile, warning } from "../base/message.ts";
import type { FieldGrid } from "../base/problem.ts";
import { norm, plus, type Vector } from "../base/vector.ts";
import { formatVtu, VTK_TENSOR_ORDER } from "../base/vtk.ts";
import { vonMises } from "./surface.ts";

export const FIELD_COLUMNS = ["x", "y", "z", "ux", "uy", "uz", "sxx", "syy", "szz", "syz", "sxz", "sxy"];

/** The steps along each edge that lead to point k. The first edge varies fastest. */
function stepsTo([m, n = 1]: number[], k: number): Vector {
  return [k % m, Math.floor(k / m) % n, Math.floor(k / (m * n))];
}

export function gridPoints({ corner, edges, count }: FieldGrid): Vector[] {
  return Array.from({ length: count.reduce((a, b) => a * b) }, (_, k) => {
    const steps = stepsTo(count, k);
    return edges.reduce((point, edge, i) => plus(point, edge, steps[i] / (count[i] - 1)), corner);
  });
}

/** The files and the figure of a grid. `fields` is undefined at points outside the body. */
export function* gridResults(
  { name, edges, count }: FieldGrid,
  points: Vector[],
  fields: (PointField | undefined)[],
  suffix: { file: string; title: string },
): Generator<Message> {
  if (!fields.some(Boolean)) yield warning(`No point of the grid ${JSON.stringify(name)} is in the body.`);
  const builder = new MeshBuilder(), [m, n] = count, dimension = edges.length, file = `grids/${name}${suffix.file}`;
  const corners = [0, 1, m + 1, m, m * n, m * n + 1, m * n + m + 1, m * n + m].slice(0, 2 ** dimension);
  points.forEach((point, k) => {
    const steps = stepsTo(count, k), nodes = corners.map((offset) => k + offset);
    builder.addNode(...point);
    if (count.some((size, i) => steps[i] === size - 1) || !nodes.every((node) => fields[node])) return;
    builder.addElement([KIND.line2, KIND.quad4, KIND.hex8][dimension - 1], nodes);
  });
  const column = (components: number, part: (field: PointField, c: number) => number): Float32Array =>
    new Float32Array(components * points.length).map((_, k) => {
      const field = fields[Math.floor(k / components)];
      return field ? part(field, k % components) : NaN;
    });
  const equivalent = column(1, ({ stress }) => vonMises(stress)), title = `${name}${suffix.title}`;
  yield resultFile(
    `${file}.vtu`,
    formatVtu(builder.build(), [
      { name: "displacement", components: 3, values: column(3, ({ displacement }, c) => displacement[c]) },
      { name: "stress", components: 6, values: column(6, ({ stress }, c) => stress[VTK_TENSOR_ORDER[c]]) },
      { name: "von_mises", components: 1, values: equivalent },
    ]),
  );
  const rows = fields.flatMap((field, k) => field ? [[...points[k], ...field.displacement, ...field.stress]] : []);
  yield resultFile(`${file}.csv`, formatCsv(FIELD_COLUMNS, rows));
  const [width, height] = edges.map(norm);
  if (dimension === 2) {
    const size: [number, number] = [width, height];
    yield {
      type: "map",
      title: `Von Mises stress on ${title}`,
      counts: [m, n],
      size,
      values: equivalent,
    } satisfies FieldMap;
  } else if (dimension === 1) {
    const x = points.map((_, k) => width * k / (m - 1));
    const series = FIELD_COLUMNS.slice(6).map((name, c) => ({
      name,
      x,
      y: fields.map((field) => field?.stress[c] ?? NaN),
    }));
    yield {
      type: "curve",
      title: `Stress along ${title}`,
      xLabel: "distance",
      yLabel: "stress",
      series,
    } satisfies Curve;
  }
}
