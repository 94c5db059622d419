/**
 * Temperature as a load. In an unbounded solid it makes the displacement m grad Psi, with m = alpha (1 + nu) / (1 - nu),
 * and the stress 2 mu m (Psi_ij - theta delta_ij). That enters the elastic equations as an incident field.
 */
import { addScaled, listAt } from "../../base/arrays.ts";
import type { Deformation } from "../../base/cell_operator/body.ts";
import type { CellSpace } from "../../base/cell_operator/cell_space.ts";
import type { CollocatedCells } from "../../base/cell_operator/collocated.ts";
import type { PointField } from "../../base/cell_operator/influence.ts";
import { sidesOf } from "../../base/cell_operator/sides.ts";
import type { CollocatedSolid } from "../../base/cell_operator/solid_body.ts";
import { Cell, cellRule } from "../../base/cells/mod.ts";
import type { Layers } from "../../base/collocation/layers.ts";
import type { Basis } from "../../base/collocation/spaces.ts";
import { Patch, STRIDE, surfaceKind } from "../../base/elements.ts";
import { PAIRS } from "../../base/materials/mod.ts";
import { type Vector, vectorAt } from "../../base/vector.ts";
import type { Conduction, HeatHistory, Observer } from "./conduction.ts";
import type { HeatBoundary } from "./heat_boundary.ts";
import type { ThermalMaterialSpec } from "./problem.ts";

/** The faces of all cells, each with the source of its cell as its one function. */
export function cellFaces({ mesh, cellCount }: CellSpace): Layers {
  const faces = Array.from(mesh.kinds).flatMap((kind, cell) =>
    sidesOf(kind).map((face) => ({ cell, nodes: face.map((a) => mesh.elements.items[mesh.elements.starts[cell] + a]) }))
  );
  const nodes = new Int32Array(STRIDE * faces.length).fill(-1), indices = nodes.slice();
  faces.forEach((face, f) => (nodes.set(face.nodes, STRIDE * f), indices[STRIDE * f] = face.cell));
  const constant: Basis = { nodes: [[0.5, 0.5]], evaluate: (_u, _v, out) => void (out[0] = 1) };
  return {
    surface: {
      coordinates: mesh.coordinates,
      kinds: Uint8Array.from(faces, (face) => surfaceKind(face.nodes.length)),
      nodes,
    },
    values: { count: cellCount, indices, bases: faces.map(() => constant) },
    fluxes: { count: 0, indices, bases: [] },
  };
}

/**
 * For each material point, the share of each node of its cell. Strain at a point is a weighted mean over its cell, and
 * thermal strain must be the same mean, or their difference would be a false pressure.
 */
function nodalMeans(space: CellSpace): Float64Array[] {
  const cell = new Cell();
  return Array.from(space.zones).flatMap((_, c) => {
    const { nodes, kind, values, position } = cell.load(space.mesh, c);
    const means = Array.from({ length: space.bases[c].count }, () => new Float64Array(nodes.length));
    cell.integrate(
      cellRule(kind, 7),
      (volume) => space.values(c, position).forEach((value, p) => addScaled(means[p], volume * value, values)),
    );
    return means.map((shares) => shares.map((share) => share / shares.reduce((a, b) => a + b)));
  });
}

/** What the temperature gives at one time. All of it is linear, so it can be interpolated within a step. */
export type HeatFields = Record<
  /** The rise of temperature at the material points, the cells' nodes, the boundary's nodes and the probes. */
  | "points"
  | "nodes"
  | "boundary"
  | "probes"
  /** What the probes outside the cells have beyond the field of the boundary: 3 displacements and 6 stresses for each. */
  | "incident"
  | keyof Deformation,
  Float64Array
>;

export function blend(from: HeatFields, to: HeatFields, share: number): HeatFields {
  const parts = Object.entries(from).map(([name, values]) => [
    name,
    values.map((value, k) => (1 - share) * value + share * to[name as keyof HeatFields][k]),
  ]);
  return Object.fromEntries(parts);
}

export interface HeatedBody {
  body: CollocatedSolid;
  operator: CollocatedCells;
  boundary: HeatBoundary;
  material: ThermalMaterialSpec;
  probes: { position: Vector; inCells: boolean }[];
}

