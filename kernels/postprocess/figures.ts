/** What report.html shows of a solved load case. */
import { listAt, range } from "../base/arrays.ts";
import type { CrackFigure, Curve, View } from "../base/figures.ts";
import type { CrackResult } from "../base/intensity.ts";
import { KIND, MeshBuilder } from "../base/mesh.ts";
import { type Model, userPoint } from "../base/model.ts";
import type { SolutionMessage } from "../base/system.ts";
import { distance, plus } from "../base/vector.ts";
import type { VtkField } from "../base/vtk.ts";
import { CRACK_COLUMNS } from "./crack_tables.ts";
import { namedSurfaces, type SurfaceResult } from "./surface.ts";

/** With more built-in cracks than this, each is drawn as a plain polygon. */
const DETAILED_CRACKS = 150;
/** Five quadrilaterals that fill a polygon of twelve corners. */
const POLYGON = [0, 1, 2, 3, 4].map((k) => [k, k + 1, 10 - k, 11 - k]), POLYGON_CORNERS = 12;
/** The most surfaces that the view offers to hide. */
const LISTED_PARTS = 60;
/** The first of CRACK_COLUMNS that colours cracks. */
const FIRST_COLOUR = CRACK_COLUMNS.indexOf("K1_min");

/** The values of a field at some of its places. Where `from` gives -1 there is none. */
function gather({ name, components, values }: VtkField, from: number[]): VtkField {
  const own = new Float32Array(components * from.length).fill(NaN);
  from.forEach((source, k) => {
    for (let c = 0; c < components && source >= 0; c++) own[components * k + c] = values[components * source + c];
  });
  return { name, components, values: own };
}

/** `rows` holds the values of CRACK_COLUMNS for each crack. */
export function surfaceView(
  model: Model,
  { mesh, pointFields, cellFields }: SurfaceResult,
  rows: number[][],
  suffix: string,
): View {
  const builder = new MeshBuilder(),
    numbers = new Map<number, number>(),
    detailed = model.cracks.length <= DETAILED_CRACKS;
  const [points, elements, cracks]: number[][] = [[], [], []];
  const copy = (element: number, crack: number): void => {
    const nodes = Array.from(listAt(mesh.elements, element), (point) => {
      const [x, y, z] = mesh.coordinates.subarray(3 * point, 3 * point + 3);
      if (!numbers.has(point)) numbers.set(point, builder.addNode(x, y, z)), points.push(point);
      return numbers.get(point)!;
    });
    builder.addElement(mesh.kinds[element], nodes), elements.push(element), cracks.push(crack);
  };
  for (let e = 0; e < model.boundaryCount; e++) copy(e, -1);
  const boundaryPoints = points.length;
  model.cracks.forEach(({ firstElement, endElement, ellipse }, crack) => {
    if (detailed || !ellipse) return range(firstElement, endElement).forEach((e) => copy(e, crack));
    const { centre, axes, radii } = ellipse, first = points.length;
    for (let k = 0; k < POLYGON_CORNERS; k++) {
      const angle = 2 * Math.PI * k / POLYGON_CORNERS, along = plus(centre, axes[0], radii[0] * Math.cos(angle));
      builder.addNode(...userPoint(model, plus(along, axes[1], radii[1] * Math.sin(angle)))), points.push(-1);
    }
    for (const corners of POLYGON) {
      builder.addElement(KIND.quad4, corners.map((k) => first + k)), elements.push(firstElement), cracks.push(crack);
    }
  });
  const onBoundary = points.map((point, k) => k < boundaryPoints ? point : -1);
  const onCracks = points.map((point, k) => k < boundaryPoints ? -1 : point),
    opened = onCracks.some((point) => point >= 0);
  const ofCracks = CRACK_COLUMNS.map((name, c) => ({
    name,
    components: 1,
    values: Float32Array.from(rows, (row) => row[c]),
  }))
    .filter((_, c) => rows.length > 0 && (c === 0 || c >= FIRST_COLOUR));
  const interfaces = range(0, model.boundaryCount).filter((e) => model.front[e] >= 0);
  return {
    type: "view",
    title: `Model${suffix}`,
    mesh: builder.build(),
    pointFields: pointFields.filter(({ name }) => name !== "opening" || opened)
      .map((field) => gather(field, field.name === "opening" ? onCracks : onBoundary)),
    cellFields: [
      ...ofCracks.map((field) => gather(field, cracks)),
      ...cellFields.filter(({ name }) => name !== "crack" && model.boundaryCount > 0)
        .map((field) => gather(field, elements.map((e) => e < model.boundaryCount ? e : -1))),
    ],
    parts: [
      { name: "outer surface", elements: range(0, model.boundaryCount).filter((e) => model.front[e] < 0) },
      { name: "interfaces", elements: interfaces },
      { name: "cracks", elements: range(model.boundaryCount, elements.length) },
      ...namedSurfaces(model).slice(0, LISTED_PARTS),
    ].filter((part) => part.elements.length > 0),
  };
}

export function crackFigure(results: CrackResult[], rows: number[][], suffix: string): CrackFigure {
  const starts = [0], points: number[] = [];
  for (const { fronts } of results) {
    for (const { closed, values } of fronts) {
      let along = 0;
      for (let k = 0; k < values.length + +closed; k++) {
        const { position, K } = values[k % values.length];
        if (k > 0) along += distance(position, values[k - 1].position);
        points.push(along, K[0], K[1], K[2]);
      }
    }
    starts.push(points.length / 4);
  }
  return {
    type: "crack_figure",
    title: suffix,
    columns: CRACK_COLUMNS,
    rows: new Float32Array(rows.flat()),
    starts: new Int32Array(starts),
    points: new Float32Array(points),
  };
}

export function convergenceCurve(model: Model, solutions: SolutionMessage[]): Curve {
  const series = solutions.map(({ case: index, residuals }) => ({
    name: model.cases[index].name || "residual",
    x: [0, ...residuals.map((_, k) => k + 1)],
    y: [1, ...residuals],
  }));
  return { type: "curve", title: "Convergence", xLabel: "iteration", yLabel: "relative residual", logY: true, series };
}
