/** The body of a dynamic problem: its lines and its one material. */
import { invertSmall } from "../base/dense/small.ts";
import { InputError } from "../base/errors.ts";
import { KIND, type Mesh, MeshBuilder } from "../base/mesh.ts";
import { buildLineModel, type Line, type LineModel, linesOf, planeCompliance, type Point } from "../base/plane/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { Medium } from "./incident_waves.ts";
import type { DynamicProblem } from "./problem.ts";

export interface Body {
  source: ProblemMessage<DynamicProblem>;
  mesh: Mesh;
  model: LineModel;
  lines: Line[];
  medium: Medium;
  /** The key of the material, for messages. */
  materialPlace: string;
  /** Points all along the lines. */
  outline: Point[];
}

/** Where the nodes of a quadratic line element lie, from 0 to 1, in the order of a mesh. */
export const LINE_NODES = [0, 1, 0.5];

export function readBody(source: ProblemMessage<DynamicProblem>, mesh: Mesh): Body {
  const { problem } = source, model = buildLineModel(mesh, problem, { evenCracks: true }), lines = linesOf(model);
  const materialPlace = `materials.${problem.zones[0].material}`,
    material = problem.materials[problem.zones[0].material];
  if (model.zones.length > 1) {
    throw new InputError(`zones: the lines bound ${model.zones.length} separate bodies, but this analysis takes one.`);
  }
  const stiffness = invertSmall(3, planeCompliance(material, problem.plane, materialPlace).compliance);
  const outline = lines.flatMap((line) => Array.from({ length: 9 }, (_, k): Point => [line.at(k / 8).x, line.y]));
  return { source, mesh, model, lines, medium: { stiffness, density: material.density }, materialPlace, outline };
}

/** A mesh of quadratic lines that share no nodes, from three points for each. */
export function separateLines(points: Point[]): Mesh {
  const builder = new MeshBuilder();
  for (let k = 0; k < points.length; k += 3) {
    builder.addElement(KIND.line3, points.slice(k, k + 3).map(([x, y]) => builder.addNode(x, y, 0)));
  }
  return builder.build();
}
