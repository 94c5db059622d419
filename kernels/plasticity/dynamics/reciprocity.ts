/**
 * Inertia by dual reciprocity. A body force b, given at the nodes of the cells, is interpolated by functions whose
 * displacements are known, so that its volume integral turns into integrals over the boundary with static kernels.
 */
import { addScaled, innerProduct } from "../../base/arrays.ts";
import { factorLu, multiply, multiplyVector, solveLu } from "../../base/dense/general.ts";
import { type PlaneOperator, type Point, stressOf, tractionOf } from "../../base/plane/mod.ts";
import { ParticularSolutions } from "./particular.ts";

/** The interpolation: the coefficient of each function for a unit value at each centre. */
function interpolation(solutions: ParticularSolutions): Float64Array {
  const { count, centres } = solutions, matrix = new Float64Array(count * count), n = centres.length;
  centres.forEach(([x, y], k) => {
    // The coefficients of the distances are orthogonal to the polynomials.
    for (let m = 0; m < count; m++) matrix[k * count + m] = matrix[m * count + k] = solutions.force(m, x, y);
  });
  return solveLu(
    factorLu(count, matrix),
    new Float64Array(count * n).map((_, at) => +(at % (n + 1) === 0 && at < n * n)),
  );
}

/**
 * A "deflection" is the displacement of the nodes, followed by the work of the unbalanced load on each rigid motion
 * that no condition prevents. The static operator leaves those motions out, and inertia decides them.
 */
export class Reciprocity {
  /** Rows of a deflection. */
  readonly size: number;
  /** The deflection for a unit body force at each node and component. */
  readonly flexibility: Float64Array;
  /** For each free motion: its work on prescribed tractions, and its displacement of the nodes. */
  #works: Float64Array[];
  #motions: Float64Array[];

  /** `rows` takes a state of the boundary to its part of the displacement of the nodes. */
  constructor(private operator: PlaneOperator, private rows: Float64Array, nodes: Point[]) {
    const { kernels: [kernel], model, width, motions, slots: { list, held } } = operator, n = 2 * nodes.length;
    const solutions = new ParticularSolutions(nodes, model.length, kernel.stiffness[1], kernel.stiffness[15]);
    // Works are scaled to displacements, for the sake of pivoting.
    this.#works = motions.map(({ values }) =>
      values.map((value, k) =>
        held[list[k >> 1].element] >> k % 2 & 1 ? 0 : value * list[k >> 1].weight / kernel.stiffness[15]
      )
    );
    this.#motions = motions.map(({ at }) => Float64Array.from(nodes.flatMap(([x, y]) => at(x, y))));
    this.size = n + motions.length, this.flexibility = new Float64Array(this.size * n);
    const layers = new Float64Array(2 * list.length * width),
      coefficients = interpolation(solutions),
      { count } = solutions;
    list.forEach((_, slot) => layers.set(operator.collocate(0, slot), 2 * slot * width));
    for (let j = 0; j < 2; j++) {
      const states = new Float64Array(width * count), deflections = new Float64Array(this.size * count);
      for (let m = 0; m < count; m++) {
        list.forEach((slot, k) => {
          const motion = solutions.motion(m, j, slot.x, slot.y), traction = tractionOf(stressOf(kernel, motion), slot);
          for (let i = 0; i < 2; i++) {
            states[(4 * k + i) * count + m] = motion[i], states[(4 * k + 2 + i) * count + m] = traction[i];
            this.#works.forEach((work, r) => deflections[(n + r) * count + m] -= work[2 * k + i] * traction[i]);
          }
        });
        nodes.forEach(([x, y], k) => {
          const motion = solutions.motion(m, j, x, y);
          deflections[2 * k * count + m] = motion[0], deflections[(2 * k + 1) * count + m] = motion[1];
        });
      }
      // The volume integral of U f is the known displacement less its own integrals over the boundary.
      const incident = multiply(2 * list.length, width, count, layers, states).map((value, at) => {
        const row = Math.floor(at / count);
        return states[(2 * row - row % 2) * count + at % count] / 2 - value;
      });
      const responses = operator.respond(incident, count);
      addScaled(responses, -1, states);
      addScaled(deflections.subarray(0, n * count), 1, multiply(n, width, count, rows, responses));
      multiply(this.size, count, nodes.length, deflections, coefficients).forEach((value, at) =>
        this.flexibility[2 * at + j] = value
      );
    }
  }

  /** The deflection of the elastic body without inertia, for the prescribed values of each slot. */
  deflection(known: Float64Array): Float64Array {
    const nodal = multiplyVector(this.rows, this.operator.solve(known).state);
    return Float64Array.from([...nodal, ...this.#works.map((work) => innerProduct(work, known))]);
  }

  /** Returns the map from a deflection, or its nodal part, to the displacement u when the body force -spring u is added. */
  withSprings(spring: number): (deflection: Float64Array) => Float64Array {
    const { size, flexibility } = this, n = size - this.#motions.length, matrix = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < n; j++) matrix[i * size + j] = +(i === j) + spring * flexibility[i * n + j];
      this.#motions.forEach((motion, r) => matrix[i * size + n + r] = i < n ? -motion[i] : 0);
    }
    const factors = factorLu(size, matrix);
    return (deflection) => {
      const right = new Float64Array(size);
      right.set(deflection);
      return solveLu(factors, right).subarray(0, n);
    };
  }
}
