/** How the stress points of the cells depend on the unknowns. */
import { Cell } from "../../base/cells/mod.ts";
import { InputError } from "../../base/errors.ts";
import { formatPoint } from "../../base/vector.ts";
import { type Cells, stressRule } from "./cells.ts";

/** A stress point, undeformed. */
export interface Stencil {
  position: number[];
  area: number;
  /** The nodes of its cell, and the gradients of their shape functions (x, y, z of each). */
  nodes: Int32Array;
  gradients: Float64Array;
  /** The linear or bilinear shape function of each corner, which interpolates the mean stress. */
  shares: number[];
}

/** `starts` holds the first stress point of each cell, and then their number. */
export function stencilsOf(cells: Cells): { stencils: Stencil[]; starts: number[] } {
  const cell = new Cell(), stencils: Stencil[] = [], starts = [0];
  cells.kinds.forEach((kind, e) => {
    const { places, weights } = stressRule(kind);
    places.forEach(([u, v], q) => {
      const { nodes, gradients, position: [x, y], jacobian, shape } = cell.load(cells, e).at(u, v);
      if (!(jacobian > 0)) {
        throw new InputError(`The cell at ${formatPoint([x, y])} folds over. Refine the boundary there.`);
      }
      const shares = shape.simplex ? [1 - u - v, u, v] : [(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v];
      stencils.push({ position: [x, y], area: weights[q] * jacobian, nodes, gradients: gradients.slice(), shares });
    });
    starts.push(stencils.length);
  });
  return { stencils, starts };
}

/** The deformation gradient, from two displacements for each node. */
export function gradientAt({ nodes, gradients }: Stencil, displacements: Float64Array): number[] {
  const F = [1, 0, 0, 1];
  nodes.forEach((node, a) => {
    for (let m = 0; m < 4; m++) F[m] += displacements[2 * node + (m >> 1)] * gradients[3 * a + (m & 1)];
  });
  return F;
}
