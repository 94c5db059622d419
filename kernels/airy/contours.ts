/** The boundary as loops of straight panels, with the gradient of the Airy function that its tractions give. */
import { InputError } from "../base/errors.ts";
import { gaussRule } from "../base/gauss.ts";
import type { LineModel, PlaneConditions, Point } from "../base/plane/mod.ts";
import { chordsOf, pointAt } from "../base/sections/polygons.ts";
import { formatPoint } from "../base/vector.ts";
import { pointOn, type Segment, segment } from "./layers.ts";

export interface Panel extends Segment {
  loop: number;
  /** The mean of A_x + i A_y = i times the integral of the traction, but for a constant on each loop. */
  gradient: Point;
}

/** Panels on each straight piece of an element. */
const PANELS = 3;
/** At a corner the dislocation density is singular, so the last panel is cut this often by this ratio. */
const CORNER_CUTS = 5, CORNER_RATIO = 0.3;
/** Two pieces make a corner if the cosine between them is below this. */
const CORNER = 0.9;
/** The share of the load on a loop that may be out of balance. */
const MAX_IMBALANCE = 0.01;

type Piece = { element: number; ends: number[]; line: Segment };

function loopsOf(model: LineModel): Piece[][] {
  const pieces = Array.from(model.back).flatMap((_, element) =>
    chordsOf(model, model.nodes.subarray(3 * element)).map((ends) => (
      { element, ends, line: segment(pointAt(model, ends[0]), pointAt(model, ends[1])) }
    ))
  );
  const from = new Map(pieces.map((piece) => [piece.ends[0], piece])), loops: Piece[][] = [];
  if (from.size < pieces.length) {
    throw new InputError("mesh: the boundary touches itself, which an Airy function does not allow.");
  }
  for (const [first] of from) {
    const loop: Piece[] = [];
    for (let piece = from.get(first); piece; piece = from.get(piece.ends[1])) {
      loop.push(piece), from.delete(piece.ends[0]);
    }
    loops.push(loop);
  }
  return loops;
}

export function panelsOf(model: LineModel, conditions: PlaneConditions): Panel[] {
  const { points, weights } = gaussRule(4),
    graded = Array.from({ length: CORNER_CUTS }, (_, k) => CORNER_RATIO ** (k + 1) / PANELS);
  let moment = 0, mostMoment = 0;
  const all = loopsOf(model).flatMap((pieces, loop) => {
    const force = [0, 0], panels: Panel[] = [], reached: number[] = [];
    let most = 0, perimeter = 0;
    pieces.forEach(({ element, line }, k) => {
      const turns = (step: number): boolean => {
        const other = pieces[(k + step + pieces.length) % pieces.length].line;
        return line.tx * other.tx + line.ty * other.ty < CORNER;
      };
      const cuts = Array.from({ length: PANELS + 1 }, (_, j) => j / PANELS)
        .concat(turns(-1) ? graded : [], turns(1) ? graded.map((share) => 1 - share) : []).sort((a, b) => a - b);
      for (let j = 1; j < cuts.length; j++) {
        const panel = segment(pointOn(line, cuts[j - 1]), pointOn(line, cuts[j])), mean = [...force];
        points.forEach((share, q) => {
          const [x, y] = pointOn(panel, share), arm = [model.coordinates[1] - y, x - model.coordinates[0]];
          for (let i = 0; i < 2; i++) {
            const part = weights[q] * panel.length *
              conditions.valueAt(element, { x, y, nx: panel.ty, ny: -panel.tx }, i);
            force[i] += part, mean[i] += (1 - share) * part, most += Math.abs(part), moment += arm[i] * part;
          }
        });
        panels.push({ ...panel, loop, gradient: [-mean[1], mean[0]] }),
          reached.push((perimeter += panel.length) - panel.length / 2);
      }
    });
    if (Math.hypot(...force) > MAX_IMBALANCE * most) {
      throw new InputError(
        `conditions: the loop through ${formatPoint(pointOn(panels[0], 0))} carries the net force ${
          formatPoint(force)
        }. ` +
          'An Airy function needs the loads on each loop to balance; analysis = "plasticity" does not.',
      );
    }
    panels.forEach((
      { gradient },
      k,
    ) => (gradient[0] += force[1] * reached[k] / perimeter, gradient[1] -= force[0] * reached[k] / perimeter));
    mostMoment += most * model.length;
    return panels;
  });
  if (Math.abs(moment) > MAX_IMBALANCE * mostMoment / 10) {
    throw new InputError(
      `conditions: the loads have the net moment ${+moment.toPrecision(4)}, and nothing holds the body.`,
    );
  }
  return all;
}
