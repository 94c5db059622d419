/** The three-dimensional cell operator without a matrix: two fast multipole sums, with the boundary solve between. */
import type { Accuracy } from "../../accuracy.ts";
import { Cell, cellRule } from "../../cells/mod.ts";
import type { Pool } from "../../pool/mod.ts";
import { vectorAt } from "../../vector.ts";
import type { BoundaryState, Deformation, Site } from "../body.ts";
import { CellIntegrator } from "../cell_integrator.ts";
import type { CellSpace } from "../cell_space.ts";
import { cellsOf, CollocatedCells } from "../collocated.ts";
import type { PointField } from "../influence.ts";
import type { CollocatedSolid } from "../solid_body.ts";
import { BoundaryField } from "./boundary_field.ts";
import { addNearProduct, type NearBlock, SourceSum } from "./source_sum.ts";
import { CORE, DIPOLE, RECORD } from "./point_kernel.ts";

/** A cell's points stand for it beyond this many of its radii, at the default tolerance of 1e-4. */
const LINEAR_REACH = 2.5, QUADRATIC_REACH = 3.5, DEFAULT_TOLERANCE = 1e-4;
/** No node lies this close to a point of a cell; it only keeps the kernel finite. */
const LEAST_SQUARE = 1e-20;

interface Source extends Site {
  point: number;
  volume: number;
}

export class MultipoleCells extends CollocatedCells {
  #sources: Source[][];
  #targets: Site[];
  #field: SourceSum;
  #boundary: BoundaryField;
  #integrator: CellIntegrator;
  /** By cell, once it has yielded. */
  #near: NearBlock[] = [];

  constructor(pool: Pool, private accuracy: Accuracy, private solid: CollocatedSolid, space: CellSpace) {
    super(solid, space);
    const cell = new Cell(), { pointStarts, positions, weights } = space;
    // A quadratic cell's material points are its Gauss rule. A linear cell has only one, so it gets a rule of its own.
    this.#sources = Array.from(space.zones, (zone, c) => {
      const own: Source[] = [], { shape, kind } = cell.load(space.mesh, c);
      for (let point = pointStarts[c]; point < pointStarts[c + 1] && shape.quadratic; point++) {
        own.push({ zone, point, position: vectorAt(positions, point), volume: weights[point] });
      }
      if (shape.quadratic) return own;
      cell.integrate(
        cellRule(kind, 2),
        (volume) => own.push({ zone, point: pointStarts[c], position: [...cell.position], volume }),
      );
      return own;
    });
    this.#targets = [...solid.sites, ...this.nodes];
    const ratios = Float64Array.from(solid.model.zones, ({ nu }) => nu);
    this.#field = new SourceSum(pool, accuracy, ratios, this.#sources.flat(), this.#targets);
    this.#boundary = new BoundaryField(pool, accuracy, solid, this.nodes);
    this.#integrator = new CellIntegrator(space, (zone) => solid.dipoleKernel(zone), solid.tolerance);
  }

  fromBoundary(state: BoundaryState): Promise<Float64Array> {
    return this.#boundary.evaluate(state);
  }

  #nearBlock(cell: number): NearBlock {
    const { space } = this, zone = space.zones[cell], width = 6 * space.bases[cell].count;
    const integrator = this.#integrator.load(cell),
      kernel = this.solid.dipoleKernel(zone),
      entries = new Float64Array(18);
    // The points err as the fourth power of the cell's size over the distance.
    const reach = (width > 6 ? QUADRATIC_REACH : LINEAR_REACH) *
      Math.max(1, DEFAULT_TOLERANCE / this.accuracy.operator) ** 0.25;
    const near = this.#field.nearBlock(zone, integrator.centre, reach * integrator.radius, width);
    near.targets.forEach((target, t) => {
      const [x, y, z] = this.#targets[target].position, block = integrator.integrate(x, y, z);
      for (const { position, point, volume } of this.#sources[cell]) {
        kernel(position[0] - x, position[1] - y, position[2] - z, entries);
        for (let i = 0, at = 6 * (point - space.pointStarts[cell]); i < 18; i += 6, at += width) {
          for (let k = 0; k < 6; k++) block[at + k] -= volume * entries[i + k];
        }
      }
      near.values.set(block.subarray(0, 3 * width), 3 * width * t);
    });
    return near;
  }

  async induced(initialStress: PointField): Promise<Deformation> {
    const { space, solid } = this,
      { zones, stress } = solid.model,
      record = new Float64Array(RECORD).fill(LEAST_SQUARE, CORE);
    let source = 0;
    for (const own of this.#sources) {
      for (const { zone, point, volume } of own) {
        const scale = volume / (4 * Math.PI * zones[zone].mu * stress);
        for (let k = 0; k < 6; k++) {
          record[DIPOLE + k] = (k < 3 ? scale : scale * Math.SQRT1_2) * initialStress[6 * point + k];
        }
        this.#field.setSource(source++, record);
      }
    }
    const free = await this.#field.evaluate(), first = 3 * solid.sites.length;
    for (const cell of cellsOf(space, initialStress)) {
      addNearProduct(this.#near[cell] ??= this.#nearBlock(cell), space.part(initialStress, cell), free);
    }
    const state = solid.respond(free.subarray(0, first));
    return { state, nodal: (await this.fromBoundary(state)).map((value, k) => value + free[first + k]) };
  }
}
