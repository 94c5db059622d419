/** Displacement and stress at points, from the Airy function. Rows act on the columns of AiryOperator. */
import { addScaled } from "../base/arrays.ts";
import type { Point } from "../base/plane/mod.ts";
import { leastOf } from "../base/sections/polygons.ts";
import type { Panel } from "./contours.ts";
import { distanceTo, pointOn } from "./layers.ts";
import type { AiryOperator } from "./operator.ts";

/** Kolosov's potential jumps across the boundary, so points on it are moved in by this share of a panel. */
const INSET = 1e-5;
/** A point is on the boundary if it is outside it, or within this share of a panel of it. */
const ON_PANEL = 1e-3;

function nearestPanel(panels: Panel[], [x, y]: Point): Panel {
  return panels[leastOf(panels, (panel) => distanceTo(panel, x, y))];
}

/** The point itself or, if it is on the boundary, one just inside and clear of the ends of its panel. */
function inside(panels: Panel[], point: Point, onBoundary: boolean): Point {
  const panel = nearestPanel(panels, point), { x, y, tx, ty, length } = panel;
  if (!onBoundary && distanceTo(panel, ...point) > ON_PANEL * length) return point;
  const along = ((point[0] - x) * tx + (point[1] - y) * ty) / length;
  const foot = pointOn(panel, Math.max(ON_PANEL, Math.min(1 - ON_PANEL, along)));
  return [foot[0] - INSET * length * ty, foot[1] + INSET * length * tx];
}

/** Two rows for each point. The boundary has no mean translation and no mean rotation. */
export function displacementRows(
  operator: AiryOperator,
  sites: { point: Point; onBoundary: boolean }[],
  { modulus, mu }: { modulus: number; mu: number },
): Float64Array {
  const { panels } = operator, middles = panels.map((panel) => ({ point: pointOn(panel, 0.5), onBoundary: true }));
  const points = [...sites, ...middles].map(({ point, onBoundary }) => inside(panels, point, onBoundary));
  const potentials = operator.potentials(points), width = potentials.length / (4 * points.length);
  const rows = new Float64Array(2 * points.length * width),
    row = (k: number): Float64Array => rows.subarray(k * width, (k + 1) * width);
  for (let k = 0; k < 2 * points.length; k++) {
    const first = (4 * (k >> 1) + k % 2) * width;
    addScaled(row(k), -0.5 / mu, potentials.subarray(first)),
      addScaled(row(k), 4 / modulus, potentials.subarray(first + 2 * width));
  }
  const total = panels.reduce((sum, { length }) => sum + length, 0);
  const [cx, cy] = [0, 1].map((i) =>
    panels.reduce((sum, { length }, k) => sum + length * middles[k].point[i], 0) / total
  );
  for (const mode of [(): Point => [1, 0], (): Point => [0, 1], ([x, y]: Point): Point => [cy - y, x - cx]]) {
    const amount = new Float64Array(width);
    let size = 0;
    panels.forEach(({ length }, k) =>
      mode(middles[k].point).forEach((value, i) => {
        addScaled(amount, length * value, row(2 * (sites.length + k) + i)), size += length * value * value;
      })
    );
    points.forEach((point, p) => mode(point).forEach((value, i) => addScaled(row(2 * p + i), -value / size, amount)));
  }
  return rows.slice(0, 2 * sites.length * width);
}

/** The step of the differences that give the stress, over the distance from the boundary. */
const STEP = 0.1;

/**
 * Three rows for the stress xx, yy and sqrt 2 xy at a point outside the cells. The layer's stress is logarithmic at the
 * ends of its panels, so near the boundary it is interpolated between the middles of the two nearest.
 */
export function stressRows(operator: AiryOperator, point: Point): Float64Array {
  const { panels } = operator, nearest = nearestPanel(panels, point), depth = distanceTo(nearest, ...point);
  const away = (panel: Panel): number => Math.hypot(...pointOn(panel, 0.5).map((x, i) => x - point[i]));
  const own = panels.filter(({ loop }) => loop === nearest.loop), at = own.indexOf(nearest);
  const neighbours = [own.at(at - 1)!, own[(at + 1) % own.length]],
    pair = [nearest, neighbours[leastOf(neighbours, away)]];
  const samples = depth > nearest.length / 2
    ? [{ centre: point, step: STEP * STEP * depth, share: 1 }]
    : pair.map((panel, k) => {
      const [x, y] = pointOn(panel, 0.5), inset = Math.max(depth, ON_PANEL * panel.length);
      const share = away(pair[1 - k]) / (away(pair[0]) + away(pair[1]));
      return { centre: [x - inset * panel.ty, y + inset * panel.tx], step: STEP * inset, share };
    });
  const parts = samples.map(({ centre: [x, y], step, share }) => {
    const f = operator.potentials([[x + step, y], [x - step, y], [x, y + step], [x, y - step]]), width = f.length / 16;
    const slope = (along: number, i: number, k: number): number =>
      share * (f[(8 * along + i) * width + k] - f[(8 * along + 4 + i) * width + k]) / (2 * step);
    return new Float64Array(3 * width).map((_, m) => {
      const k = m % width;
      return m < width
        ? slope(1, 1, k)
        : m < 2 * width
        ? slope(0, 0, k)
        : -Math.SQRT1_2 * (slope(0, 1, k) + slope(1, 0, k));
    });
  });
  return parts.reduce((sum, part) => sum.map((value, k) => value + part[k]));
}
