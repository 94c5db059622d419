/**
 * The one stress at a boundary node, from the hypersingular equation. The fields next to the node are interpolated again
 * to agree with an unknown gradient G. Taking away the linear field of G, which solves the equation too, accounts for
 * the free terms at any corner and curvature, and leaves six equations for the strain. The rotation is the elements' own.
 */
import { FIRST, SECOND, type Stiffness, stressFrom } from "../base/anisotropy/stiffness.ts";
import { addScaled } from "../base/arrays.ts";
import { type Kernel, layerMatrix, type Layers, separateSpace, type Source } from "../base/collocation/mod.ts";
import { gradientMoments } from "../base/collocation/node_gradient.ts";
import { type Gradient, recoverGradient, stateAt, surfaceGradient } from "../base/collocation/recovery.ts";
import { multiplyVector } from "../base/dense/general.ts";
import { solveSmall } from "../base/dense/small.ts";
import { Patch, SHAPES, STRIDE } from "../base/elements.ts";
import { contract, dot, minus, type Symmetric, type Vector, vectorAt } from "../base/vector.ts";

export interface ElasticZone {
  layers: Layers;
  /** Elements from this one on are cracks. */
  boundaryCount: number;
  unbounded: boolean;
  stiffness: Stiffness;
  /** The kernel of stress. */
  kernel: Kernel;
}

/** The stress at a node is `near` of the state, plus `gain` of (`far` times the state, plus the remote stress). */
export interface NodeStress {
  /** Six rows as long as a state. */
  far: Float64Array;
  gain(integrals: ArrayLike<number>): Symmetric;
  /** It is linear, and reads only the elements at the node. */
  near(state: Float64Array): Symmetric;
}

/** Nodes whose rows are held at once. */
const CHUNK = 64;

/** The zone's layers with a flux on every boundary element, as a linear field has, and that field's nodal geometry. */
function withAllFluxes({ layers: given, boundaryCount }: ElasticZone): {
  layers: Layers;
  positions: Map<number, Vector>;
  normals: Map<number, Vector>;
} {
  const { surface, values, signs } = given, patch = new Patch();
  const fluxes = separateSpace(values.bases.map((basis, e) => e < boundaryCount ? basis : undefined));
  const positions = new Map<number, Vector>(), normals = new Map<number, Vector>();
  for (let element = 0; element < boundaryCount; element++) {
    if (signs?.[element] === 0) continue;
    SHAPES[surface.kinds[element]].nodes.forEach(([u, v], a) => {
      const { position, normal } = patch.load(surface, element).at(u, v), middle = 1 / (6 - patch.shape.corners);
      positions.set(values.indices[STRIDE * element + a], [...position]);
      patch.at(u + 1e-6 * (middle - u), v + 1e-6 * (middle - v));
      normals.set(values.count + fluxes.indices[STRIDE * element + a], [...normal]);
    });
  }
  return { layers: { ...given, fluxes }, positions, normals };
}

/** Each source needs its `scale`. Without `reinterpolate`, the integrals at a node have no limit, and the stress is wrong. */
export function* nodeStresses(zone: ElasticZone, sources: Source[], reinterpolate = true): Generator<NodeStress> {
  const { layers: given, unbounded, stiffness, kernel } = zone, { values } = given;
  const { layers, positions, normals } = withAllFluxes(zone);
  const [size, stateSize] = [layers, given].map(({ fluxes }) => 3 * (values.count + fluxes.count));
  const fluxAt = (slot: number): number => values.count + layers.fluxes.indices[slot];
  const stressAt = (source: Source, rows: Float64Array): NodeStress => {
    const places = source.places!, moments = reinterpolate ? gradientMoments(layers, kernel, source) : [];
    const own = moments.map(({ element, node }) => fluxAt(STRIDE * element + node));
    // The node's own tractions are those of G, and so leave with its linear field.
    for (let p = 0; p < 6; p++) for (const index of own) rows.fill(0, p * size + 3 * index, p * size + 3 * index + 3);
    const addMoments = (sums: Float64Array, slopesOf: (e: number) => Gradient): Float64Array => {
      moments.forEach(({ integrals }, e) =>
        slopesOf(e).forEach((value, k) => {
          for (let p = 0; p < 6; p++) sums[p] += integrals[18 * (k % 3) + 3 * p + Math.floor(k / 3)] * value;
        })
      );
      return sums;
    };
    /** The integrals of the field that is `origin` at the node and has the gradient G. */
    const linear = (origin: Vector, G: Gradient): Float64Array => {
      const field = new Float64Array(size), stress = stressFrom(stiffness, G);
      for (const [index, y] of positions) {
        const offset = minus(y, source.position);
        for (let i = 0; i < 3; i++) field[3 * index + i] = origin[i] + dot(vectorAt(G, i), offset);
      }
      for (const [index, n] of normals) field.set(contract(stress, n), 3 * index);
      // Only the slopes along each element change. The rest of G would add a bulge where the element is curved.
      const sums = addMoments(multiplyVector(rows, field), (e) => {
        const n = normals.get(own[e])!;
        return G.map((value, k) => value - dot(vectorAt(G, Math.floor(k / 3)), n) * n[k % 3]);
      });
      return unbounded ? sums.map((sum, p) => sum + stress[p]) : sums;
    };
    const columns = Array.from({ length: 12 }, (_, k) => {
      const unit = new Float64Array(12).fill(1, k, k + 1);
      return linear(vectorAt(unit, 3), unit.subarray(0, 9));
    });
    const jacobian = FIRST.flatMap((_, p) =>
      FIRST.map((i, q) => columns[3 * i + SECOND[q]][p] + columns[3 * SECOND[q] + i][p])
    );
    const gain = (integrals: ArrayLike<number>): Symmetric => {
      const strain = solveSmall(6, jacobian, integrals), G = new Float64Array(9);
      FIRST.forEach((i, p) => (G[3 * i + SECOND[p]] += strain[p], G[3 * SECOND[p] + i] += strain[p]));
      return stressFrom(stiffness, G);
    };
    const near = (state: Float64Array): Symmetric => {
      const guess = new Float64Array(9);
      for (const place of places) addScaled(guess, 1 / places.length, recoverGradient(given, stiffness, state, place));
      const sums = addMoments(new Float64Array(6), (e) => surfaceGradient(given, state, places[e]));
      [...guess, ...stateAt(given, state, places[0])[0]].forEach((value, k) => addScaled(sums, -value, columns[k]));
      const change = gain(sums);
      return stressFrom(stiffness, guess).map((value, p) => value + change[p]) as Symmetric;
    };
    const far = new Float64Array(6 * stateSize);
    for (let p = 0; p < 6; p++) {
      far.set(rows.subarray(p * size, p * size + 3 * values.count), p * stateSize);
      given.fluxes.indices.forEach((index, slot) => {
        for (let i = 0; i < 3 && index >= 0; i++) {
          far[p * stateSize + 3 * (values.count + index) + i] = rows[p * size + 3 * fluxAt(slot) + i];
        }
      });
    }
    return { far, gain, near };
  };
  for (let first = 0; first < sources.length; first += CHUNK) {
    const chunk = sources.slice(first, first + CHUNK), rows = layerMatrix(layers, kernel, chunk);
    for (const [k, source] of chunk.entries()) yield stressAt(source, rows.subarray(6 * k * size, 6 * (k + 1) * size));
  }
}
