/**
 * The field of an initial stress s in cells, as that of the body force -div s and of the traction s n on their rim.
 * The gradient of that field is only weakly singular at a node inside the cells.
 */
import { listAt } from "../arrays.ts";
import { Cell } from "../cells/mod.ts";
import { ElementIntegrator, type Source } from "../collocation/element_integrator.ts";
import type { Kernel } from "../collocation/green.ts";
import { NODAL_BASES } from "../collocation/spaces.ts";
import { STRIDE } from "../elements.ts";
import { LineRule, lineShape, type Point } from "../plane/mod.ts";
import type { CellNodes } from "./cell_nodes.ts";

/** Force j of div s is the sum over k of (byX[j][k] d/dx + byY[j][k] d/dy + overRadius[j][k] / x) s_k. */
export interface Divergence {
  byX: number[][];
  byY: number[][];
  overRadius?: number[][];
}

/** Writes at out[forces v + j] the quantity v, at a point of the given x, of a unit force j at (dx, dy) from it. */
export type ForceField = (dx: number, dy: number, x: number, out: Float64Array) => void;

/** The relative error of quadrature on cells. Newton's matrix has eigenvalues near 0, so this must be well below them. */
const CELL_TOLERANCE = 1e-5;

/**
 * Adds the cells of one zone to a matrix from the initial stress at all points. Each target has `quantities` rows,
 * from its `row` on.
 */
export function addCellSources(
  matrix: Float64Array,
  nodes: CellNodes,
  { byX, byY, overRadius }: Divergence,
  { zone, field, quantities }: { zone: number; field: ForceField; quantities: number },
  targets: { point: Point; row: number }[],
): void {
  const { mesh, border } = nodes, forces = byX.length, n = byX[0].length, width = n * nodes.sites.length;
  const size = quantities * forces, values = new Float64Array(size), cell = new Cell();
  let radius = 0;
  const kernel: Kernel = {
    rows: overRadius ? 2 : 1,
    columns: size,
    evaluate(r, _n, _m, _single, out): void {
      field(r[0], r[1], radius, out);
      for (let k = 0; overRadius && k < size; k++) out[size + k] = out[k] / (radius + r[0]);
    },
  };
  /** Adds factor integrals[from + forces v + j] map[j][k] to the column of component k of a point. */
  const add = (
    row: number,
    point: number,
    integrals: Float64Array,
    from: number,
    map: number[][],
    factor: number,
  ): void => {
    for (let v = 0; v < quantities && factor !== 0; v++) {
      for (let j = 0, at = (row + v) * width + n * point; j < forces; j++) {
        for (let k = 0, value = factor * integrals[from + forces * v + j]; k < n; k++) {
          matrix[at + k] += value * map[j][k];
        }
      }
    }
  };
  const surface = { ...mesh, nodes: new Int32Array(STRIDE * mesh.kinds.length).fill(-1) };
  mesh.kinds.forEach((_, e) => surface.nodes.set(listAt(mesh.elements, e), STRIDE * e));
  const integrator = new ElementIntegrator(surface, kernel, CELL_TOLERANCE), stride = kernel.rows * size;
  const alongX = new Float64Array(size), alongY = new Float64Array(size);
  mesh.kinds.forEach((kind, element) => {
    if (nodes.cellZones[element] !== zone) return;
    // The derivatives of the initial stress are interpolated from their values at the cell's nodes.
    const slopes = cell.load(mesh, element).shape.nodes.map((node) => cell.at(...node).gradients.slice());
    const [cx, cy] = cell.at(...cell.shape.centre).position, count = slopes.length;
    const reach = 1.2 *
      Math.max(...slopes.map((_, a) => Math.hypot(cell.points[3 * a] - cx, cell.points[3 * a + 1] - cy)));
    integrator.load(element, NODAL_BASES[kind]);
    for (const { point, row } of targets) {
      const source: Source = { position: [radius = point[0], point[1], 0] };
      const local = Math.abs(radius - cx) < reach && Math.abs(point[1] - cy) < reach ? cell.locate(point) : undefined;
      // Rounding must not leave a node just inside its cell, with slivers between it and the edges.
      if (local) source.places = [{ element, u: +local[0].toFixed(7), v: +local[1].toFixed(7) }];
      integrator.integrate(source);
      const sums = integrator.double;
      for (let a = 0; a < count; a++) {
        if (border.has(cell.nodes[a])) continue;
        for (let k = 0; k < size; k++) {
          let x = 0, y = 0;
          for (let b = 0; b < count; b++) {
            x += sums[b * stride + k] * slopes[b][3 * a], y += sums[b * stride + k] * slopes[b][3 * a + 1];
          }
          alongX[k] = x, alongY[k] = y;
        }
        add(row, cell.nodes[a], alongX, 0, byX, -1), add(row, cell.nodes[a], alongY, 0, byY, -1);
        if (overRadius) add(row, cell.nodes[a], sums, a * stride + size, overRadius, -1);
      }
    }
  });
  const rule = new LineRule(), shape = new Float64Array(3), sums = new Float64Array(6 * size);
  for (const { line, nodes: own } of nodes.rim.filter((edge) => edge.zone === zone)) {
    for (const { point, row } of targets) {
      const u = line.moveNear(point);
      if (Math.hypot(line.x - point[0], line.y - point[1]) < 1e-9 * line.length) {
        rule.on(line, u < 1e-7 ? 0 : u > 1 - 1e-7 ? 1 : u);
      } else rule.near(line, point[0], point[1]);
      sums.fill(0);
      for (let q = 0; q < rule.count; q++) {
        const { nx, ny, jacobian } = line.at(rule.u[q]);
        field(rule.dx[q], rule.dy[q], point[0], values), lineShape(line.quadratic, rule.u[q], shape);
        for (let a = 0; a < own.length; a++) {
          for (let k = 0, weight = rule.weights[q] * jacobian * shape[a]; k < size; k++) {
            sums[2 * a * size + k] += weight * nx * values[k], sums[(2 * a + 1) * size + k] += weight * ny * values[k];
          }
        }
      }
      own.forEach((node, a) => {
        if (!border.has(node)) {
          add(row, node, sums, 2 * a * size, byX, 1), add(row, node, sums, (2 * a + 1) * size, byY, 1);
        }
      });
    }
  }
}
