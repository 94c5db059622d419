/** Stress on the boundary of an elastic zone. */
import { acoustic, type Stiffness, stressFrom } from "../anisotropy/stiffness.ts";
import { solveSmall } from "../dense/small.ts";
import { Patch, STRIDE } from "../elements.ts";
import { contract, minus, plus, type Vector, vectorAt } from "../vector.ts";
import type { Place } from "./element_integrator.ts";
import type { Layers } from "./layers.ts";
import { shapeGradients } from "./node_gradient.ts";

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

/** The slopes of the displacement along one element. */
export function surfaceGradient({ surface, values }: Layers, state: Float64Array, { element, u, v }: Place): Gradient {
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
