/** Stress on the boundary of an elastic zone. */
import { acoustic, FIRST, SECOND, type Stiffness, stressFrom } from "../anisotropy/stiffness.ts";
import { solveSmall } from "../dense/small.ts";
import { multiplyVector } from "../dense/general.ts";
import { Patch, SHAPES, STRIDE } from "../elements.ts";
import { contract, dot, minus, plus, type Symmetric, type Vector, vectorAt } from "../vector.ts";
import type { Place, Source } from "./element_integrator.ts";
import type { Kernel } from "./green.ts";
import { layerMatrix, type Layers } from "./layers.ts";
import { gradientMoments, shapeGradients } from "./node_gradient.ts";
import { separateSpace } from "./spaces.ts";

/** d u_i / d x_l at 3 i + l. */
export type Gradient = Float64Array;

const patch = new Patch(), shapes = new Float64Array(STRIDE);

/** The displacement and the traction of a state at a point of an element. */
export function stateAt({ values, fluxes }: Layers, state: Float64Array, { element, u, v }: Place): [Vector, Vector] {
  return [values, fluxes].map(({ bases, indices }, k) => {
    bases[element]?.evaluate(u, v, shapes);
    return (bases[element]?.nodes ?? []).reduce((sum: Vector, _, a) => {
      const index = indices[STRIDE * element + a];
      return index < 0 ? sum : plus(sum, vectorAt(state, k * values.count + index), shapes[a]);
    }, [0, 0, 0]);
  }) as [Vector, Vector];
}

function surfaceGradient({ surface, values }: Layers, state: Float64Array, { element, u, v }: Place): Gradient {
  const gradient = new Float64Array(9);
  shapeGradients(patch.load(surface, element), u, v).forEach((slope, a) => {
    const own = vectorAt(state, values.indices[STRIDE * element + a]);
    for (let k = 0; k < 9; k++) gradient[k] += own[Math.floor(k / 3)] * slope[k % 3];
  });
  return gradient;
}

/** The whole gradient at a point of one element: its own slopes along the surface, and across it what the traction needs. */
export function recoverGradient(layers: Layers, c: Stiffness, state: Float64Array, place: Place): Gradient {
  const gradient = surfaceGradient(layers, state, place), n = patch.normal;
  const across = solveSmall(
    3,
    acoustic(c, n, n),
    minus(stateAt(layers, state, place)[1], contract(stressFrom(c, gradient), n)),
  );
  return gradient.map((value, k) => value + across[Math.floor(k / 3)] * n[k % 3]);
}

/** What `cornerStresses` needs to know of a zone. */
export interface ElasticZone {
  layers: Layers;
  /** Elements from this one on are cracks. */
  boundaryCount: number;
  stiffness: Stiffness;
  kernel: Kernel;
  /** The stress at infinity, if the zone is unbounded. */
  remote?: Symmetric;
}

/** Corners whose rows are held at once. */
const CHUNK = 64;

/**
 * The one stress at each of some nodes where faces meet, from the hypersingular equation. The fields next to the node
 * are made to agree with an unknown gradient G. Taking away the linear field of G, which solves the equation too,
 * accounts for the free terms at any corner, and leaves six equations for the strain. Each source needs its `scale`.
 */
export function cornerStresses(zone: ElasticZone, state: Float64Array, corners: Source[]): Symmetric[] {
  const { layers: given, boundaryCount, stiffness, kernel, remote } = zone, { surface, values, signs } = given;
  const layers = {
    ...given,
    fluxes: separateSpace(values.bases.map((basis, e) => e < boundaryCount ? basis : undefined)),
  };
  const size = 3 * (values.count + layers.fluxes.count), whole = new Float64Array(size);
  const positions = new Map<number, Vector>(), normals = new Map<number, Vector>();
  const fluxAt = (element: number, a: number): number => values.count + layers.fluxes.indices[STRIDE * element + a];
  whole.set(state.subarray(0, 3 * values.count));
  for (let element = 0; element < boundaryCount; element++) {
    if (signs?.[element] === 0) continue;
    SHAPES[surface.kinds[element]].nodes.forEach(([u, v], a) => {
      const { position, normal } = patch.load(surface, element).at(u, v), middle = 1 / (6 - patch.shape.corners);
      positions.set(values.indices[STRIDE * element + a], [...position]);
      patch.at(u + 1e-6 * (middle - u), v + 1e-6 * (middle - v));
      normals.set(fluxAt(element, a), [...normal]);
      whole.set(stateAt(given, state, { element, u, v })[1], 3 * fluxAt(element, a));
    });
  }
  const solve = (corner: Source, rows: Float64Array): Symmetric => {
    const places = corner.places!,
      origin = stateAt(given, state, places[0])[0],
      moments = gradientMoments(layers, kernel, corner);
    const slopes = places.map((place) => surfaceGradient(given, state, place));
    const residual = (G: Gradient): Float64Array => {
      const rest = whole.slice(), stress = stressFrom(stiffness, G);
      for (const [index, y] of positions) {
        for (let k = 0; k < 9; k++) {
          rest[3 * index + Math.floor(k / 3)] -= G[k] * (y[k % 3] - corner.position[k % 3]) +
            origin[Math.floor(k / 3)] / 3;
        }
      }
      for (const [index, n] of normals) contract(stress, n).forEach((t, i) => rest[3 * index + i] -= t);
      for (const { element, node } of moments) rest.fill(0, 3 * fluxAt(element, node), 3 * fluxAt(element, node) + 3);
      // Only the slopes along each element change. The rest of G would add a bulge where the element is curved.
      const changes = moments.map(({ element, node }, e) => {
        const n = normals.get(fluxAt(element, node))!;
        return G.map((value, k) => value - dot(vectorAt(G, Math.floor(k / 3)), n) * n[k % 3] - slopes[e][k]);
      });
      return multiplyVector(rows, rest).map((sum, p) => {
        moments.forEach(({ integrals }, e) =>
          changes[e].forEach((value, k) => sum -= integrals[18 * (k % 3) + 3 * p + Math.floor(k / 3)] * value)
        );
        return remote ? sum + remote[p] - stress[p] : sum;
      });
    };
    const guess = new Float64Array(9);
    for (const place of places) {
      recoverGradient(given, stiffness, state, place).forEach((value, k) => guess[k] += value / places.length);
    }
    const strained = (strain: ArrayLike<number>): Gradient => {
      const G = guess.slice();
      FIRST.forEach((i, p) => (G[3 * i + SECOND[p]] += strain[p], G[3 * SECOND[p] + i] += strain[p]));
      return G;
    };
    const start = residual(guess), step = Math.hypot(...guess) || 1;
    const columns = FIRST.map((_, q) => residual(strained(FIRST.map((_, p) => p === q ? step : 0))));
    const jacobian = FIRST.flatMap((_, p) => columns.map((column) => (start[p] - column[p]) / step));
    return stressFrom(stiffness, strained(solveSmall(6, jacobian, start)));
  };
  const stresses: Symmetric[] = [];
  for (let first = 0; first < corners.length; first += CHUNK) {
    const chunk = corners.slice(first, first + CHUNK), rows = layerMatrix(layers, kernel, chunk);
    chunk.forEach((corner, k) => stresses.push(solve(corner, rows.subarray(6 * k * size, 6 * (k + 1) * size))));
  }
  return stresses;
}
