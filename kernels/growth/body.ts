/** A model taken back to the user's coordinates, so that its cracks can be changed and it can be solved again. */
import { range } from "../base/arrays.ts";
import { withoutQuarterPoints } from "../base/crack_front.ts";
import { DisjointSets } from "../base/disjoint_sets.ts";
import { Patch, SHAPES, STRIDE, type Surface, surfaceKind } from "../base/elements.ts";
import type { FractureProblem } from "../base/fracture_problem.ts";
import { type Foot, Locator } from "../base/locator.ts";
import { MeshBuilder } from "../base/mesh.ts";
import { type Crack, type Model, userPoint } from "../base/model.ts";
import type { ConditionSpec } from "../base/problem.ts";
import { dot, minus, plus, times, type Vector, vectorAt } from "../base/vector.ts";

/** The nodes of an element. */
export type Nodes = number[];
/** An edge's first, middle and last node. A linear element has no middle node. */
export type Side = [number, number, number];

/** A boundary element, and the element of the first model whose zones and conditions it has. */
export interface Face {
  nodes: Nodes;
  parent: number;
}

export function cornerCount(nodes: Nodes): number {
  return SHAPES[surfaceKind(nodes.length)].corners;
}

export function sidesOf(nodes: Nodes): Side[] {
  const corners = cornerCount(nodes);
  return nodes.slice(0, corners).map((node, a) => [node, nodes[corners + a], nodes[(a + 1) % corners]]);
}

/** The same whichever way the edge runs. */
export function keyOf([first, , last]: Side): string {
  return `${Math.min(first, last)} ${Math.max(first, last)}`;
}

/** Neighbours whose normals have a smaller cosine, where they join, meet in an edge of the body. */
const SMOOTH = 0.8;

/** A point of the boundary. */
export interface Spot {
  position: Vector;
  normal: Vector;
  element: number;
}

export class Body {
  /** The model's nodes. Middle nodes next to crack fronts are back from their quarter points. */
  readonly points: Vector[];
  readonly faces: Face[];
  /** For each face: its sheet, a smooth piece of the boundary with one set of zones and conditions. */
  readonly sheets: Int32Array;
  readonly normals: Vector[];
  readonly locator: Locator;
  readonly edges: Map<string, number[]> = new Map();
  #surface: Surface;
  #sheetLocators = new Map<number, Locator>();

