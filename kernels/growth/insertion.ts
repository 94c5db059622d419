/** Cuts semi-elliptical cracks into the faces of a body that was meshed without them. */
import { InputError } from "../base/errors.ts";
import type { FractureProblem } from "../base/fracture_problem.ts";
import { Inbox, type Message, type Messages, type Stage, type StageContext } from "../base/message.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { distance, formatPoint, type Vector } from "../base/vector.ts";
import { Body, type Face, groupName, keyOf, type Nodes, restate, type Side, sidesOf } from "./body.ts";
import { firstModel } from "./chain.ts";
import { gradeTowards } from "./grading.ts";
import { halfDisc, placeCrack } from "./half_ellipse.ts";
import { cutMouths } from "./mouth.ts";

/** Faces are graded towards this many points of a front, and there to about the crack's smaller semi-axis. */
const FRONT_POINTS = 9;

/** A problem's body, and the elements of each entry of its `cracks` that is part of the mesh. */
async function* bodyOf(
  meshing: Stage,
  message: ProblemMessage<FractureProblem>,
  context: StageContext,
): AsyncGenerator<Message, { body: Body; surfaces: Nodes[][]; mouths: Side[] }> {
  const { problem } = message, meshed = problem.cracks!.filter(({ surface }) => surface !== undefined);
  const { model, entries } = yield* firstModel(
    meshing,
    { ...message, problem: { ...problem, cracks: meshed } },
    context,
  );
  const body = new Body(model);
  const surfaces = problem.cracks!.map((spec) =>
    model.cracks.filter((_, c) => meshed[entries[c]] === spec).flatMap((crack) => body.elementsOf(crack))
  );
  return { body, surfaces, mouths: surfaces.flat().flatMap(sidesOf).filter((side) => body.edges.has(keyOf(side))) };
}

/** Reads "problem"; adds another, in which each crack that `breaks_surface` is part of the mesh. */
export function insertionStage(meshing: Stage): Stage {
  return {
    name: "insertion",
    async *run(input, context): Messages {
      const inbox = new Inbox("insertion");
      yield* inbox.read(input);
      let message = inbox.need<ProblemMessage<FractureProblem>>("problem");
      let { body, surfaces, mouths } = yield* bodyOf(meshing, message, context), points = [...body.points];
      const specs = message.problem.cracks!;
      const withFaces = (faces: Face[]): typeof message => {
        const cracks = specs.map((spec, k) =>
          surfaces[k].length > 0 ? { surface: groupName("crack", k), pressure: spec.pressure ?? 0 } : spec
        );
        return { ...message, problem: { ...restate(message.problem, body.model, points, faces, surfaces), cracks } };
      };
      const targets = specs.flatMap((spec, k) => {
        if (!spec.breaks_surface) return [];
        const placement = placeCrack(body, spec, `cracks[${k + 1}]`),
          size = Math.min(...spec.semi_axes ?? [spec.radius!]);
        return Array.from(
          { length: FRONT_POINTS },
          (_, j) => ({ point: placement(1, Math.PI * j / (FRONT_POINTS - 1)), size }),
        );
      });
      const graded = gradeTowards(body, points, targets, new Set(mouths.map(keyOf)));
      if (graded.length > body.faces.length) {
        message = withFaces(graded);
        ({ body, surfaces, mouths } = yield* bodyOf(meshing, message, context)), points = [...body.points];
      }
      const inserted = specs.map((spec, k) => {
        if (!spec.breaks_surface) return [];
        const { elements, mouth } = halfDisc(
          placeCrack(body, spec, `cracks[${k + 1}]`),
          (spec.refinement ?? 1) + 1,
          points,
        );
        surfaces[k] = elements;
        return mouth;
      });
      refuseTouchingMouths(points, inserted);
      yield withFaces(cutMouths(body, points, [...mouths, ...inserted.flat()]));
    },
  };
}

/** Edges that cross have middles closer than half the sum of their lengths, and cannot both be edges of the surface. */
function refuseTouchingMouths(points: Vector[], mouths: Side[][]): void {
  const half = ([first, , last]: Side): number => distance(points[first], points[last]) / 2;
  mouths.forEach((own, k) =>
    mouths.slice(0, k).forEach((other, j) => {
      const side = own.find((a) => other.some((b) => distance(points[a[1]], points[b[1]]) <= half(a) + half(b)));
      if (!side) return;
      throw new InputError(
        `cracks[${j + 1}] and cracks[${k + 1}]: their mouths touch near ${formatPoint(points[side[1]])}.`,
      );
    })
  );
}
