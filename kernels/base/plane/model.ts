/** Builds the line model of a plane or axisymmetric body. */
import { Cell, elementsOfDimension } from "../cells/mod.ts";
import { DisjointSets } from "../disjoint_sets.ts";
import { InputError } from "../errors.ts";
import { dimensionOf, type Mesh } from "../mesh.ts";
import { formatPoint } from "../vector.ts";
import { refuseCrossings } from "./crossings.ts";
import { chainsOf, Draft, type Edge, edgesByNode, piecesOf, reverse } from "./draft.ts";
import type { LineModel, PlaneCrack } from "./line.ts";
import type { PlaneCrackSpec, PlaneState, Point, RegionSpec } from "./specs.ts";
import { Zoning } from "./zoning.ts";

const CRACK_ADVICE = " A crack lies inside one zone; give one that crosses an interface as two that meet there.";
const DEFAULT_CRACK_ELEMENTS = 12;
/** The end of a built-in crack joins a line or a node that is within this share of an element's length. */
const SNAP = 2e-3;
/** Boundary elements at the mouth of a crack are halved down to about twice this share of its length. */
const FINEST = 0.1;

function refuseUnfitMesh({ coordinates, kinds }: Mesh, { length, axisymmetric }: Draft, ends: Point[]): void {
  if (!(length > 0 && length < Infinity)) {
    throw new InputError("The problem has no geometry: give a mesh, outlines or cracks.");
  }
  const raised = coordinates.some((value, k) => k % 3 === 2 && Math.abs(value - coordinates[2]) > 1e-9 * length);
  if (raised || kinds.some((kind) => dimensionOf(kind) === 3)) {
    throw new InputError("mesh: this analysis needs a mesh in the plane of x and y, but this one extends in z.");
  }
  const refuse = (x: number, y: number): void => {
    if (x >= -1e-9 * length) return;
    throw new InputError(
      `The point ${
        formatPoint([x, y])
      } has a negative radius. In an axisymmetric section x is the radius and y the axis.`,
    );
  };
  for (let k = 0; axisymmetric && k < coordinates.length; k += 3) refuse(coordinates[k], coordinates[k + 1]);
  if (axisymmetric) ends.forEach(([x, y]) => refuse(x, y));
}

/** Cuts a boundary element in two at u, and returns the new node. */
function splitEdge(draft: Draft, boundary: Set<Edge>, edge: Edge, u: number): number {
  const line = draft.line(edge),
    nodeAt = (at: number): number => draft.addNode(line.at(at).x, line.y),
    node = nodeAt(u);
  boundary.add({ ...edge, start: node, middle: line.quadratic ? nodeAt((1 + u) / 2) : -1 });
  edge.end = node, edge.middle = line.quadratic ? nodeAt(u / 2) : -1;
  return node;
}

/** Halves each boundary element until it is no longer than its distance from the end of any crack, plus a margin. */
function gradeTowardsCracks(draft: Draft, boundary: Set<Edge>, cracks: Edge[][]): void {
  const ends = cracks.flatMap((own) => {
    const margin = FINEST * own.reduce((sum, edge) => sum + draft.line(edge).length, 0);
    return [own[0].start, own.at(-1)!.end].map((node) => ({ point: draft.point(node), margin }));
  });
  const isTooLong = (edge: Edge): boolean => {
    const { x, y, length } = draft.line(edge).at(0.5);
    return ends.some(({ point, margin }) => length > margin + Math.hypot(point[0] - x, point[1] - y));
  };
  for (const edge of boundary) while (isTooLong(edge)) splitEdge(draft, boundary, edge, 0.5);
}

/** The node for an end of a built-in crack. A boundary element that the end lies on is cut in two there. */
function endNode(draft: Draft, boundary: Set<Edge>, cracks: Edge[], point: Point): number {
  for (const edge of [...boundary, ...cracks]) {
    const line = draft.line(edge), u = line.moveNear(point);
    if (Math.hypot(line.x - point[0], line.y - point[1]) > SNAP * line.length) continue;
    if (u < SNAP || u > 1 - SNAP) return u < SNAP ? edge.start : edge.end;
    if (boundary.has(edge)) return splitEdge(draft, boundary, edge, u);
  }
  return draft.addNode(...point);
}

/** A straight crack of quadratic elements, which shorten towards both ends unless they are to be `even`. */
function straightCrack(
  draft: Draft,
  start: number,
  end: number,
  even: boolean,
  count = DEFAULT_CRACK_ELEMENTS,
): Edge[] {
  const [ax, ay] = draft.point(start), [bx, by] = draft.point(end);
  const nodeAt = (share: number): number => draft.addNode(ax + share * (bx - ax), ay + share * (by - ay));
  const shares = Array.from(
    { length: count + 1 },
    (_, k) => even ? k / count : (1 - Math.cos(Math.PI * k / count)) / 2,
  );
  const corners = [start, ...shares.slice(1, -1).map(nodeAt), end];
  return corners.slice(1).map((node, k) => (
    { key: -1, start: corners[k], end: node, middle: nodeAt((shares[k] + shares[k + 1]) / 2), back: -1, front: -1 }
  ));
}

