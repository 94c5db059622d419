/**
 * The symmetric Galerkin cell operator. Let R give the tested strain of the cells from the unknowns of the symmetric
 * system K, and W hold the points' volumes. By reciprocity an initial stress loads that system with R' W s0, so
 * S = S_cells + R K^-1 R' W, where S_cells is the cells' own part. Finite element zones have none.
 */
import { addScaled } from "../../arrays.ts";
import { type Lu, multiply, multiplyVector, solveLu } from "../../dense/general.ts";
import { toMandel } from "../../materials/mandel.ts";
import { strainOf } from "../../model.ts";
import type { LoadsMessage, SystemMessage } from "../../system.ts";
import type { CellOperator, Deformation, Site } from "../body.ts";
import { CellIntegrator } from "../cell_integrator.ts";
import type { CellSpace } from "../cell_space.ts";
import { boundaryRows, cellRows, nodeSites } from "../collocated.ts";
import type { PointField } from "../influence.ts";
import type { SolidBody } from "../solid_body.ts";
import { addStrainRows, samplesOf } from "../weak_strain.ts";
import { BoundarySystem } from "./boundary_system.ts";
import { FiniteZones } from "./finite_zones.ts";

/** The samples of this many cells share their quadrature points. */
const CHUNK = 8;
/** S is formed up to this many rows. Beyond it, Newton's systems are mostly too large to factor anyway. */
const MAX_FORMED = 2400;

export class GalerkinCells implements CellOperator {
  readonly points: number;
  readonly components = 6;
  readonly unknowns: number;
  readonly symmetricWeights: Float64Array;
  matrix?: Float64Array;
  #finite: FiniteZones;
  #boundary: BoundarySystem;
  #solved!: { lu: Lu; rights: Float64Array[] };
  /** The cells of boundary element zones, and their entries of a PointField. */
  #cells: number[];
  #entries: number[];
  /** For those entries: the tested strain from the slots, and S_cells. */
  #fromSlots: Float64Array = new Float64Array();
  #own: Float64Array = new Float64Array();
  /** The nodes of those cells, and their displacement from a state and from the initial stress. */
  #outer!: { nodes: number[]; sites: Site[]; fromState: Float64Array; fromCells: Float64Array };

