/** The nodes of a section's cells, as material points. The initial stress is continuous within each zone. */
import { listAt } from "../arrays.ts";
import { Cell, cellRule } from "../cells/mod.ts";
import { SHAPES } from "../elements.ts";
import { InputError } from "../errors.ts";
import type { Mesh } from "../mesh.ts";
import { edgeKey } from "../plane/line.ts";
import { Line, type LineModel, PlaneLocator, type Point, type Site } from "../plane/mod.ts";
import { formatPoint, vectorAt } from "../vector.ts";
import { planeMesh } from "./point_fields.ts";

/** The start, end and middle node of each edge of a plane cell, anticlockwise. A linear edge has the middle node -1. */
export function edgesOfCell({ kinds, elements }: Omit<Mesh, "groups">, cell: number): number[][] {
  const { corners, quadratic } = SHAPES[kinds[cell]], nodes = listAt(elements, cell);
  return Array.from(
    { length: corners },
    (_, a) => [nodes[a], nodes[(a + 1) % corners], quadratic ? nodes[corners + a] : -1],
  );
}

/** The edges that only one of the cells has. */
export function skinOf(mesh: Omit<Mesh, "groups">, cells: Iterable<number>): { cell: number; nodes: number[] }[] {
  const edges = [...cells].flatMap((cell) => edgesOfCell(mesh, cell).map((nodes) => ({ cell, nodes })));
  return [...Map.groupBy(edges, ({ nodes: [a, b] }) => edgeKey(a, b)).values()].filter((users) => users.length === 1)
    .flat();
}

/** Curved cells leave slivers beside a probe on the boundary, so it may be this far outside in their coordinates. */
const PROBE_MARGIN = 0.05;

/** The cell that holds a point, and the value there of the shape function of each of its nodes. */
export function locateInCells(
  mesh: Omit<Mesh, "groups">,
  cells: number[],
  point: number[],
): { cell: number; shares: [node: number, share: number][] } | undefined {
  const geometry = new Cell();
  for (const margin of [1e-6, PROBE_MARGIN]) {
    for (const cell of cells) {
      const local = geometry.load(mesh, cell).locate(point, margin);
      if (local) {
        return { cell, shares: Array.from(geometry.at(...local).nodes, (node, a) => [node, geometry.values[a]]) };
      }
    }
  }
}

export function requireCells({ cells }: LineModel): void {
  if (cells.length > 0) return;
  throw new InputError(
    "mesh: there are no cells. Mesh the region that may yield or creep with triangles or quadrilaterals.",
  );
}

export class CellNodes {
  /** The cells alone, numbered by material point. Zones share no points. */
  readonly mesh: Mesh;
  readonly sites: Site[] = [];
  readonly cellZones: Int32Array;
  /** The edges of cells that lie on the boundary of their zone. */
  readonly rim: { zone: number; line: Line; nodes: number[] }[] = [];
  /** The points where cells end inside their zone. The initial stress is taken as zero there. */
  readonly border = new Set<number>();
  /** Each point's share of the area or, in an axisymmetric body, of the volume. */
  readonly volumes: Float64Array;

  constructor(source: Mesh, model: LineModel) {
    const locator = new PlaneLocator(model), numbers = new Map<string, number>();
    const pointOf = (node: number, zone: number): number => {
      const key = `${zone} ${node}`;
      if (numbers.has(key)) return numbers.get(key)!;
      const site = locator.locate(vectorAt(source.coordinates, node).slice(0, 2) as Point, zone);
      if (site.zone !== zone) {
        throw new InputError(`mesh: a cell reaches out of its zone at ${formatPoint(site.point)}.`);
      }
      return numbers.set(key, this.sites.push(site) - 1).get(key)!;
    };
    const cells = Array.from(model.cells, (e, k): [number, Int32Array] => [
      source.kinds[e],
      listAt(source.elements, e).map((node) => pointOf(node, model.cellZones[k])),
    ]);
    const mesh = this.mesh = planeMesh(this.sites.map(({ point }) => point), cells);
    this.cellZones = model.cellZones;
    for (const { cell, nodes } of skinOf(mesh, cells.keys())) {
      const zone = model.cellZones[cell], own = nodes.filter((node) => node >= 0);
      const line = new Line().load({ coordinates: mesh.coordinates, nodes: Int32Array.from(nodes) }, 0),
        { x, y } = line.at(0.5);
      if (model.axisymmetric && x < 1e-9 * model.length) continue;
      if (locator.locate([x, y], zone).feet.length > 0) this.rim.push({ zone, line, nodes: own });
      else for (const node of own) this.border.add(node);
    }
    this.volumes = new Float64Array(this.sites.length);
    this.integrate((cell, area) => {
      // The squares of the shape functions give every node a positive share.
      const squares = Array.from(cell.nodes, (_, a) => cell.values[a] ** 2), total = squares.reduce((a, b) => a + b);
      const volume = area * (model.axisymmetric ? 2 * Math.PI * cell.position[0] : 1);
      cell.nodes.forEach((node, a) => this.volumes[node] += volume * squares[a] / total);
    });
  }

  /** Visits the Gauss points of all cells. */
  integrate(visit: (cell: Cell, area: number) => void): void {
    const cell = new Cell();
    this.mesh.kinds.forEach((kind, e) =>
      cell.load(this.mesh, e).integrate(cellRule(kind, 5), (area) => visit(cell, area))
    );
  }

  /** The points whose values give that at a site, each with its share. There are none outside the cells. */
  sharesAt({ point, zone }: Site): [number, number][] {
    const cells = [...this.cellZones.keys()].filter((e) => this.cellZones[e] === zone);
    return locateInCells(this.mesh, cells, point)?.shares ?? [];
  }

  /** A point on the border among those that flow. */
  overrun(active: number[]): Point | undefined {
    return this.sites[active.find((p) => this.border.has(p)) ?? -1]?.point;
  }
}
