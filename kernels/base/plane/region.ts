/** Integrals over a zone of kernels that are singular at a point, with or without cells. */
import { Cell, cellRule } from "../cells/mod.ts";
import { gaussRule } from "../gauss.ts";
import type { Mesh } from "../mesh.ts";
import { elementsOfZone, Line, type LineModel } from "./line.ts";
import { LineRule } from "./line_rule.ts";
import type { Point } from "./specs.ts";

/** Points on each ray. They crowd towards its start, where a kernel is singular. */
const RAY = gaussRule(7);
/** The integral along a ray varies gently with its end, so the boundary needs fewer points than a kernel would. */
const LENIENCE = 0.5;
/** Beyond this many radii from its centre, a cell has an ordinary rule of this degree. */
const CELL_REACH = 2.5, CELL_DEGREE = 4;

/** A line round a piece, with the sign that turns its normal outwards. */
type Side = { line: Line; sign: number };
/** A whole zone or one cell. Beyond `reach` from the centre, `points` (x, y and a share of the area each) stand for it. */
type Piece = { sides: Side[]; centre: number[]; reach: number; points: number[] };

function wholeZone(model: LineModel, zone: number): Piece {
  const { nodes, coordinates, back, boundaryCount } = model, onAxis: { y: number; sign: number }[] = [];
  const sides = elementsOfZone(model, zone).filter((e) => e < boundaryCount).map((element) => {
    const sign = back[element] === zone ? 1 : -1;
    for (let end = 0; end < 2 && model.axisymmetric; end++) {
      const [x, y] = coordinates.subarray(3 * nodes[3 * element + end]);
      if (x <= 1e-9 * model.length) onAxis.push({ y, sign: end ? sign : -sign });
    }
    return { line: new Line().load(model, element), sign };
  });
  // The model leaves out the axis. The boundary is closed by a line along it from wherever it arrives there.
  for (const { y, sign } of onAxis.filter(({ y }) => y !== onAxis[0].y)) {
    const ends = { coordinates: Float64Array.of(0, y, 0, 0, onAxis[0].y, 0), nodes: Int32Array.of(0, 1, -1) };
    sides.push({ line: new Line().load(ends, 0), sign });
  }
  return { sides, centre: [0, 0], reach: Infinity, points: [] };
}

function oneCell({ coordinates }: Mesh, cell: Cell): Piece {
  const { nodes, shape } = cell, centre = [...cell.at(...shape.centre).position], points: number[] = [];
  const sides = Array.from({ length: shape.corners }, (_, a) => {
    const own = Int32Array.of(nodes[a], nodes[(a + 1) % shape.corners], nodes[shape.corners + a] ?? -1);
    return { line: new Line().load({ coordinates, nodes: own }, 0), sign: 1 };
  });
  cell.integrate(cellRule(cell.kind, CELL_DEGREE), (area) => points.push(cell.position[0], cell.position[1], area));
  const radius = Math.max(...sides.map(({ line }) => Math.hypot(line.startX - centre[0], line.startY - centre[1])));
  return { sides, centre, reach: CELL_REACH * radius, points };
}

/**
 * The integral of F over a piece is that of (r . n) s F(p + s r) over s in [0, 1] and round the piece, where r leads from
 * p to its edge. Rays may leave the piece, so F must be smooth in the zone's convex hull or, with cells, just near them.
 */
export class Region {
  #pieces: Piece[];
  #rule = new LineRule();

  /** Given the mesh, the region is the zone's cells, if it has any. */
  constructor(model: LineModel, zone: number, mesh?: Mesh) {
    const cell = new Cell(), cells = mesh ? [...model.cells].filter((_, k) => model.cellZones[k] === zone) : [];
    this.#pieces = cells.length > 0 ? cells.map((e) => oneCell(mesh!, cell.load(mesh!, e))) : [wholeZone(model, zone)];
    this.#rule.stretch = LENIENCE;
  }

  /** Visits each point of a rule, by its offset from p, with its share of the area. */
  integrate([x, y]: Point, visit: (dx: number, dy: number, area: number) => void): void {
    for (const { sides, centre, reach, points } of this.#pieces) {
      if ((x - centre[0]) ** 2 + (y - centre[1]) ** 2 < reach * reach) {
        for (const side of sides) this.#fan(side, x, y, visit);
      } else for (let k = 0; k < points.length; k += 3) visit(points[k] - x, points[k + 1] - y, points[k + 2]);
    }
  }

  #fan({ line, sign }: Side, x: number, y: number, visit: (dx: number, dy: number, area: number) => void): void {
    const rule = this.#rule, close = Math.abs(line.startX - x) + Math.abs(line.startY - y) < 2 * line.length;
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
