/** Built-in shapes filled with hexahedra or tetrahedra that match their surface mesh. */
import { listAt } from "../../base/arrays.ts";
import { Cell, cellShape } from "../../base/cells/mod.ts";
import { InputError } from "../../base/errors.ts";
import { KIND, type Mesh, MeshBuilder } from "../../base/mesh.ts";
import type { FilledShapeSpec } from "../../base/plane/specs.ts";
import { topologyOf } from "../../base/solids.ts";
import { cross, dot, minus, plus, type Vector, vectorAt } from "../../base/vector.ts";
import { gridCentres } from "./grid.ts";
import { addShape } from "./mod.ts";

/** A map from the unit cube or square onto one hexahedron or quadrilateral. */
type Mapping = (local: Vector) => Vector;
type Brick = { layer: number; map: Mapping };

/** The half-width of the cube in the middle of a sphere, over its radius. */
const SPHERE_CORE = 0.35;
const MAX_BRICKS = 1_000_000;

function faceMap(surface: Mesh, e: number): Mapping {
  const cell = new Cell().load(surface, e);
  return ([u, v]) => [...cell.at(u, v).position];
}

/** The lower end of a box or cylinder, swept through the heights of the corners on its side. */
function* sweptBricks(surface: Mesh, spec: FilledShapeSpec): Generator<Brick> {
  const heights = new Set<number>(), layers = spec.type === "sphere" ? [] : spec.layers ?? [];
  surface.kinds.forEach((_, e) =>
    listAt(surface.elements, e).subarray(0, 4).forEach((node) => heights.add(surface.coordinates[3 * node + 2]))
  );
  const sorted = [...heights].sort((a, b) => a - b), tolerance = 1e-9 * (sorted.at(-1)! - sorted[0]);
  const levels = sorted.filter((z, k) => k === 0 || z - sorted[k - 1] > tolerance);
  for (const e of surface.groups.find(({ name }) => name === `${spec.name}.zmin`)!.elements) {
    const face = faceMap(surface, e);
    for (let k = 1; k < levels.length; k++) {
      const low = levels[k - 1], high = levels[k], layer = 1 + layers.filter((z) => z < (low + high) / 2).length;
      yield { layer, map: (local) => face(local).with(2, low + local[2] * (high - low)) as Vector };
    }
  }
}

/** A cube in the middle of a sphere, and shells from its faces to the surface. */
function* sphereBricks(surface: Mesh, centre: Vector, radius: number): Generator<Brick> {
  const n = Math.round(Math.sqrt(surface.kinds.length / 6)), shells = Math.ceil(n / 2), core = SPHERE_CORE * radius;
  const coordinates = surface.coordinates.slice();
  for (let node = 0; 3 * node < coordinates.length; node++) {
    const offset = minus(vectorAt(coordinates, node), centre);
    coordinates.set(plus(centre, offset, core / Math.max(...offset.map(Math.abs))), 3 * node);
  }
  for (let e = 0; e < surface.kinds.length; e++) {
    const inner = faceMap({ ...surface, coordinates }, e), outer = faceMap(surface, e);
    for (let k = 0; k < shells; k++) {
      yield {
        layer: 0,
        map: (local) => plus(inner(local), minus(outer(local), inner(local)), (k + local[2]) / shells),
      };
    }
  }
  for (let k = 0; k < n ** 3; k++) {
    const index = [k % n, Math.floor(k / n) % n, Math.floor(k / n / n)];
    const map: Mapping = (local) =>
      centre.map((x, i) => x + core * Math.tan(Math.PI / 2 * ((index[i] + local[i]) / n - 0.5))) as Vector;
    yield { layer: 0, map };
  }
}

/** The two triangles of a quadrilateral, cut through its lowest node so that both its owners cut it alike. */
function halves(face: number[], nodes: number[]): number[][] {
  const first = face.findIndex((a) => face.every((b) => nodes[a] <= nodes[b]));
  return [1, 2].map((k) => [0, k, k + 1].map((step) => face[(first + step) % 4]));
}

/** Adds a shape with its cells. The volume groups are NAME and, where the shape has them, NAME.layerK and NAME.k. */
export function addFilledShape(builder: MeshBuilder, spec: FilledShapeSpec, place: string): void {
  const hollow = new MeshBuilder(), centre = spec.center ?? [0, 0, 0], quadratic = spec.order !== 1;
  addShape(hollow, { ...spec, array: undefined }, place);
  const surface = hollow.build(), simplices = spec.cells === "tetrahedra", cube = cellShape(KIND.hex8).nodes;
  const bricks = (spec.type === "sphere" ? sphereBricks(surface, centre, spec.radius) : sweptBricks(surface, spec))
    .take(MAX_BRICKS + 1).toArray();
  if (bricks.length > MAX_BRICKS) throw new InputError(`${place}: the divisions give over ${MAX_BRICKS} cells.`);
  const size = Math.hypot(...minus(vectorAt(surface.coordinates, 0), centre));
  const kindOf = (linear: number): number => quadratic ? linear + 1 : linear;
  gridCentres([0, 0, 0], spec.array).forEach((shift, copy) => {
    const known = new Map<string, number>(), copyName = spec.array ? [`${spec.name}.${copy + 1}`] : [];
    const nodeAt = (point: Vector): number => {
      const key = minus(point, centre).map((value) => Math.round(value / size * Math.E * 1e7)).join();
      return known.get(key) ?? known.set(key, builder.addNode(...plus(point, shift))).get(key)!;
    };
    const addWhole = (kind: number, map: Mapping): number =>
      builder.addElement(kind, cellShape(kind).nodes.map((local) => nodeAt(map(local))));
    const addSimplex = (kind: number, map: Mapping, corners: number[]): number => {
      const [origin, ...others] = corners.map((a) => cube[a]);
      return addWhole(
        kind,
        (local) => map(others.reduce((sum, to, i) => plus(sum, minus(to, origin), local[i]), origin)),
      );
    };
    for (const { layer, map: given } of bricks) {
      const [a, b, c] = [1, 3, 4].map((corner) => minus(given(cube[corner]), given(cube[0])));
      const map: Mapping = dot(cross(a, b), c) > 0 ? given : ([u, v, w]) => given([u, v, 1 - w]);
      const nodes = cube.map((local) => nodeAt(map(local))), apex = nodes.indexOf(Math.min(...nodes));
      const cells = !simplices ? [addWhole(kindOf(KIND.hex8), map)] : topologyOf(KIND.hex8).faces
        .filter((face) => !face.includes(apex)).flatMap((face) => halves(face, nodes))
        .map((triangle) => addSimplex(kindOf(KIND.tet4), map, [apex, ...triangle]));
      for (const name of [spec.name, ...copyName, ...layer ? [`${spec.name}.layer${layer}`] : []]) {
        builder.group(3, name).push(...cells);
      }
    }
    const faces = Array.from(surface.kinds, (kind, e) => {
      const map = faceMap(surface, e), nodes = cube.slice(0, 4).map((local) => nodeAt(map(local)));
      if (!simplices) return [addWhole(kind, map)];
      return halves([0, 1, 2, 3], nodes).map((triangle) => addSimplex(kindOf(KIND.tri3), map, triangle));
    });
    for (const { name, elements } of surface.groups) {
      for (const own of name === spec.name ? [name, ...copyName] : [name]) {
        const group = builder.group(2, own);
        for (const e of elements) group.push(...faces[e]);
      }
    }
  });
}
