/** Cells in the section of a solid of revolution, with the radius along x. Each stands for its whole ring. */
import { listAt } from "../arrays.ts";
import { Cell } from "../cells/mod.ts";
import { ElementIntegrator, type Source } from "../collocation/element_integrator.ts";
import { NODAL_BASES } from "../collocation/spaces.ts";
import { STRIDE, type Surface } from "../elements.ts";
import { IN_RING } from "../materials/mandel.ts";
import { type Vector, vectorAt } from "../vector.ts";
import type { DipoleKernel } from "./cell_integrator.ts";
import type { CellSpace } from "./cell_space.ts";

/** Its volumes are those of rings, and the third gradient of a shape function is its hoop strain, value / radius. */
export class RingCell extends Cell {
  override at(u: number, v: number, w = 0): this {
    const { position: [radius], values, gradients, nodes } = super.at(u, v, w);
    for (let a = 0; a < nodes.length; a++) gradients[3 * a + 2] = values[a] / radius;
    this.jacobian *= 2 * Math.PI * radius;
    return this;
  }
}

/** Two displacements, from each of four components of stress. */
const KERNEL_SIZE = 8;

/**
 * The twin of CellIntegrator. A ring's kernel is not homogeneous, so it is integrated over the cell's area, against the
 * shape functions that interpolate the initial stress. The third argument of a kernel is the radius of the point x.
 */
export class RingIntegrator {
  #surface: Surface;
  #integrators: ElementIntegrator[] = [];
  #integrator!: ElementIntegrator;
  #source: Source = { position: [0, 0, 0] };
  /** For each entry of the cell's part of a PointField: the stress that it gives at each node, in four components. */
  #nodal: Float64Array[] = [];
  #block = new Float64Array();

  constructor(private space: CellSpace, private kernelOf: (zone: number) => DipoleKernel, private tolerance: number) {
    const { mesh } = space, nodes = new Int32Array(STRIDE * space.cellCount).fill(-1);
    mesh.kinds.forEach((_, e) => nodes.set(listAt(mesh.elements, e), STRIDE * e));
    this.#surface = { ...mesh, nodes };
  }

  #integratorOf(zone: number): ElementIntegrator {
    const dipole = this.kernelOf(zone), source = this.#source;
    const evaluate = (r: Vector, _n: Vector, _m: Vector, _single: unknown, out: Float64Array): void =>
      dipole(r[0], r[1], source.position[0], out);
    return new ElementIntegrator(this.#surface, { rows: 1, columns: KERNEL_SIZE, evaluate }, this.tolerance);
  }

  load(index: number): this {
    const { space } = this, zone = space.zones[index], basis = space.bases[index];
    const kind = space.mesh.kinds[index];
    const places = Array.from(listAt(space.mesh.elements, index), (node) => vectorAt(space.mesh.coordinates, node));
    this.#integrator = (this.#integrators[zone] ??= this.#integratorOf(zone)).load(index, NODAL_BASES[kind]);
    this.#nodal = Array.from({ length: 4 * basis.count }, (_, entry) => {
      const unit = new Float64Array(6 * basis.count);
      unit[6 * (entry >> 2) + IN_RING[entry & 3]] = 1;
      const stresses = places.map((place) => basis.interpolate(unit, 6, place));
      return Float64Array.from(stresses.flatMap((stress) => IN_RING.map((c) => stress[c])));
    });
    this.#block = new Float64Array(2 * this.#nodal.length);
    return this;
  }

  integrate(x: number, y: number): Float64Array {
    const source = this.#source, nodal = this.#nodal, sums = this.#integrator.double;
    source.position = [x, y, 0];
    // On the cell too, it is subdivided: a polar rule errs by 1e-4 on the logarithms of this kernel, which creep would show.
    this.#integrator.integrate(source);
    for (let entry = 0; entry < nodal.length; entry++) {
      let radial = 0, axial = 0;
      for (let k = 0, own = nodal[entry]; k < own.length; k++) {
        const at = KERNEL_SIZE * (k >> 2) + (k & 3);
        radial += own[k] * sums[at], axial += own[k] * sums[at + 4];
      }
      this.#block[entry] = radial, this.#block[nodal.length + entry] = axial;
    }
    return this.#block;
  }
}
