import { listAt } from "../arrays.ts";
import { flipped, SHAPES } from "../elements.ts";
import { InputError } from "../errors.ts";
import { dimensionOf, KIND, KIND_NAMES, type Mesh } from "../mesh.ts";
import { formatPoint } from "../vector.ts";
import { Cell } from "./cell.ts";
import { cellRule, cellShape, isCellKind } from "./shapes.ts";

/** The elements of one dimension. */
export function elementsOfDimension({ kinds }: Pick<Mesh, "kinds">, dimension: number): number[] {
  const found: number[] = [];
  kinds.forEach((kind, e) => dimensionOf(kind) === dimension && found.push(e));
  return found;
}

function inverted(cell: Cell, place: string, cause: string): InputError {
  const where = formatPoint(cell.at(...cell.shape.centre).position.slice(0, cell.shape.dimension));
  return new InputError(`${place}: the ${KIND_NAMES[cell.kind]} cell at ${where} is inverted: ${cause}.`);
}

function isPositive(cell: Cell): boolean {
  let positive = true;
  const { simplex, quadratic } = cell.shape;
  cell.integrate(cellRule(cell.kind, simplex && !quadratic ? 1 : 4), (volume) => positive &&= volume > 0);
  return positive;
}

/** Whether the straight cell on the same corners is sound, so that only curvature can be at fault. */
function hasSoundCorners({ nodes, shape: { dimension, simplex } }: Cell, coordinates: Float64Array): boolean {
  const kind = dimension === 2 ? simplex ? KIND.tri3 : KIND.quad4 : simplex ? KIND.tet4 : KIND.hex8;
  const elements = { starts: Int32Array.of(0, cellShape(kind).nodeCount), items: nodes };
  return isPositive(new Cell().load({ coordinates, kinds: Uint8Array.of(kind), elements }, 0));
}

/**
 * Refuses cells of a kind that has no shape functions, and cells whose volume is not positive throughout. Meshers often
 * fold a few cells when they curve a surface. `allowFolds` lets those pass, for cells that may give only their faces.
 */
export function checkCells(
  mesh: Omit<Mesh, "groups">,
  cells: Iterable<number>,
  place = "mesh",
  { allowFolds = false } = {},
): void {
  const cell = new Cell();
  for (const e of cells) {
    if (!isCellKind(mesh.kinds[e])) {
      throw new InputError(
        `${place}: cells must be triangles, quadrilaterals, tetrahedra or hexahedra, but the mesh has ${
          KIND_NAMES[mesh.kinds[e]]
        } elements.`,
      );
    }
    if (isPositive(cell.load(mesh, e))) continue;
    if (!hasSoundCorners(cell, mesh.coordinates)) {
      throw inverted(cell, place, "its Jacobian is zero or negative. Check the order of its nodes");
    }
    if (allowFolds) continue;
    throw inverted(cell, place, "its curved edges fold it. Refine it, or in Gmsh set Mesh.HighOrderOptimize = 2");
  }
}

/** A plane mesh with every cell anticlockwise. Cells that are twisted, or folded over a neighbour, are refused. */
export function orientPlaneCells(mesh: Mesh): Mesh {
  const elements = { starts: mesh.elements.starts, items: mesh.elements.items.slice() }, result = { ...mesh, elements };
  const cells = elementsOfDimension(mesh, 2), cell = new Cell(), edges = new Set<number>();
  for (const e of cells) {
    const nodes = listAt(elements, e), { corners } = SHAPES[mesh.kinds[e]];
    if (cell.load(result, e).at(...cell.shape.centre).jacobian < 0) nodes.set(flipped(nodes));
    for (let a = 0; a < corners; a++) {
      const edge = nodes[a] * mesh.coordinates.length + nodes[(a + 1) % corners];
      if (edges.has(edge)) throw inverted(cell, "mesh", "it lies over its neighbour");
      edges.add(edge);
    }
  }
  checkCells(result, cells);
  return result;
}
