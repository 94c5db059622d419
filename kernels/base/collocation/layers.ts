import { STRIDE, type Surface } from "../elements.ts";
import { ElementIntegrator, type Source } from "./element_integrator.ts";
import type { Kernel } from "./green.ts";
import type { Space } from "./spaces.ts";

/**
 * A surface with the functions of its value and flux. A state holds their coefficients: component i of value function
 * a at `components` a + i, and then the fluxes in the same way.
 */
export interface Layers {
  surface: Surface;
  values: Space;
  fluxes: Space;
  /**
   * For each element: 1 if its normal points out of the region, -1 if into it, 0 to leave it out. Flux is always that
   * along the element's own normal. All are 1 by default.
   */
  signs?: ArrayLike<number>;
}

/** The matrix that takes a state to the integral of (single . flux - double . value): `kernel.rows` rows a source. */
export function layerMatrix(layers: Layers, kernel: Kernel, sources: Source[], tolerance?: number): Float64Array {
  const { surface, values, fluxes, signs } = layers, { rows, columns } = kernel;
  const width = columns * (values.count + fluxes.count), matrix = new Float64Array(rows * sources.length * width);
  const integrator = new ElementIntegrator(surface, kernel, tolerance);
  const scatter = (space: Space, e: number, blocks: Float64Array, start: number, factor: number): void => {
    for (let a = 0, count = space.bases[e]?.nodes.length ?? 0; a < count; a++) {
      const index = space.indices[STRIDE * e + a];
      for (let i = 0, from = a * rows * columns; i < rows && index >= 0; i++) {
        for (let j = 0, to = start + i * width + columns * index; j < columns; j++) {
          matrix[to + j] += factor * blocks[from++];
        }
      }
    }
  };
  for (let e = 0; e < surface.kinds.length; e++) {
    const sign = signs?.[e] ?? 1, basis = values.bases[e];
    if (sign === 0 || !basis) continue;
    integrator.load(e, basis, fluxes.bases[e], sign);
    for (let s = 0; s < sources.length; s++) {
      integrator.integrate(sources[s]);
      scatter(values, e, integrator.double, rows * s * width, -1);
      scatter(fluxes, e, integrator.single, rows * s * width + columns * values.count, sign);
    }
  }
  return matrix;
}