  /** This only counts and checks; `assemble` does the work. */
  constructor(
    readonly body: SolidBody,
    readonly space: CellSpace,
    system: SystemMessage,
    private loads: LoadsMessage["cases"],
  ) {
    this.#finite = new FiniteZones(body, system.panels, space);
    this.#boundary = new BoundarySystem(body, system, this.#finite);
    this.points = space.pointCount, this.symmetricWeights = space.weights, this.unknowns = this.#boundary.size;
    this.#cells = [...space.zones.keys()].filter((cell) => !space.finiteZones.has(space.zones[cell]));
    this.#entries = this.#cells.flatMap((cell) =>
      Array.from({ length: 6 * space.bases[cell].count }, (_, k) => 6 * space.pointStarts[cell] + k)
    );
  }

  get bytes(): number {
    const tested = this.#entries.length,
      formed = 6 * this.points <= MAX_FORMED ? 6 * this.points : 0,
      { unknowns } = this;
    return 8 * (2 * tested * (tested + this.body.stateSize) + formed * (formed + 4 * unknowns) + 3 * unknowns ** 2);
  }

  assemble(onProgress: (text: string, share: number) => void): this {
    const { body, space } = this, cells = this.#cells, entries = this.#entries, count = entries.length;
    const integrator = new CellIntegrator(space, (zone) => body.dipoleKernel(zone), body.tolerance, false);
    this.#solved = this.#boundary.factor(this.loads, (share) => onProgress("integrating the boundary", share));
    this.#fromSlots = new Float64Array(count * 3 * this.#finite.slotCount), this.#own = new Float64Array(count * count);
    for (let first = 0; first < cells.length; first += CHUNK) {
      onProgress("integrating the cells", first / cells.length);
      this.#addTestedRows(cells.slice(first, first + CHUNK), integrator);
    }
    // Each pair of cells has been integrated in both orders, which differ by the error of the outer rule.
    for (let i = 0, own = this.#own; i < count; i++) {
      for (let j = 0; j < i; j++) {
        const ratio = space.weights[entries[j] / 6 | 0] / space.weights[entries[i] / 6 | 0];
        own[count * i + j] = (own[count * i + j] + ratio * own[count * j + i]) / 2;
        own[count * j + i] = own[count * i + j] / ratio;
      }
    }
    const everyNode = nodeSites(space), nodes = [...everyNode.keys()].filter((node) => this.#finite.slots[node] < 0);
    const sites = nodes.map((node) => everyNode[node]);
    this.#outer = {
      nodes,
      sites,
      fromState: boundaryRows(body, sites),
      fromCells: cellRows(space, integrator, cells, sites),
    };
    if (6 * this.points <= MAX_FORMED) this.matrix = this.#form();
    return this;
  }

  #addTestedRows(cells: number[], integrator: CellIntegrator): void {
    const { body, space } = this,
      { stateSize } = body,
      entries = this.#entries.length,
      width = 3 * this.#finite.slotCount;
    const samples = cells.map((cell) => samplesOf(space, cell, body.tolerance)), sites = samples.flat();
    const fromState = boundaryRows(body, sites), fromCells = cellRows(space, integrator, this.#cells, sites);
    let row = 0;
    cells.forEach((cell, k) => {
      const first = this.#entries.indexOf(6 * space.pointStarts[cell]), count = 6 * space.bases[cell].count;
      const onState = new Float64Array(count * stateSize);
      addStrainRows(samples[k], fromCells.subarray(row * entries), entries, this.#own.subarray(first * entries));
      addStrainRows(samples[k], fromState.subarray(row * stateSize), stateSize, onState);
      for (let r = 0; r < count; r++) {
        this.#boundary.addRow(onState.subarray(r * stateSize), this.#fromSlots.subarray((first + r) * width));
      }
      row += 3 * samples[k].length;
    });
  }

  /** R' W s0 */
  #load(initialStress: PointField): Float64Array {
    const { space, body } = this, load = this.#finite.load(initialStress);
    this.#entries.forEach((entry, row) => {
      const work = initialStress[entry] * space.weights[entry / 6 | 0] / body.model.stress;
      if (work !== 0) addScaled(load, work, this.#fromSlots.subarray(row * load.length));
    });
    return this.#boundary.collect(load);
  }

  #strain(slots: Float64Array): PointField {
    const strain = this.space.strain(this.#finite.displacements(slots));
    multiplyVector(this.#fromSlots, slots).forEach((value, row) => strain[this.#entries[row]] = value);
    return strain;
  }

  #form(): Float64Array {
    const { unknowns, space, body } = this, size = 6 * this.points, entries = this.#entries;
    const rows = new Float64Array(size * unknowns), columns = new Float64Array(unknowns * size);
    for (let k = 0; k < size; k++) {
      this.#load(new Float64Array(size).fill(1, k, k + 1)).forEach((value, j) => {
        columns[size * j + k] = value, rows[unknowns * k + j] = value * body.model.stress / space.weights[k / 6 | 0];
      });
    }
    const matrix = multiply(size, unknowns, size, rows, solveLu(this.#solved.lu, columns));
    entries.forEach((row, i) =>
      entries.forEach((column, j) => matrix[size * row + column] += this.#own[entries.length * i + j])
    );
    return matrix;
  }

  #respond(initialStress: PointField): { slots: Float64Array; tested: Float64Array } {
    const slots = this.#boundary.slots(solveLu(this.#solved.lu, this.#load(initialStress)));
    return { slots, tested: Float64Array.from(this.#entries, (entry) => initialStress[entry]) };
  }

  apply(initialStress: PointField): PointField {
    if (this.matrix) return multiplyVector(this.matrix, initialStress);
    const { slots, tested } = this.#respond(initialStress), strain = this.#strain(slots);
    if (tested.length > 0) {
      multiplyVector(this.#own, tested).forEach((value, row) => strain[this.#entries[row]] += value);
    }
    return strain;
  }

  /** `direct` is the displacement of the outer nodes that does not come from the boundary. */
  #deformation(slots: Float64Array, direct: ArrayLike<number>, initialStress?: PointField): Deformation {
    const state = this.#boundary.state(slots),
      nodal = this.#finite.displacements(slots),
      { nodes, fromState } = this.#outer;
    multiplyVector(fromState, state).forEach((value, k) => nodal[3 * nodes[k / 3 | 0] + k % 3] = value + direct[k]);
    this.#finite.addReactions(state, nodal, initialStress);
    return { state, nodal };
  }

  elastic(pattern: number): Promise<Deformation & { strain: PointField }> {
    const { body, space } = this, { zones, cases, stress } = body.model, { lu, rights } = this.#solved;
    const slots = this.#boundary.slots(solveLu(lu, rights[pattern]), this.loads[pattern].known),
      strain = this.#strain(slots);
    space.cellOf.forEach((cell, p) => {
      const zone = zones[space.zones[cell]], remote = toMandel(strainOf(zone, cases[pattern].remoteStress));
      if (zone.unbounded) addScaled(strain.subarray(6 * p, 6 * p + 6), 1 / stress, remote);
    });
    const direct = this.#outer.sites.flatMap((site) => body.incident(pattern, site));
    return Promise.resolve({ ...this.#deformation(slots, direct), strain });
  }

  induced(initialStress: PointField): Promise<Deformation> {
    const { slots, tested } = this.#respond(initialStress);
    const direct = tested.length > 0 ? multiplyVector(this.#outer.fromCells, tested) : [];
    return Promise.resolve(this.#deformation(slots, direct, initialStress));
  }
}
