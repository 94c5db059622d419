/**
 * The symmetric Galerkin cell operator. Let R give the tested strain of the cells from the unknowns of the symmetric
 * system K, and W hold the points' volumes. By reciprocity an initial stress loads that system with R' W s0, so
 * S = S_cells + R K^-1 R' W, where S_cells is the cells' own part. Finite element zones have none.
 */
import { addScaled, listAt } from "../../arrays.ts";
import { type Lu, multiply, multiplyVector, solveLu } from "../../dense/general.ts";
import { identity } from "../../dense/small.ts";
import { strainOf } from "../../model.ts";
import { toMandel } from "../../materials/mandel.ts";
import type { LoadsMessage, SystemMessage } from "../../system.ts";
import { vectorAt } from "../../vector.ts";
import type { CellOperator, Deformation, Site } from "../body.ts";
import { CellIntegrator } from "../cell_integrator.ts";
import type { CellSpace } from "../cell_space.ts";
import { boundaryRows, cellRows, nodeSites } from "../collocated.ts";
import type { PointField } from "../influence.ts";
import type { SolidBody } from "../solid_body.ts";
import { BoundarySystem } from "./boundary_system.ts";
import { FiniteZones } from "./finite_zones.ts";
import { addStrainRows, samplesOf } from "./weak_strain.ts";

/** The samples of this many cells share their quadrature points. */
const CHUNK = 8;

export class GalerkinCells implements CellOperator {
  readonly points: number;
  readonly components = 6;
  readonly unknowns: number;
  readonly symmetricWeights: Float64Array;
  matrix: Float64Array = new Float64Array();
  #finite: FiniteZones;
  #boundary: BoundarySystem;
  /** The tested strain from the slots. */
  #strainRows: Float64Array = new Float64Array();
  #solved!: { lu: Lu; rights: Float64Array[] };
  /** The nodes of boundary element zones, and their displacement from a state and from the initial stress. */
  #outer!: { nodes: number[]; sites: Site[]; fromState: Float64Array; fromCells: Float64Array };

  /** This only counts and checks; `assemble` does the work. `finiteZones` are the model's zones of finite elements. */
  constructor(
    readonly body: SolidBody,
    readonly space: CellSpace,
    system: SystemMessage,
    private loads: LoadsMessage["cases"],
    finiteZones: Set<number>,
  ) {
    this.#finite = new FiniteZones(body, system.panels, space, finiteZones);
    this.#boundary = new BoundarySystem(body, system, this.#finite);
    this.points = space.pointCount, this.symmetricWeights = space.weights, this.unknowns = this.#boundary.size;
  }

  get bytes(): number {
    const entries = 6 * this.points;
    return 8 * (2 * entries ** 2 + 5 * entries * this.unknowns + 3 * this.unknowns ** 2);
  }

