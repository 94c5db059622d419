/**
 * The integral equation of one step, on the configuration that the step starts from. With the displacement change du,
 * the nominal stress P on that configuration, and the unsymmetric initial stress s0 = C : grad du - P,
 *   c du + int T du dS = int U t dS + int U b dV + int grad U : s0 dV.
 * Only weakly singular cell integrals occur. Stresses are in units of mu.
 */
import { listAt } from "../../base/arrays.ts";
import { Cell } from "../../base/cells/mod.ts";
import { gaussRule } from "../../base/gauss.ts";
import { kelvinKernel, Line, LineRule, lineShape, type PlaneKernel } from "../../base/plane/mod.ts";
import { distance, vectorAt } from "../../base/vector.ts";
import { type Edge, edgeAt, lagrange } from "../plane/outline.ts";
import { CellQuadrature, type Cells, POINT_WIDTH } from "./cells.ts";
import { elasticStress } from "./tensors.ts";

/** The force on an edge, per unit of its parameter, is a parabola through its values at these points. */
export const SLOTS = gaussRule(3);
/** The logarithm vanishes at this multiple of the body's size, well away from the scale at which U is degenerate. */
const LOGARITHM_SCALE = 10;

/** A body in its present shape, with Kelvin's solution for mu = 1. */
export class Configuration {
  readonly kernel: PlaneKernel;
  readonly lines: Line[];
  readonly quadratures: CellQuadrature[];
  /** U_ij = scale (kappa ln(L / r) delta_ij + e_i e_j) */
  readonly scale: number;
  readonly kappa: number;

  constructor(readonly cells: Cells, readonly edges: Edge[], nu: number) {
    const { coordinates } = cells, nodes = Int32Array.from(edges.flatMap((edge) => edge.nodes));
    const size = nodes.reduce(
      (most, a) => Math.max(most, distance(vectorAt(coordinates, a), vectorAt(coordinates, nodes[0]))),
      0,
    );
    this.kernel = kelvinKernel(1, nu, false, LOGARITHM_SCALE * size);
    this.scale = 1 / (8 * Math.PI * (1 - nu)), this.kappa = 3 - 4 * nu;
    this.lines = edges.map((_, e) => new Line().load({ coordinates, nodes }, e));
    this.quadratures = Array.from(cells.kinds, (_, e) => new CellQuadrature(cells, e));
  }
}

/** Row-major, with two rows for each node. */
export interface Operator {
  /** c + int T, with two columns for each node. */
  double: Float64Array;
  /** int U, with two columns for each slot of each edge. */
  single: Float64Array;
  /** int grad U, with the columns xx, xy, yx, yy for each stress point. */
  initial: Float64Array;
  /** int U dV, with two columns for each stress point, if there is a body force. */
  body?: Float64Array;
}

const SLOT_POLYNOMIALS = [0, 1, 2].map((k) => {
  const [start, middle, end] = [0, 0.5, 1].map((s) => lagrange(SLOTS.points, s)[k]);
  return [start, 4 * middle - 3 * start - end, 2 * (start + end) - 4 * middle];
});

function addEdges({ cells: { coordinates }, edges, lines, kernel }: Configuration, { double, single }: Operator): void {
  const size = 2 * coordinates.length / 3, width = 6 * edges.length, rule = new LineRule();
  const field = new Float64Array(12), shapes = new Float64Array(3);
  for (let node = 0; 2 * node < size; node++) {
    edges.forEach(({ nodes }, e) => {
      const own = nodes.indexOf(node), line = lines[e];
      if (own < 0) rule.near(line, coordinates[3 * node], coordinates[3 * node + 1]);
      else rule.on(line, own === 2 ? 0.5 : own);
      for (let k = 0; k < rule.count; k++) {
        const s = rule.u[k], weight = rule.weights[k], nx = line.by + 2 * s * line.cy, ny = -line.bx - 2 * s * line.cx;
        kernel.field(rule.dx[k], rule.dy[k], 0, field), lineShape(true, s, shapes);
        for (let i = 0; i < 2; i++) {
          const row = 2 * node + i, at = 6 * i;
          const tx = weight * (field[at + 2] * nx + field[at + 5] * ny),
            ty = weight * (field[at + 5] * nx + field[at + 3] * ny);
          for (let a = 0; a < 3; a++) {
            const c = SLOT_POLYNOMIALS[a],
              share = weight * (c[0] + s * (c[1] + s * c[2])),
              slot = row * width + 6 * e + 2 * a;
            single[slot] += share * field[at], single[slot + 1] += share * field[at + 1];
            if (a === own) continue;
            // A translation has no traction, which gives the node's own block.
            double[row * size + 2 * nodes[a]] += shapes[a] * tx,
              double[row * size + 2 * nodes[a] + 1] += shapes[a] * ty;
            double[row * size + 2 * node] -= shapes[a] * tx, double[row * size + 2 * node + 1] -= shapes[a] * ty;
          }
        }
      }
    });
  }
}

