import { evaluate, Patch, STRIDE, type Surface } from "./elements.ts";
import { surfaceRule } from "./gauss.ts";
import { KIND } from "./mesh.ts";

/** The unit disc in the plane z = 0, of which every built-in crack is an affine image. */
export interface Disc extends Surface {
  /** Laid out as `nodes`: the number of each node among those off the front, or -1. */
  carriers: Int32Array;
  carrierCount: number;
  /** The area of the elements, and the integral over them of each carrier's function. */
  area: number;
  weights: Float64Array;
}

/** The radius of the core, and of the inner edge of the front elements, when there are two rings. */
const CORE_RADIUS = 0.56, FRONT_RING_RADIUS = 0.84;
/** How far the core's outline is bent from a square towards a circle. */
const ROUNDNESS = 0.6;

const discs: Disc[] = [];

/**
 * Eight-node elements: a core of 4 r x 4 r, and 2 r rings of 16 r, for refinement r. The last ring has its
 * middle nodes at the quarter points, so that the opening grows as the square root of the distance from the front.
 */
export function referenceDisc(refinement: number): Disc {
  return discs[refinement] ??= withWeights(buildDisc(refinement));
}

function withWeights(disc: Omit<Disc, "area" | "weights">): Disc {
  const patch = new Patch(), weights = new Float64Array(disc.carrierCount);
  let area = 0;
  for (let e = 0; e < disc.kinds.length; e++) {
    const { functions, nodeCount } = patch.load(disc, e).shape;
    patch.integrate(surfaceRule(4, 5), (u, v, share) => {
      area += share;
      for (let a = 0; a < nodeCount; a++) {
        const carrier = disc.carriers[STRIDE * e + a];
        if (carrier >= 0) weights[carrier] += share * evaluate(functions, a, u, v);
      }
    });
  }
  return { ...disc, area, weights };
}

function buildDisc(refinement: number): Omit<Disc, "area" | "weights"> {
  // Nodes sit on a lattice of half steps, in which ring k is the square of half-width core + k.
  const core = 4 * refinement, rings = 4 * refinement, outline = core + rings;
  const coordinates: number[] = [], nodes: number[] = [], carriers: number[] = [], known = new Map<string, number[]>();
  let carrierCount = 0;
  const place = (i: number, j: number, ring: number): [number, number] => {
    const s = i / core,
      t = j / core,
      bend = (a: number, b: number): number => a * ((1 - ROUNDNESS) * 0.9 + ROUNDNESS * Math.sqrt(1 - b * b / 2));
    const inner: [number, number] = [CORE_RADIUS * bend(s, t), CORE_RADIUS * bend(t, s)];
    if (ring === 0) return inner;
    const angle = Math.abs(i) === core ? Math.atan2(0, i) + Math.PI / 4 * t * s : Math.PI / 2 * t - Math.PI / 4 * s * t;
    const radiusOf = (k: number): number => {
      const depth = 1 - k / rings, last = 2 * (1 - FRONT_RING_RADIUS);
      return 1 - depth * (last + (2 * depth - 1) * Math.max(0, 1 - CORE_RADIUS - last) * (depth > 0.5 ? 1 : 0));
    };
    const at = (k: number): [number, number] => {
      const blend = Math.min(1, 2 * k / rings), radius = radiusOf(k);
      const scale = (1 - blend) * radius / CORE_RADIUS;
      return [scale * inner[0] + blend * radius * Math.cos(angle), scale * inner[1] + blend * radius * Math.sin(angle)];
    };
    // A front element collapses evenly along the front only if its two arcs bulge alike.
    if (ring === rings - 2 && (i + j) % 2 !== 0) {
      const radius = radiusOf(ring) + (1 - radiusOf(ring)) * (1 - Math.cos(Math.PI / (4 * core)));
      return [radius * Math.cos(angle), radius * Math.sin(angle)];
    }
    if (ring % 2 === 0) return at(ring);
    const share = ring === rings - 1 ? 0.75 : 0.5, [a, b] = [at(ring - 1), at(ring + 1)];
    return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
  };
  const addElement = (lattice: (a: number, b: number) => [number, number, number]): void => {
    for (const [a, b] of [[0, 0], [2, 0], [2, 2], [0, 2], [1, 0], [2, 1], [1, 2], [0, 1]]) {
      const [i, j, ring] = lattice(a, b), key = `${i} ${j} ${ring}`;
      if (!known.has(key)) {
        known.set(key, [
          coordinates.push(...place(i, j, ring), 0) / 3 - 1,
          core + ring === outline ? -1 : carrierCount++,
        ]);
      }
      nodes.push(known.get(key)![0]);
      carriers.push(known.get(key)![1]);
    }
    nodes.push(-1);
    carriers.push(-1);
  };
  for (let j = -core; j < core; j += 2) for (let i = -core; i < core; i += 2) addElement((a, b) => [i + a, j + b, 0]);
  for (let ring = 0; ring < rings; ring += 2) {
    for (const [c, s] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) {
      for (let k = -core; k < core; k += 2) {
        addElement((a, b) => [c * core - s * (k + b), s * core + c * (k + b), ring + a]);
      }
    }
  }
  return {
    coordinates: Float64Array.from(coordinates),
    kinds: new Uint8Array(nodes.length / STRIDE).fill(KIND.quad8),
    nodes: Int32Array.from(nodes),
    carriers: Int32Array.from(carriers),
    carrierCount,
  };
}
