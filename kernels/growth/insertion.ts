/** Cuts semi-elliptical cracks into the faces of a body that was meshed without them. */
import { referenceDisc } from "../base/disc.ts";
import { STRIDE } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import type { FractureProblem } from "../base/fracture_problem.ts";
import { Inbox, type Messages, type Stage } from "../base/message.ts";
import type { CrackSpec, ProblemMessage } from "../base/problem.ts";
import { cross, distance, dot, formatPoint, norm, plus, times, unit, type Vector, vectorAt } from "../base/vector.ts";
import { Body, groupName, keyOf, type Nodes, restate, type Side, sidesOf } from "./body.ts";
import { firstModel } from "./chain.ts";
import { cutMouths } from "./mouth.ts";

/** The centre may miss the surface by this share of the crack's smaller semi-axis, since a mesh cuts a curve's corners. */
const SNAP = 0.05;
/** The face must go on for this share of the mouth's half-length beyond each end. */
const MARGIN = 0.05;
/** The crack's plane must make at least this sine with the surface, and the major axis this cosine with an axis of the mouth. */
const LEAST_SINE = 0.2, ALIGNED = 0.999;

/** The mouth's direction and the direction into the solid, both in the crack's plane, and the semi-axes along them. */
function frameOf(spec: CrackSpec, outward: Vector, place: string): { along: Vector; inward: Vector; radii: number[] } {
  const line = cross(spec.normal as Vector, outward), radii = spec.semi_axes ?? [spec.radius!, spec.radius!];
  if (!(norm(line) > LEAST_SINE * norm(spec.normal as Vector))) {
    throw new InputError(
      `${place}.normal: the crack must cut into the surface, whose normal is ${formatPoint(outward)}.`,
    );
  }
  const along = unit(line), inward = unit(cross(spec.normal as Vector, along));
  if (!spec.semi_axes) return { along, inward, radii };
  const shares = [along, inward].map((axis) => Math.abs(dot(axis, spec.major_axis!)));
  if (!(Math.max(...shares) > ALIGNED * Math.hypot(...shares))) {
    throw new InputError(
      `${place}.major_axis: it must run along the mouth, ${formatPoint(along)}, or into the solid, ${
        formatPoint(inward)
      }.`,
    );
  }
  return { along, inward, radii: shares[0] > shares[1] ? radii : radii.toReversed() };
}

/** Half of the reference disc, laid on the crack. Its nodes are added to `points`. */
function halfEllipse(
  body: Body,
  points: Vector[],
  spec: CrackSpec,
  place: string,
): { elements: Nodes[]; mouth: Side[] } {
  const foot = body.locator.nearest(spec.center!), least = Math.min(...spec.semi_axes ?? [spec.radius!]);
  if (!foot || foot.distance > SNAP * least || body.model.front[foot.element] >= 0) {
    const nearest = foot && `; the nearest boundary point is ${formatPoint(body.spotAt(foot).position)}`;
    throw new InputError(
      `${place}.center: the crack's mouth at ${formatPoint(spec.center!)} is off the outer surface${nearest ?? ""}.`,
    );
  }
  const { position: centre, normal } = body.spotAt(foot), sheet = body.sheets[foot.element];
  const { along, inward, radii } = frameOf(spec, normal, place);
  const mouthAt = (x: number): Vector => {
    const [point, spot] = body.lift(sheet, plus(centre, along, x * radii[0]), inward);
    if (distance(point, spot.position) <= 1e-4 * least) return point;
    throw new InputError(
      `${place}: the crack's mouth runs off the surface near ${formatPoint(spot.position)}. ` +
        "It must lie well inside one smooth face that has one set of conditions.",
    );
  };
  [-1, 1].forEach((end) => mouthAt(end * (1 + MARGIN)));
  const disc = referenceDisc((spec.refinement ?? 1) + 1),
    numbers = new Map<number, number>(),
    onMouth = new Set<number>();
  const elements: Nodes[] = [], at = (node: number): Vector => vectorAt(disc.coordinates, node);
  for (let e = 0; e < disc.kinds.length; e++) {
    const own = [...disc.nodes.subarray(STRIDE * e, STRIDE * e + 8)],
      onFront = (a: number): boolean => disc.carriers[STRIDE * e + a] < 0;
    if (own.some((node) => at(node)[1] < -1e-9)) continue;
    elements.push(own.map((node, a) => {
      if (numbers.has(node)) return numbers.get(node)!;
      const quarter = a >= 4 && onFront(a - 4) !== onFront((a - 3) % 4);
      const [x, y] = quarter ? times(plus(at(own[a - 4]), at(own[(a - 3) % 4])), 0.5) : at(node);
      if (y < 1e-9) onMouth.add(points.length);
      numbers.set(node, points.length);
      return points.push(plus(mouthAt(x), inward, y < 1e-9 ? 0 : y * radii[1])) - 1;
    }));
  }
  return { elements, mouth: elements.flatMap(sidesOf).filter((side) => side.every((node) => onMouth.has(node))) };
}

/** Reads "problem"; adds another, in which each crack that `breaks_surface` is part of the mesh. */
export function insertionStage(meshing: Stage): Stage {
  return {
    name: "insertion",
    async *run(input, context): Messages {
      const inbox = new Inbox("insertion");
      yield* inbox.read(input);
      const message = inbox.need<ProblemMessage<FractureProblem>>("problem"),
        { problem } = message,
        specs = problem.cracks!;
      const meshed = specs.filter(({ surface }) => surface !== undefined);
      const { model, entries } = yield* firstModel(
        meshing,
        { ...message, problem: { ...problem, cracks: meshed } },
        context,
      );
      const body = new Body(model), points = [...body.points], mouths: Side[] = [], inserted: Side[][] = [];
      const surfaces = specs.map((spec, k) => {
        if (spec.breaks_surface) {
          const { elements, mouth } = halfEllipse(body, points, spec, `cracks[${k + 1}]`);
          inserted[k] = mouth, mouths.push(...mouth);
          return elements;
        }
        const own = model.cracks.filter((_, c) => meshed[entries[c]] === spec).flatMap((crack) =>
          body.elementsOf(crack)
        );
        mouths.push(...own.flatMap(sidesOf).filter((side) => body.edges.has(keyOf(side))));
        return own;
      });
      refuseTouchingMouths(points, inserted);
      const restated = restate(problem, model, points, cutMouths(body, points, mouths), surfaces);
      const cracks = specs.map((spec, k) =>
        surfaces[k].length > 0 ? { surface: groupName("crack", k), pressure: spec.pressure ?? 0 } : spec
      );
      yield { ...message, problem: { ...restated, cracks } };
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
