/** Cells, their material points, and the strain of their nodal displacements. */
import { addScaled, listAt, type Lists } from "../arrays.ts";
import { Cell } from "../cells/mod.ts";
import { IN_PLANE, IN_RING, PAIRS } from "../materials/mandel.ts";
import type { Mesh } from "../mesh.ts";
import { vectorAt } from "../vector.ts";
import { CellBasis, gaussOf, ruleOf } from "./cell_basis.ts";
import type { PointField } from "./influence.ts";
import { RingCell } from "./ring_cells.ts";

export class CellSpace {
  /** The cells alone. A node that two zones share is two nodes here. */
  readonly mesh: Omit<Mesh, "groups">;
  readonly nodeZones: Int32Array;
  /** The Mandel components that a PointField holds, and their number. */
  readonly mandel: readonly number[];
  readonly components: number;
  readonly bases: CellBasis[] = [];
  /** The first material point of each cell, and one past the last. */
  readonly pointStarts: Int32Array;
  /** For each material point: its cell, its volume, and x, y and z. */
  readonly cellOf: Int32Array;
  readonly weights: Float64Array;
  readonly positions: Float64Array;
  /** For each material point: the mean gradient of each shape function of its cell, weighted by the point's function. */
  readonly gradients: Float64Array[] = [];

  /**
   * `elements` are the mesh's cells to use, and `zones` holds the zone of each. Those of `finiteZones` are finite
   * elements: their strain is that at the Gauss points, and their functions only interpolate results.
   */
  constructor(
    mesh: Omit<Mesh, "groups">,
    elements: number[],
    readonly zones: Int32Array,
    readonly dimension: number,
    readonly finiteZones: Set<number> = new Set(),
    readonly axisymmetric = false,
  ) {
    const numbers = new Map<string, number>(), coordinates: number[] = [], nodeZones: number[] = [];
    const starts = [0], items: number[] = [], cell = axisymmetric ? new RingCell() : new Cell();
    elements.forEach((e, c) => {
      for (const node of listAt(mesh.elements, e)) {
        const key = `${node} ${zones[c]}`;
        if (!numbers.has(key)) {
          numbers.set(key, nodeZones.push(zones[c]) - 1), coordinates.push(...vectorAt(mesh.coordinates, node));
        }
        items.push(numbers.get(key)!);
      }
      starts.push(items.length);
    });
    this.mesh = {
      coordinates: Float64Array.from(coordinates),
      kinds: Uint8Array.from(elements, (e) => mesh.kinds[e]),
      elements: { starts: Int32Array.from(starts), items: Int32Array.from(items) } satisfies Lists,
    };
    this.mandel = axisymmetric ? IN_RING : dimension === 2 ? IN_PLANE : [...PAIRS.keys()];
    this.nodeZones = Int32Array.from(nodeZones), this.components = this.mandel.length;
    this.pointStarts = new Int32Array(elements.length + 1);
    elements.forEach((_, c) => {
      this.bases.push(new CellBasis(cell.load(this.mesh, c), finiteZones.has(zones[c])));
      this.pointStarts[c + 1] = this.pointStarts[c] + this.bases[c].count;
    });
    const count = this.pointStarts[elements.length];
    this.cellOf = new Int32Array(count), this.weights = new Float64Array(count);
    this.positions = new Float64Array(3 * count);
    elements.forEach((_, c) => this.#measure(cell.load(this.mesh, c), c));
  }

  #measure(cell: Cell, c: number): void {
    const { weights, positions, gradients } = this, first = this.pointStarts[c], end = this.pointStarts[c + 1];
    for (let p = first; p < end; p++) gradients[p] = new Float64Array(3 * cell.nodes.length), this.cellOf[p] = c;
    const finite = this.finiteZones.has(this.zones[c]) && end - first > 1;
    cell.integrate(finite ? gaussOf(cell) : ruleOf(cell), (volume) => {
      this.values(c, cell.position).forEach((value, k) => {
        const p = first + k, share = volume * value, own = gradients[p];
        weights[p] += share;
        for (let i = 0; i < 3; i++) positions[3 * p + i] += share * cell.position[i];
        for (let a = 0; a < own.length; a++) own[a] += share * cell.gradients[a];
      });
    });
    for (let p = first; p < end; p++) {
      for (let i = 0; i < 3; i++) positions[3 * p + i] /= weights[p];
      for (let a = 0; a < gradients[p].length; a++) gradients[p][a] /= weights[p];
    }
    if (finite) this.#restoreMeans(cell, first, end);
  }

  /** Gauss points miss the volume and the mean strain of a curved cell, which a uniform stress needs to be in balance. */
  #restoreMeans(cell: Cell, first: number, end: number): void {
    const weights = this.weights.subarray(first, end), gradients = this.gradients.slice(first, end);
    const missing = new Float64Array(gradients[0].length), sum = weights.reduce((total, weight) => total + weight);
    let volume = 0;
    cell.integrate(ruleOf(cell), (share) => (volume += share, addScaled(missing, share, cell.gradients)));
    gradients.forEach((own, p) => addScaled(missing, -(weights[p] *= volume / sum), own));
    for (const own of gradients) addScaled(own, 1 / volume, missing);
  }

  get cellCount(): number {
    return this.zones.length;
  }
  get nodeCount(): number {
    return this.nodeZones.length;
  }
  get pointCount(): number {
    return this.weights.length;
  }

  /** The functions of a cell at a position. */
  values(cell: number, position: ArrayLike<number>): Float64Array {
    return this.bases[cell].values(position);
  }

  /** A cell's part of a field. */
  part(field: PointField, cell: number): PointField {
    return field.subarray(this.components * this.pointStarts[cell], this.components * this.pointStarts[cell + 1]);
  }

  /** Writes the strain at one material point. `nodal` has `dimension` displacements for each node. */
  strainAt(point: number, nodal: Float64Array, out: Float64Array, at: number): void {
    const { starts, items } = this.mesh.elements, slopes = this.gradients[point], d = this.dimension;
    let xx = 0, yy = 0, zz = 0, yz = 0, xz = 0, xy = 0;
    for (let a = 0, k = starts[this.cellOf[point]]; a < slopes.length; a += 3, k++) {
      const u = nodal[d * items[k]], v = nodal[d * items[k] + 1], w = d === 3 ? nodal[3 * items[k] + 2] : 0;
      const x = slopes[a], y = slopes[a + 1], z = slopes[a + 2];
      xx += u * x,
        yy += v * y,
        zz += (d === 3 ? w : u) * z,
        yz += v * z + w * y,
        xz += u * z + w * x,
        xy += u * y + v * x;
    }
    out[at] = xx, out[at + 1] = yy, out[at + this.components - 1] = Math.SQRT1_2 * xy;
    if (this.components > 3) out[at + 2] = zz;
    if (d === 3) out[at + 3] = Math.SQRT1_2 * yz, out[at + 4] = Math.SQRT1_2 * xz;
  }

  strain(nodal: Float64Array): PointField {
    const strain = new Float64Array(this.components * this.pointCount);
    for (let p = 0; p < this.pointCount; p++) this.strainAt(p, nodal, strain, this.components * p);
    return strain;
  }
}
