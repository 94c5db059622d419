/**
 * The cell operator by collocation. The displacement equation is written at the boundary's sites and at the nodes of the
 * cells, and strain is that of the nodal displacements.
 */
import { addScaled } from "../arrays.ts";
import { multiply, multiplyVector } from "../dense/general.ts";
import { vectorAt } from "../vector.ts";
import type { Body, BoundaryState, CellOperator, CollocatedBody, Deformation, Site } from "./body.ts";
import { CellIntegrator } from "./cell_integrator.ts";
import type { CellSpace } from "./cell_space.ts";
import type { PointField } from "./influence.ts";
import { RingIntegrator } from "./ring_cells.ts";

export type Integrator = CellIntegrator | RingIntegrator;

export function integratorOf(body: Body, space: CellSpace, tolerance: number): Integrator {
  return new (space.axisymmetric ? RingIntegrator : CellIntegrator)(
    space,
    (zone) => body.dipoleKernel(zone),
    tolerance,
  );
}

export function nodeSites({ mesh, nodeZones }: CellSpace): Site[] {
  return Array.from(nodeZones, (zone, node) => ({ zone, position: vectorAt(mesh.coordinates, node) }));
}

/** The body's `rows` for sites of any zones. */
export function boundaryRows(body: Body, sites: Site[]): Float64Array {
  const size = body.dimension * body.stateSize, zones = Map.groupBy(sites.keys(), (k) => sites[k].zone);
  if (zones.size === 1) return body.rows(sites[0].zone, sites.map(({ position }) => position));
  const all = new Float64Array(size * sites.length);
  for (const [zone, members] of zones) {
    const rows = body.rows(zone, members.map((k) => sites[k].position));
    members.forEach((site, k) => all.set(rows.subarray(size * k, size * (k + 1)), size * site));
  }
  return all;
}

/** The matrix from the initial stress of some cells to the displacement that it makes at sites of an infinite body. */
export function cellRows(space: CellSpace, integrator: Integrator, cells: number[], sites: Site[]): Float64Array {
  const { dimension, components, bases, zones } = space;
  const width = cells.reduce((sum, cell) => sum + components * bases[cell].count, 0);
  const rows = new Float64Array(dimension * sites.length * width);
  let first = 0;
  for (const cell of cells) {
    const count = components * bases[cell].count;
    integrator.load(cell);
    sites.forEach(({ position, zone }, s) => {
      if (zone !== zones[cell]) return;
      const block = integrator.integrate(position[0], position[1], position[2]);
      for (let i = 0; i < dimension; i++) {
        for (let k = 0, to = (dimension * s + i) * width + first; k < count; k++) rows[to + k] = block[count * i + k];
      }
    });
    first += count;
  }
  return rows;
}

/** The cells in which a field is not zero. */
export function cellsOf(space: CellSpace, field: PointField): number[] {
  return [...space.zones.keys()].filter((cell) => space.part(field, cell).some((value) => value !== 0));
}

/** An extra displacement that does not come from the boundary, such as that of a temperature. */
export type Incident = (site: Site) => ArrayLike<number>;

/** What the stored and the matrix-free operator share. */
export abstract class CollocatedCells implements CellOperator {
  readonly points: number;
  readonly components: number;
  readonly unknowns: number;
  protected nodes: Site[];

  constructor(readonly body: CollocatedBody, readonly space: CellSpace) {
    this.points = space.pointCount, this.components = space.components, this.unknowns = body.unknowns;
    this.nodes = nodeSites(space);
  }

  /** The boundary's part of the displacement of the nodes. */
  abstract fromBoundary(state: BoundaryState): Promise<Float64Array> | Float64Array;
  abstract induced(initialStress: PointField): Promise<Deformation>;

