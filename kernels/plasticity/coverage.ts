/** Warns when the material yields where there are no cells to take it up. */
import { outerSides, Side } from "../base/cell_operator/sides.ts";
import { toMandel } from "../base/materials/mod.ts";
import { userPoint } from "../base/model.ts";
import { formatPoint, type Vector } from "../base/vector.ts";
import type { CellFinder } from "./cell_finder.ts";
import { RECORD, type Snapshot } from "./fields.ts";
import type { Law } from "./laws.ts";
import type { Setup } from "./setup.ts";

/** A side is on the boundary if its middle is within this share of its size: the two meshes may facet a curve unalike. */
const ON_BOUNDARY = 0.1;
/** Stress recovered on a coarse boundary errs by a few per cent. */
const OVERSTRESS = 1.05;

export class Coverage {
  /** Sides of the cells that have more of the same zone beyond them. */
  #edge: { cell: number; position: Vector }[] = [];
  /** Points of the boundary that can yield, and have no cells. */
  #bare: { position: Vector; law: Law }[];

  constructor(private setup: Setup, finder: CellFinder, laws: Law[]) {
    const { body, space } = setup;
    for (const { cell, side } of outerSides(space.mesh)) {
      const { position, area } = new Side(space.mesh, cell, side).at(0.5, 0.4),
        { onBoundary, clearance } = body.locate(position);
      const size = Math.hypot(...area) ** (1 / (body.dimension - 1));
      // Blocks of cells that touch without sharing nodes still cover the region.
      const beyond = position.map((value, i) => value + 0.01 * size * area[i] / Math.hypot(...area)) as Vector;
      if (onBoundary || clearance < ON_BOUNDARY * size || (space.axisymmetric && beyond[0] < 0)) continue;
      if (finder.find({ position: beyond, zone: space.zones[cell] }, false).length === 0) {
        this.#edge.push({ cell, position });
      }
    }
    this.#bare = body.surfacePoints().flatMap((position) => {
      const { zone } = body.locate(position), law = laws[zone];
      return law.material.surface && finder.find({ position, zone }, true).length === 0 ? [{ position, law }] : [];
    });
  }

  /** What is wrong at this step, if anything. `temperature` gives it at a position. */
  fault({ records, state }: Snapshot, temperature: (position: Vector) => number): string | undefined {
    const { body, space: { pointStarts } } = this.setup;
    const where = (position: Vector): string => formatPoint(userPoint(body, position).slice(0, body.dimension));
    const reached = this.#edge.find(({ cell }) =>
      records.subarray(RECORD * pointStarts[cell], RECORD * pointStarts[cell + 1]).some((value, k) =>
        k % RECORD === 6 && value > 0
      )
    );
    if (reached) return `Yield has reached the edge of the cells near ${where(reached.position)}`;
    const exceeded = this.#bare.find(({ position, law: { material } }) =>
      material.surface!(toMandel(body.surfaceStress(state, position)), material.initialState(), temperature(position))
        .ratio > OVERSTRESS
    );
    return exceeded && `The stress exceeds yield at ${where(exceeded.position)}, where there are no cells`;
  }
}
