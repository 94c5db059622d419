/** Volume cells, plane and solid, and the message that carries a mesh to the stages that use them. */
import type { Mesh } from "../mesh.ts";

export { Cell } from "./cell.ts";
export { checkCells, elementsOfDimension, orientPlaneCells } from "./checks.ts";
export { type CellRule, cellRule, type CellShape, cellShape, isCellKind } from "./shapes.ts";

/** A mesh has the dimension 2 if it lies in a plane of constant z. Its cells are then anticlockwise. */
export type MeshMessage = { type: "mesh"; mesh: Mesh; dimension: 2 | 3 };
