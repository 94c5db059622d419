/** The boundary as loops of straight panels, with the gradient of the Airy function that its tractions give. */
import { InputError } from "../base/errors.ts";
import { gaussRule } from "../base/gauss.ts";
import type { LineModel, PlaneConditions, Point } from "../base/plane/mod.ts";
import { chordsOf, pointAt } from "../base/sections/polygons.ts";
import { formatPoint } from "../base/vector.ts";
import { pointOn, type Segment, segment } from "./layers.ts";

export interface Panel extends Segment {
  loop: number;
  element: number;
  /** For each load pattern: the mean of A_x + i A_y = i times the integral of the traction, but for a constant. */
  gradients: Point[];
}

/** Panels on each straight piece of an element. */
const PANELS = 3;
/** At a corner the dislocation density is singular, so the last panel is cut this often by this ratio. */
const CORNER_CUTS = 5, CORNER_RATIO = 0.3;
/** Two pieces make a corner if the cosine between them is below this. */
const CORNER = 0.9;
/** The share of the load on a loop that may be out of balance. */
const MAX_IMBALANCE = 0.01;
/** The moments of a slender body have arms as short as this share of its diagonal. */
const LEVER = 0.1;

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

function cutIntoPanels(pieces: Piece[], loop: number): Panel[] {
  const graded = Array.from({ length: CORNER_CUTS }, (_, k) => CORNER_RATIO ** (k + 1) / PANELS);
  return pieces.flatMap(({ element, line }, k) => {
    const turns = ({ line: other }: Piece): boolean => line.tx * other.tx + line.ty * other.ty < CORNER;
    const cuts = Array.from({ length: PANELS + 1 }, (_, j) => j / PANELS);
    if (turns(pieces.at(k - 1)!)) cuts.push(...graded);
    if (turns(pieces[(k + 1) % pieces.length])) cuts.push(...graded.map((share) => 1 - share));
    cuts.sort((a, b) => a - b);
    return cuts.slice(1).map((end, j) => ({
      ...segment(pointOn(line, cuts[j]), pointOn(line, end)),
      loop,
      element,
      gradients: [],
    }));
  });
}

/** Adds a pattern's gradient to the panels of a loop. Returns the moment of its loads about a point, and their size. */
function addGradients(panels: Panel[], conditions: PlaneConditions, [x0, y0]: Point): [number, number] {
  const { points, weights } = gaussRule(4), force = [0, 0];
  let size = 0, moment = 0, perimeter = 0;
  const means = panels.map((panel) => {
    const mean = [...force], { element, length, tx, ty } = panel;
    points.forEach((share, q) => {
      const [x, y] = pointOn(panel, share), arm = [y0 - y, x - x0];
      for (let i = 0; i < 2; i++) {
        const part = weights[q] * length * conditions.valueAt(element, { x, y, nx: ty, ny: -tx }, i);
        force[i] += part, mean[i] += (1 - share) * part, size += Math.abs(part), moment += arm[i] * part;
      }
    });
    return [...mean, (perimeter += length) - length / 2];
  });
  if (Math.hypot(...force) > MAX_IMBALANCE * size) {
    const [where, net] = [pointOn(panels[0], 0), force].map(formatPoint);
    throw new InputError(
      `conditions: the loop through ${where} carries the net force ${net}. ` +
        'An Airy function needs the loads on each loop to balance; analysis = "plasticity" does not.',
    );
  }
  // What little is left over is spread evenly, so that the gradient comes back to its start.
  means.forEach(([x, y, along], k) =>
    panels[k].gradients.push([force[1] * along / perimeter - y, x - force[0] * along / perimeter])
  );
  return [moment, size];
}

export function panelsOf(model: LineModel, patterns: PlaneConditions[]): Panel[] {
  const loops = loopsOf(model).map(cutIntoPanels), origin = pointOn(loops[0][0], 0);
  for (const conditions of patterns) {
    const [moment, size] = loops.map((panels) => addGradients(panels, conditions, origin)).reduce((
      a,
      b,
    ) => [a[0] + b[0], a[1] + b[1]]);
    if (Math.abs(moment) <= MAX_IMBALANCE * size * LEVER * model.length) continue;
    throw new InputError(
      `conditions: the loads have the net moment ${+moment.toPrecision(4)}, and nothing holds the body.`,
    );
  }
  return loops.flat();
}