  constructor(readonly model: Model) {
    const plain = withoutQuarterPoints(model, model.boundaryCount);
    this.points = Array.from({ length: plain.length / 3 }, (_, n) => userPoint(model, vectorAt(plain, n)));
    this.faces = Array.from({ length: model.boundaryCount }, (_, parent) => ({ nodes: this.#nodesOf(parent), parent }));
    this.#surface = {
      ...model,
      coordinates: Float64Array.from(this.points.flat()),
      kinds: model.kinds.subarray(0, model.boundaryCount),
    };
    this.locator = new Locator(this.#surface);
    const patch = new Patch(), sets = new DisjointSets(this.faces.length);
    this.normals = this.faces.map((_, e) => [...patch.load(model, e).atCentre().normal]);
    const kinds = this.faces.map((_, e) => `${model.back[e]} ${model.front[e]}`);
    model.cases.flatMap(({ conditions }) => conditions).forEach(({ elements }, k) =>
      elements.forEach((e) => kinds[e] += ` ${k}`)
    );
    for (const { nodes, parent } of this.faces) {
      for (const key of sidesOf(nodes).map(keyOf)) this.edges.set(key, [...this.edges.get(key) ?? [], parent]);
    }
    const normalOn = (face: number, key: string): Vector => {
      const { nodes, corners } = patch.load(this.#surface, face).shape;
      const k = sidesOf(this.faces[face].nodes).map(keyOf).indexOf(key),
        [from, to] = [nodes[k], nodes[(k + 1) % corners]];
      return [...patch.at((from[0] + to[0]) / 2, (from[1] + to[1]) / 2).normal];
    };
    for (const [key, [a, b, third]] of this.edges) {
      if (third === undefined && kinds[a] === kinds[b] && dot(normalOn(a, key), normalOn(b, key)) > SMOOTH) {
        sets.join(a, b);
      }
    }
    this.sheets = range(0, this.faces.length).map((e) => sets.find(e));
  }

  #nodesOf(e: number): Nodes {
    return [...this.model.nodes.subarray(STRIDE * e, STRIDE * e + SHAPES[this.model.kinds[e]].nodeCount)];
  }

  /** A crack's elements, without centre nodes. */
  elementsOf({ firstElement, endElement }: Crack): Nodes[] {
    return Array.from(range(firstElement, endElement), (e) => this.#nodesOf(e).slice(0, 8));
  }

  spotAt({ element, u, v }: Pick<Foot, "element" | "u" | "v">): Spot {
    const { position, normal } = new Patch().load(this.#surface, element).at(u, v);
    return { position: [...position], normal: [...normal], element };
  }

  /** The nearest point of one sheet. */
  nearest(sheet: number, point: Vector): Spot {
    if (!this.#sheetLocators.has(sheet)) {
      const own = range(0, this.faces.length).filter((e) => this.sheets[e] === sheet);
      this.#sheetLocators.set(sheet, new Locator(this.#surface, own, this.locator.balls));
    }
    return this.spotAt(this.#sheetLocators.get(sheet)!.nearest(point)!);
  }

  /** Slides a point along a direction on to a sheet. If the line misses the sheet, the two results differ. */
  lift(sheet: number, point: Vector, direction: Vector): [Vector, Spot] {
    for (let step = 0;; step++) {
      const spot = this.nearest(sheet, point), gap = minus(spot.position, point), height = dot(gap, spot.normal);
      if (step === 4 || Math.abs(height) < 1e-10 * this.model.length) return [point, spot];
      point = plus(point, times(direction, height / dot(direction, spot.normal)));
    }
  }
}

/** The groups that `restate` makes. The mark keeps them apart from the user's. */
export function groupName(kind: string, ...numbers: number[]): string {
  return `#${kind} ${numbers.join(".")}`;
}

/**
 * The problem on a new mesh, in which crack k is the group groupName("crack", k). Its `cracks` are left to the caller.
 * `model` is that of the problem as given.
 */
export function restate(
  problem: FractureProblem,
  model: Model,
  points: Vector[],
  faces: Face[],
  cracks: Nodes[][],
): FractureProblem {
  const builder = new MeshBuilder(), numbers = new Map<number, number>();
  const add = (nodes: Nodes): number =>
    builder.addElement(
      surfaceKind(nodes.length),
      nodes.map((node) => numbers.get(node) ?? numbers.set(node, builder.addNode(...points[node])).size - 1),
    );
  const children = Map.groupBy(faces.map(({ nodes }) => add(nodes)), (e) => faces[e].parent);
  // A remeshed patch has one parent, which stands for all the faces that it replaced.
  const group = (name: string, parents: Iterable<number>): string => {
    const list = builder.group(2, name);
    for (const parent of parents) for (const e of children.get(parent) ?? []) list.push(e);
    return name;
  };
  cracks.forEach((elements, k) =>
    elements.forEach((nodes) => builder.group(2, groupName("crack", k)).push(add(nodes)))
  );
  for (const { name, elements } of model.groups) group(name, elements);
  const common = problem.conditions?.length ?? 0;
  const conditions = (specs: ConditionSpec[] | undefined, index: number, skip: number): ConditionSpec[] =>
    (specs ?? []).map((spec, k) => ({
      ...spec,
      surface: group(groupName("condition", index, skip + k), model.cases[index].conditions[skip + k].elements),
    }));
  const zones = problem.zones.map(({ volume: _, surfaces: __, ...spec }, source) => {
    const own = range(0, model.boundaryCount).filter((e) =>
      [model.back[e], model.front[e]].some((zone) => model.zones[zone]?.source === source)
    );
    return own.length > 0 ? { ...spec, surfaces: group(groupName("zone", source), own) } : spec;
  });
  const restated = { ...problem, zones, conditions: conditions(problem.conditions, 0, 0) };
  if (problem.load_cases) {
    restated.load_cases = problem.load_cases.map((spec, k) => ({
      ...spec,
      conditions: conditions(spec.conditions, k, common),
    }));
  }
  // The new mesh is what these keys made.
  for (const key of ["shapes", "weld", "element_size"]) Reflect.deleteProperty(restated, key);
  return { ...restated, mesh: builder.build() };
}