  async elastic(pattern: number, extra?: Incident): Promise<Deformation & { strain: PointField }> {
    const { body, nodes } = this;
    const sample = (field: Incident, sites: Site[]): Float64Array =>
      Float64Array.from(sites.flatMap((site) => Array.from(field(site))));
    const state = body.solve(pattern, extra && sample(extra, body.sites)), nodal = await this.fromBoundary(state);
    addScaled(nodal, 1, sample((site) => body.incident(pattern, site), nodes));
    if (extra) addScaled(nodal, 1, sample(extra, nodes));
    return { state, nodal, strain: this.space.strain(nodal) };
  }

  async apply(initialStress: PointField): Promise<PointField> {
    return this.space.strain((await this.induced(initialStress)).nodal);
  }
}

/** Columns are made for about this many entries of initial stress at a time. */
const BATCH = 1000;

/** It stores the response to each entry of initial stress, but only for the cells that have yielded. */
export class StoredCells extends CollocatedCells {
  #integrator: Integrator;
  #rows: Float64Array;
  /** By entry of a PointField. */
  #columns: Deformation[] = [];

  constructor(body: CollocatedBody, space: CellSpace, tolerance: number) {
    super(body, space);
    this.#integrator = integratorOf(body, space, tolerance);
    this.#rows = boundaryRows(body, this.nodes);
  }

  /** The memory that it takes once every cell has yielded. */
  static bytes({ stateSize }: Body, { dimension, components, nodeCount, pointCount }: CellSpace): number {
    return 8 * (dimension * nodeCount * stateSize + (dimension * nodeCount + stateSize) * components * pointCount);
  }

  fromBoundary(state: BoundaryState): Float64Array {
    return multiplyVector(this.#rows, state);
  }

  #require(cells: number[]): void {
    const { body, space, components } = this, { pointStarts } = space;
    const missing = cells.filter((cell) => !this.#columns[components * pointStarts[cell]]);
    while (missing.length > 0) {
      const batch = missing.splice(0, Math.ceil(BATCH / (components * space.bases[missing[0]].count)));
      const entries = batch.flatMap((cell) =>
        Array.from({ length: components * space.bases[cell].count }, (_, k) => components * pointStarts[cell] + k)
      );
      const width = entries.length, height = space.dimension * space.nodeCount;
      const states = body.respond(cellRows(space, this.#integrator, batch, body.sites));
      const nodal = multiply(height, body.stateSize, width, this.#rows, states);
      addScaled(nodal, 1, cellRows(space, this.#integrator, batch, this.nodes));
      const column = (matrix: Float64Array, k: number): Float64Array => {
        const values = new Float64Array(matrix.length / width);
        for (let i = 0; i < values.length; i++) values[i] = matrix[width * i + k];
        return values;
      };
      entries.forEach((entry, k) => this.#columns[entry] = { state: column(states, k), nodal: column(nodal, k) });
    }
  }

  #combine(initialStress: PointField, part: keyof Deformation, length: number): Float64Array {
    const sum = new Float64Array(length);
    this.#require(cellsOf(this.space, initialStress));
    initialStress.forEach((value, entry) => value !== 0 && addScaled(sum, value, this.#columns[entry][part]));
    return sum;
  }

  override apply(initialStress: PointField): Promise<PointField> {
    const { space } = this;
    return Promise.resolve(space.strain(this.#combine(initialStress, "nodal", space.dimension * space.nodeCount)));
  }

  induced(initialStress: PointField): Promise<Deformation> {
    return Promise.resolve({
      state: this.#combine(initialStress, "state", this.body.stateSize),
      nodal: this.#combine(initialStress, "nodal", this.space.dimension * this.space.nodeCount),
    });
  }

  transposedBlock(points: number[]): Float64Array {
    const { space, components: n } = this, size = n * points.length, block = new Float64Array(size * size);
    this.#require([...new Set(points.map((point) => space.cellOf[point]))]);
    for (let column = 0; column < size; column++) {
      const { nodal } = this.#columns[n * points[column / n | 0] + column % n];
      points.forEach((point, a) => space.strainAt(point, nodal, block, size * column + n * a));
    }
    return block;
  }
}
