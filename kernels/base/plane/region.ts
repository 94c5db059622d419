/** Integrals over a zone without cells, along rays from a point to the zone's boundary. */
import { gaussRule } from "../gauss.ts";
import { elementsOfZone, Line, type LineModel } from "./line.ts";
import { LineRule } from "./line_rule.ts";
import type { Point } from "./specs.ts";

/** Points on each ray. They crowd towards its start, where a kernel is singular. */
const RAY = gaussRule(7);
/** The integral along a ray varies gently with its end, so the boundary needs fewer points than a kernel would. */
const LENIENCE = 0.5;

/**
 * The integral of F over the zone is that of (r . n) s F(p + s r) over s in [0, 1] and round the boundary, where r leads
 * from p to the boundary. Rays may leave a zone that is not convex, so F must be defined and smooth in its convex hull.
 */
export class Region {
  #sides: { element: number; line: Line; sign: number }[];
  #rule = new LineRule();

  constructor(model: LineModel, zone: number) {
    const { nodes, coordinates, back, boundaryCount } = model, onAxis: { y: number; sign: number }[] = [];
    this.#rule.stretch = LENIENCE;
    this.#sides = elementsOfZone(model, zone).filter((e) => e < boundaryCount).map((element) => {
      const sign = back[element] === zone ? 1 : -1;
      for (let end = 0; end < 2 && model.axisymmetric; end++) {
        const [x, y] = coordinates.subarray(3 * nodes[3 * element + end]);
        if (x <= 1e-9 * model.length) onAxis.push({ y, sign: end ? sign : -sign });
      }
      return { element, line: new Line().load(model, element), sign };
    });
    // The model leaves out the axis. The boundary is closed by a line along it from wherever it arrives there.
    for (const { y, sign } of onAxis.filter(({ y }) => y !== onAxis[0].y)) {
      const ends = { coordinates: Float64Array.of(0, y, 0, 0, onAxis[0].y, 0), nodes: Int32Array.of(0, 1, -1) };
      this.#sides.push({ element: -1, line: new Line().load(ends, 0), sign });
    }
  }

  /** Visits each point of a rule, by its offset from p, with its share of the area. */
  integrate([x, y]: Point, visit: (dx: number, dy: number, area: number) => void): void {
    const rule = this.#rule;
    for (const { line, sign } of this.#sides) {
      const close = Math.abs(line.startX - x) + Math.abs(line.startY - y) < 2 * line.length;
      const u = close ? line.moveNear([x, y]) : -1;
      if (close && Math.hypot(line.x - x, line.y - y) < 1e-7 * line.length) rule.on(line, u);
      else rule.near(line, x, y);
      for (let q = 0; q < rule.count; q++) {
        const { nx, ny, jacobian } = line.at(rule.u[q]), dx = rule.dx[q], dy = rule.dy[q], height = dx * nx + dy * ny;
        if (Math.abs(height) < 1e-9 * line.length) continue;
        for (let k = 0; k < RAY.points.length; k++) {
          const w = RAY.points[k], s = w * w;
          visit(s * dx, s * dy, sign * rule.weights[q] * jacobian * height * s * 2 * w * RAY.weights[k]);
        }
      }
    }
  }
}