  assemble(onProgress: (text: string, share: number) => void): this {
    const { body, space, unknowns } = this, entries = 6 * this.points, width = 3 * this.#finite.slotCount;
    const integrator = new CellIntegrator(space, (zone) => body.dipoleKernel(zone), body.tolerance);
    this.#solved = this.#boundary.factor(this.loads, (share) => onProgress("integrating the boundary", share));
    this.#strainRows = new Float64Array(entries * width), this.matrix = new Float64Array(entries * entries);
    const all = [...space.zones.keys()], cells = all.filter((cell) => !this.#finite.zones.has(space.zones[cell]));
    for (let first = 0; first < cells.length; first += CHUNK) {
      onProgress("integrating the cells", first / cells.length);
      this.#addTestedRows(cells.slice(first, first + CHUNK), integrator);
    }
    this.#finite.cells.forEach((cell) => this.#addFiniteRows(cell));
    const rows = new Float64Array(entries * unknowns), columns = new Float64Array(unknowns * entries);
    for (let k = 0; k < entries; k++) {
      const row = this.#boundary.collect(this.#strainRows.subarray(width * k, width * (k + 1)));
      rows.set(row, unknowns * k);
      for (let j = 0; j < unknowns; j++) {
        columns[entries * j + k] = row[j] * space.weights[k / 6 | 0] / body.model.stress;
      }
    }
    // Each pair of cells has been integrated in both orders, which differ by the error of the outer rule.
    for (let i = 0, { matrix } = this; i < entries; i++) {
      for (let j = 0; j < i; j++) {
        const ratio = space.weights[j / 6 | 0] / space.weights[i / 6 | 0];
        matrix[entries * i + j] = (matrix[entries * i + j] + ratio * matrix[entries * j + i]) / 2;
        matrix[entries * j + i] = matrix[entries * i + j] / ratio;
      }
    }
    addScaled(this.matrix, 1, multiply(entries, unknowns, entries, rows, solveLu(this.#solved.lu, columns)));
    const everyNode = nodeSites(space), nodes = [...everyNode.keys()].filter((node) => this.#finite.slots[node] < 0);
    const sites = nodes.map((node) => everyNode[node]);
    this.#outer = {
      nodes,
      sites,
      fromState: boundaryRows(body, sites),
      fromCells: cellRows(space, integrator, all, sites),
    };
    return this;
  }

  #addTestedRows(cells: number[], integrator: CellIntegrator): void {
    const { body, space } = this, { stateSize } = body, entries = 6 * this.points, width = 3 * this.#finite.slotCount;
    const samples = cells.map((cell) => samplesOf(space, cell)), sites = samples.flat();
    const fromState = boundaryRows(body, sites),
      fromCells = cellRows(space, integrator, [...space.zones.keys()], sites);
    let row = 0;
    cells.forEach((cell, k) => {
      const first = 6 * space.pointStarts[cell], count = 6 * space.bases[cell].count;
      const onState = new Float64Array(count * stateSize);
      addStrainRows(samples[k], fromCells.subarray(row * entries), entries, this.matrix.subarray(first * entries));
      addStrainRows(samples[k], fromState.subarray(row * stateSize), stateSize, onState);
      for (let r = 0; r < count; r++) {
        this.#boundary.addRow(onState.subarray(r * stateSize), this.#strainRows.subarray((first + r) * width));
      }
      row += 3 * samples[k].length;
    });
  }

  #addFiniteRows(cell: number): void {
    const { space } = this, nodes = listAt(space.mesh.elements, cell), first = space.pointStarts[cell];
    const gradients = space.gradients.slice(first, space.pointStarts[cell + 1]), size = 3 * nodes.length;
    const rows = new Float64Array(6 * gradients.length * size), width = 3 * this.#finite.slotCount;
    addStrainRows(
      Array.from(nodes, (_, a) => ({ slopes: gradients.map((own) => vectorAt(own, a)) })),
      identity(size),
      size,
      rows,
    );
    const root = Math.sqrt(this.body.model.zones[space.zones[cell]].mu);
    rows.forEach((value, k) => {
      const slot = this.#finite.slots[nodes[k % size / 3 | 0]];
      this.#strainRows[(6 * first + Math.floor(k / size)) * width + 3 * slot + k % 3] += value / root;
    });
  }

  apply(initialStress: PointField): PointField {
    return multiplyVector(this.matrix, initialStress);
  }

  #deformation(slots: Float64Array, direct: ArrayLike<number>, initialStress?: PointField): Deformation {
    const { space, body: { model } } = this,
      state = this.#boundary.state(slots),
      nodal = new Float64Array(3 * space.nodeCount);
    this.#finite.slots.forEach((slot, node) => {
      const root = Math.sqrt(model.zones[space.nodeZones[node]].mu);
      for (let i = 0; i < 3 && slot >= 0; i++) nodal[3 * node + i] = slots[3 * slot + i] / root;
    });
    multiplyVector(this.#outer.fromState, state).forEach((value, k) =>
      nodal[3 * this.#outer.nodes[k / 3 | 0] + k % 3] = value + direct[k]
    );
    this.#finite.addReactions(state, nodal, initialStress);
    return { state, nodal };
  }

  elastic(pattern: number): Promise<Deformation & { strain: PointField }> {
    const { body, space } = this, { zones, cases, stress } = body.model, { lu, rights } = this.#solved;
    const slots = this.#boundary.slots(solveLu(lu, rights[pattern]), this.loads[pattern].known);
    const strain = multiplyVector(this.#strainRows, slots);
    space.cellOf.forEach((cell, p) => {
      const zone = zones[space.zones[cell]];
      if (zone.unbounded) {
        addScaled(strain.subarray(6 * p, 6 * p + 6), 1 / stress, toMandel(strainOf(zone, cases[pattern].remoteStress)));
      }
    });
    return Promise.resolve({
      ...this.#deformation(slots, this.#outer.sites.flatMap((site) => body.incident(pattern, site))),
      strain,
    });
  }

  induced(initialStress: PointField): Promise<Deformation> {
    const load = new Float64Array(3 * this.#finite.slotCount);
    initialStress.forEach((value, k) => {
      const work = value * this.space.weights[k / 6 | 0] / this.body.model.stress;
      if (work !== 0) addScaled(load, work, this.#strainRows.subarray(k * load.length));
    });
    const slots = this.#boundary.slots(solveLu(this.#solved.lu, this.#boundary.collect(load)));
    return Promise.resolve(
      this.#deformation(slots, multiplyVector(this.#outer.fromCells, initialStress), initialStress),
    );
  }
}
