/** The unknowns of a model, and a collocation equation for each. */
import { Patch, SHAPES, STRIDE } from "../elements.ts";
import { elementBalls } from "../locator.ts";
import type { Model } from "../model.ts";
import { dot, type Vector } from "../vector.ts";
import type { Place, Source } from "./element_integrator.ts";
import { NODAL_BASES, separateSpace, type Space } from "./spaces.ts";

/** What collocation reads of a model. */
export type Body = Omit<Model, "cracks" | "groups" | "cases" | "origin" | "length" | "stress">;

export interface LayoutOptions {
  /** For each boundary element, a bit for each component of the value that is prescribed. */
  held: Uint8Array;
  /** For each boundary element, 0 if no flux will be prescribed on it, which saves work. */
  loaded?: Uint8Array;
  /**
   * For each element: its functions, if it is part of a crack and has nodes of its own, inside it. If any has, the cracks
   * must have no quarter points.
   */
  discontinuous?: Space["bases"];
}

/** A point at which the value's representation is written in one zone or, with a `normal`, that of the flux. */
export interface CollocationPoint extends Source {
  zone: number;
  places: Place[];
}

export interface Layout {
  components: number;
  /** Values on the boundary are numbered by the model's carriers. Each element has its own flux at each node. */
  values: Space;
  fluxes: Space;
  stateSize: number;
  /** For each entry of a state: its unknown, or -1 if it is prescribed. */
  unknownOf: Int32Array;

  points: CollocationPoint[];
  /** One for each unknown. */
  equations: { point: number; component: number }[];
}

/** Elements whose normals at a node have a smaller cosine meet in an edge, where flux jumps. */
const SMOOTH = 0.9;
/** A node that needs several equations has them this share of the way to the middle of an element. */
const SHIFT = 0.35;

type Incidence = Place & { slot: number; normal: Vector };

/** The continuous functions of the carriers, but for the elements that have `separate` ones. */
export function valueSpace({ kinds, carriers, carrierCount }: Body, separate?: Space["bases"]): Space {
  const bases = Array.from(kinds, (kind, e) => separate?.[e] ?? NODAL_BASES[kind]);
  if (!separate) return { count: carrierCount, indices: carriers, bases };
  const shared = carriers.map((carrier, slot) => separate[Math.floor(slot / STRIDE)] ? -1 : carrier);
  const { count, indices } = separateSpace(separate, shared.reduce((most, c) => Math.max(most, c + 1), 0));
  return { count, indices: indices.map((index, slot) => Math.max(index, shared[slot])), bases };
}

export function layOut(body: Body, components: number, options: LayoutOptions): Layout {
  const { held, loaded, discontinuous } = options;
  const { back, front, boundaryCount, kinds, nodes } = body, patch = new Patch(), balls = elementBalls(body);
  const values = valueSpace(body, discontinuous);
  const fluxes = separateSpace(
    values.bases.map((basis, e) =>
      e < boundaryCount && (held[e] || front[e] >= 0 || (loaded?.[e] ?? 1)) ? basis : undefined
    ),
  );
  const stateSize = components * (values.count + fluxes.count), unknownOf = new Int32Array(stateSize).fill(-1);
  const uses = Array.from({ length: values.count }, (): Incidence[] => []), atNode = new Map<number, Place[]>();
  kinds.forEach((kind, element) => {
    patch.load(body, element);
    values.bases[element]!.nodes.forEach(([u, v], a) => {
      const slot = STRIDE * element + a, middle = 1 / (6 - patch.shape.corners);
      const { normal } = patch.at(u + 1e-4 * (middle - u), v + 1e-4 * (middle - v));
      uses[values.indices[slot]]?.push({ element, u, v, slot, normal: [...normal] });
    });
    SHAPES[kind].nodes.forEach(([u, v], a) => {
      const node = nodes[STRIDE * element + a];
      atNode.set(node, [...atNode.get(node) ?? [], { element, u, v }]);
    });
  });

  const points: CollocationPoint[] = [], equations: Layout["equations"] = [], numbers = new Map<string, number>();
  const pointAt = (key: string, zone: number, places: Place[]): number => {
    if (numbers.has(key)) return numbers.get(key)!;
    const { element, u, v } = places[0];
    numbers.set(key, points.length);
    return points.push({ zone, places, position: [...patch.load(body, element).at(u, v).position] }) - 1;
  };
  const shifted = ({ element, u, v, slot }: Incidence, zone: number): number => {
    const middle = 1 / (6 - SHAPES[kinds[element]].corners);
    return pointAt(`${slot}/${zone}`, zone, [{ element, u: u + SHIFT * (middle - u), v: v + SHIFT * (middle - v) }]);
  };
  // Along a crack's mouth, the opening and the two lips each have their equations a little way into their own elements.
  // So has a node of continuous elements that a discontinuous one touches.
  const seams = new Set([
    ...body.ties,
    ...body.carriers.filter((_, slot) => discontinuous?.[Math.floor(slot / STRIDE)]),
  ]);
  const onSeam = ({ element, slot }: Incidence): boolean => !discontinuous?.[element] && seams.has(body.carriers[slot]);
  uses.forEach((own, index) => {
    if (own.length === 0) return;
    if (own[0].element >= boundaryCount) {
      const zone = back[own[0].element];
      const point = onSeam(own[0]) ? shifted(own[0], zone) : pointAt(`${index}`, zone, own);
      const sum = [0, 1, 2].map((i) => own.reduce((total, { normal }) => total + normal[i], 0));
      points[point].normal = sum.map((value) => value / Math.hypot(...sum)) as Vector;
      points[point].scale = balls[4 * own[0].element + 3];
      for (let component = 0; component < components; component++) {
        unknownOf[components * index + component] = equations.push({ point, component }) - 1;
      }
      return;
    }
    const zones = [...new Set(own.flatMap(({ element }) => [back[element], front[element]]))].filter((z) => z >= 0);
    const nodal = (zone: number): number => {
      const first = own.find(({ element }) => back[element] === zone || front[element] === zone)!;
      return pointAt(`${index} ${zone}`, zone, [first, ...atNode.get(nodes[first.slot])!]);
    };
    for (let component = 0; component < components; component++) {
      // Elements share an unknown flux where they join smoothly and part the same zones.
      const sheets: Incidence[][] = [], isHeld = (e: number): boolean => (held[e] >> component & 1) === 1;
      for (const use of own.filter(({ element }) => isHeld(element) || front[element] >= 0)) {
        const sheet = sheets.find(([{ element, normal }]) =>
          back[element] === back[use.element] && front[element] === front[use.element] &&
          dot(normal, use.normal) > SMOOTH
        );
        sheet?.push(use) ?? sheets.push([use]);
      }
      const free = !own.some(({ element }) => isHeld(element));
      const regular = sheets.length + +free === zones.length && !onSeam(own[0]);
      sheets.forEach((sheet, k) => {
        const point = regular ? nodal(zones[k]) : shifted(sheet[0], back[sheet[0].element]);
        for (const { slot } of sheet) {
          unknownOf[components * (values.count + fluxes.indices[slot]) + component] = equations.length;
        }
        equations.push({ point, component });
      });
      if (!free) continue;
      const use = sheets[0]?.[0] ?? own[0], zone = (sheets.length > 0 ? front : back)[use.element];
      const point = regular ? nodal(zones.at(-1)!) : shifted(use, zone);
      unknownOf[components * index + component] = equations.push({ point, component }) - 1;
    }
  });
  return { components, values, fluxes, stateSize, unknownOf, points, equations };
}