function addCells(
  { cells, quadratures, kernel, scale, kappa }: Configuration,
  starts: number[],
  { initial, body }: Operator,
): void {
  const count = starts.at(-1)!, field = new Float64Array(12), sums = new Float64Array(16);
  quadratures.forEach((quadrature, cell) => {
    const first = starts[cell], own = starts[cell + 1] - first;
    for (let node = 0; 3 * node < cells.coordinates.length; node++) {
      const x = cells.coordinates[3 * node], y = cells.coordinates[3 * node + 1];
      sums.fill(0);
      quadrature.visit(x, y, node, (points) => {
        for (let p = 0; p < points.length; p += POINT_WIDTH) {
          const dx = points[p] - x, dy = points[p + 1] - y, inverse = 1 / (dx * dx + dy * dy), xx = dx * dx * inverse;
          const a = points[p + 2] * inverse * dx, b = points[p + 2] * inverse * dy;
          for (let q = 0; q < 4; q++) {
            const ax = points[p + 5 + q] * a, by = points[p + 5 + q] * b;
            sums[4 * q] += ax, sums[4 * q + 1] += by, sums[4 * q + 2] += ax * xx, sums[4 * q + 3] += by * xx;
          }
          if (!body) continue;
          kernel.field(dx, dy, 0, field);
          for (let m = 0; m < 4 * own; m++) {
            const q = m >> 2, i = m >> 1 & 1, j = m & 1;
            body[2 * ((2 * node + i) * count + first + q) + j] += points[p + 2] * points[p + 5 + q] * field[6 * i + j];
          }
        }
      });
      // U_ij,k = scale (delta_ik e_j + delta_jk e_i - kappa delta_ij e_k - 2 e_i e_j e_k) / r
      for (let q = 0; q < own; q++) {
        const ex = scale * sums[4 * q],
          ey = scale * sums[4 * q + 1],
          xxx = scale * sums[4 * q + 2],
          xxy = scale * sums[4 * q + 3];
        const xyy = ex - xxx, yyy = ey - xxy, top = 4 * (2 * node * count + first + q), bottom = top + 4 * count;
        initial[top] = (2 - kappa) * ex - 2 * xxx, initial[top + 1] = -kappa * ey - 2 * xxy;
        initial[top + 2] = initial[bottom] = ey - 2 * xxy, initial[top + 3] = initial[bottom + 1] = ex - 2 * xyy;
        initial[bottom + 2] = -kappa * ex - 2 * xyy, initial[bottom + 3] = (2 - kappa) * ey - 2 * yyy;
      }
    }
  });
}

/**
 * Corrects one cell at each node for the error of quadrature, so that a uniform initial stress has exactly the effect of
 * its boundary traction, and a linear displacement exactly that of its elastic stress. A rigid turn then changes no stress.
 */
function balance(
  { cells, edges, kernel }: Configuration,
  starts: number[],
  { double, single, initial }: Operator,
): void {
  const { coordinates } = cells,
    count = starts.at(-1)!,
    cellOf = new Int32Array(coordinates.length / 3),
    size = 2 * cellOf.length;
  cells.kinds.forEach((_, cell) => listAt(cells.elements, cell).forEach((node) => cellOf[node] = cell));
  const tangents = edges.flatMap((edge) => Array.from(SLOTS.points, (s) => edgeAt(coordinates, edge, s).tangent));
  const geometry = new Cell(), lambda = kernel.stiffness[1];
  for (let row = 0; row < size; row++) {
    const node = row >> 1,
      cell = cellOf[node],
      { nodes, gradients } = geometry.load(cells, cell).at(...geometry.shape.centre);
    const ofTraction = [0, 1, 2, 3].map((m) =>
      tangents.reduce(
        (sum, [x, y], slot) => sum + single[2 * (row * tangents.length + slot) + (m >> 1)] * (m & 1 ? -x : y),
        0,
      )
    );
    const ofGradient = elasticStress(lambda, ofTraction);
    for (let m = 0; m < 4; m++) {
      let defect = ofTraction[m];
      for (let q = 0; q < count; q++) defect -= initial[4 * (row * count + q) + m];
      for (let q = starts[cell]; q < starts[cell + 1]; q++) {
        initial[4 * (row * count + q) + m] += defect / (starts[cell + 1] - starts[cell]);
      }
      for (let b = 0; b < cellOf.length; b++) {
        ofGradient[m] -= double[row * size + 2 * b + (m >> 1)] *
          (coordinates[3 * b + (m & 1)] - coordinates[3 * node + (m & 1)]);
      }
      nodes.forEach((b, a) => double[row * size + 2 * b + (m >> 1)] += ofGradient[m] * gradients[3 * a + (m & 1)]);
    }
  }
}

/** `starts` holds the first stress point of each cell, and then their number. */
export function buildOperator(configuration: Configuration, starts: number[], withBody: boolean): Operator {
  const size = 2 * configuration.cells.coordinates.length / 3, count = starts.at(-1)!;
  const operator = {
    double: new Float64Array(size * size),
    single: new Float64Array(size * 6 * configuration.edges.length),
    initial: new Float64Array(size * 4 * count),
    body: withBody ? new Float64Array(size * 2 * count) : undefined,
  };
  addEdges(configuration, operator),
    addCells(configuration, starts, operator),
    balance(configuration, starts, operator);
  return operator;
}