/** The edges of each crack, head to tail, with the entry of `cracks` that it comes from. */
function traceCracks(
  draft: Draft,
  zoning: Zoning,
  specs: PlaneCrackSpec[],
  meshed: Edge[][],
  even: boolean,
): [number, Edge[]][] {
  const earlier = meshed.flat();
  return specs.flatMap(({ from, to, elements }, source) => {
    const place = `cracks[${source + 1}]`, edges = meshed[source];
    if (from && to) {
      if (Math.hypot(from[0] - to[0], from[1] - to[1]) < 1e-9 * draft.length) {
        throw new InputError(`${place}: from and to coincide.`);
      }
      const [start, end] = [from, to].map((point) => endNode(draft, zoning.boundary, earlier, point));
      edges.push(...straightCrack(draft, start, end, even, elements)), earlier.push(...edges);
    }
    for (const edge of edges) {
      const { x, y } = draft.line(edge).at(0.5), zone = zoning.zoneAt([x, y]);
      if (zone < 0) throw new InputError(`${place}: the crack lies outside the body at ${formatPoint([x, y])}.`);
      edge.back = edge.front = zone;
    }
    return chainsOf(edges).map((chain): [number, Edge[]] => {
      for (const { edge, forward } of chain) if (!forward) reverse(edge);
      return [source, chain.map(({ edge }) => edge)];
    });
  });
}

/** Cracks that close a loop, alone or with the outer boundary or the axis, part the body in two. */
function refusePartings(draft: Draft, edges: Edge[]): void {
  const axis = draft.coordinates.length / 3, sets = new DisjointSets(axis + 1);
  for (const { start, end, back, front } of edges) {
    for (const node of [start, end]) if (draft.onAxis(node)) sets.join(node, axis);
    if (front === back && sets.find(start) === sets.find(end)) {
      throw new InputError(`cracks: the crack that reaches ${draft.where(end)} cuts the body in two.`);
    }
    if (front < 0 || front === back) sets.join(start, end);
  }
}

/**
 * `problem.plane` matters only if it is "axisymmetric". With `evenCracks`, built-in cracks have equal elements, and the
 * boundary is not graded towards cracks.
 */
export function buildLineModel(
  mesh: Mesh,
  problem: { zones: RegionSpec[]; cracks?: PlaneCrackSpec[]; plane?: PlaneState },
  { evenCracks = false }: { evenCracks?: boolean } = {},
): LineModel {
  const specs = problem.cracks ?? [], ends = specs.flatMap(({ from, to }) => from && to ? [from, to] : []);
  const draft = new Draft(mesh, problem.plane === "axisymmetric", ends);
  refuseUnfitMesh(mesh, draft, ends);
  const meshed = specs.map(({ surface }, k) =>
    surface === undefined ? [] : draft.select(surface, `cracks[${k + 1}].surface`)
  );
  const crackEdges = new Set(meshed.flat());
  if (crackEdges.size < meshed.flat().length) throw new InputError("cracks: a line is listed in two cracks.");
  const zoning = new Zoning(draft, problem.zones, crackEdges),
    traced = traceCracks(draft, zoning, specs, meshed, evenCracks);
  if (!evenCracks) {
    gradeTowardsCracks(draft, zoning.boundary, traced.map(([, own]) => own));
  }
  const edges = [...zoning.boundary, ...traced.flatMap(([, own]) => own)], users = edgesByNode(edges);
  if (edges.length === 0) throw new InputError("The mesh has no line elements or cells.");
  if (traced.length > 0) {
    refuseCrossings(
      draft.coordinates,
      edges.flatMap((edge) => piecesOf(edge)),
      "cracks",
      CRACK_ADVICE,
    );
  }
  refusePartings(draft, edges);
  let next = zoning.boundary.size;
  const cracks = traced.map(([source, own]): PlaneCrack => {
    const isTip = (node: number): boolean => users.get(node)!.length === 1 && !draft.onAxis(node);
    const tips: PlaneCrack["tips"] = [isTip(own[0].start), isTip(own.at(-1)!.end)];
    if (own.length === 1 && tips[0] && tips[1]) {
      throw new InputError(
        `cracks[${source + 1}]: the crack at ${draft.where(own[0].start)} needs two elements or more.`,
      );
    }
    return { source, firstElement: next, endElement: next += own.length, tips };
  });
  const cell = new Cell(),
    located = elementsOfDimension(mesh, 2).map((e) => {
      const [x, y] = cell.load(mesh, e).at(...cell.shape.centre).position;
      return [e, zoning.zoneAt([x, y])];
    }).filter(([, zone]) => zone >= 0);
  return {
    coordinates: Float64Array.from(draft.coordinates),
    nodes: Int32Array.from(edges.flatMap(({ start, end, middle }) => [start, end, middle])),
    axisymmetric: draft.axisymmetric,
    length: draft.length,
    zones: zoning.zones,
    back: Int32Array.from(edges, ({ back }) => back),
    front: Int32Array.from(edges, ({ front }) => front),
    boundaryCount: zoning.boundary.size,
    cracks,
    edges: Float64Array.from(edges, ({ key }) => key),
    cells: Int32Array.from(located, ([e]) => e),
    cellZones: Int32Array.from(located, ([, zone]) => zone),
  };
}