export class HeatLoad {
  /** The fields before any heat. */
  readonly cold: HeatFields;
  #observers: Record<"nodes" | "probes" | "sites" | "moved" | "probeMotion" | "curvature", Observer>;
  #inner: number[];
  #means: Float64Array[];

  constructor(conduction: Conduction, private parts: HeatedBody, progress: (text: string) => void) {
    const { body, operator: { space }, boundary, probes } = parts;
    const list = (values: Float64Array): Vector[] =>
      Array.from({ length: values.length / 3 }, (_, k) => vectorAt(values, k));
    const observe: Conduction["observer"] = (quantity, points) => {
      progress(`integrating the ${quantity} of ${points.length} points`);
      return conduction.observer(quantity, points);
    };
    const positions = probes.map(({ position }) => position), nodes = list(space.mesh.coordinates);
    this.#inner = [...probes.keys()].filter((k) => !probes[k].inCells && !body.locate(positions[k]).onBoundary);
    this.#means = nodalMeans(space);
    this.#observers = {
      nodes: observe("temperature", nodes),
      probes: observe("temperature", positions),
      sites: observe("gradient", body.sites.map(({ position }) => position)),
      moved: observe("gradient", nodes),
      probeMotion: observe("gradient", positions.map((position) => body.target({ position, zone: 0 }).position)),
      curvature: observe("hessian", this.#inner.map((k) => positions[k])),
    };
    const zeros = (length: number): Float64Array => new Float64Array(length);
    this.cold = {
      points: zeros(space.pointCount),
      nodes: zeros(nodes.length),
      boundary: zeros(boundary.values.count),
      probes: zeros(probes.length),
      incident: zeros(9 * probes.length),
      state: zeros(body.stateSize),
      nodal: zeros(3 * nodes.length),
    };
  }

  async fields(history: HeatHistory): Promise<HeatFields> {
    const { body, operator, boundary, material: { E, nu, expansion }, probes } = this.parts, observe = this.#observers;
    const modulus = expansion * (1 + nu!) / (1 - nu!),
      state = body.respond(observe.sites(history).map((value) => modulus * value));
    const nodal = await operator.fromBoundary(state),
      incident = new Float64Array(9 * probes.length),
      rises = observe.probes(history);
    addScaled(nodal, modulus, observe.moved(history));
    observe.probeMotion(history).forEach((value, k) => {
      if (!probes[k / 3 | 0].inCells) incident[9 * (k / 3 | 0) + k % 3] = body.length * modulus * value;
    });
    observe.curvature(history).forEach((value, k) => {
      const probe = this.#inner[k / 6 | 0];
      incident[9 * probe + 3 + k % 6] = E! / (1 + nu!) * modulus * (value - (k % 6 < 3 ? rises[probe] : 0));
    });
    const own = history.at(-1)!.slice(0, boundary.values.count);
    const nodes = observe.nodes(history);
    const points = Float64Array.from(
      this.#means,
      (shares, p) =>
        listAt(operator.space.mesh.elements, operator.space.cellOf[p]).reduce(
          (sum, node, a) => sum + shares[a] * nodes[node],
          0,
        ),
    );
    return { points, nodes, boundary: own, probes: rises, incident, state, nodal };
  }

  /** The mechanical strain of an elastic body at the material points. */
  strain({ nodal, points }: HeatFields): PointField {
    const { operator, material } = this.parts;
    return operator.space.strain(nodal).map((value, k) =>
      k % 6 < 3 ? value - material.expansion * points[k / 6 | 0] : value
    );
  }

  /** At a point of the boundary: the rise of temperature, and its stress -E alpha theta (I - n n) / (1 - nu). */
  onSurface({ boundary: rises }: HeatFields, position: Vector): { rise: number; stress: number[] } {
    const { body, boundary, material: { E, nu, expansion } } = this.parts,
      { element, u, v } = body.target({ position, zone: 0 }).foot!;
    const shapes = new Float64Array(STRIDE), { normal } = new Patch().load(body.model, element).at(u, v);
    boundary.values.bases[element]!.evaluate(u, v, shapes);
    const rise = shapes.reduce(
      (sum, share, a) => sum + share * (rises[boundary.values.indices[STRIDE * element + a]] ?? 0),
      0,
    );
    return {
      rise,
      stress: PAIRS.map(([i, j]) => E! * expansion * rise / (1 - nu!) * (normal[i] * normal[j] - +(i === j))),
    };
  }
}
