/** Stress intensity factors, from the opening at each tip. */
import { multiplyVector } from "../base/dense/general.ts";
import { gaussRule } from "../base/gauss.ts";
import {
  type Line,
  type PlaneCrack,
  type PlaneKernel,
  type PlaneOperator,
  stressOf,
  tractionOf,
} from "../base/plane/mod.ts";

export const FRONT_COLUMNS = ["crack", "x", "y", "K1", "K2", "G"];
export const CRACK_COLUMNS = ["crack", "area", "volume", "K1_min", "K1_max", "K2_abs_max", "G_max"];

/** Limits at a tip are taken this share of an element away from it. */
const NEAR_TIP = 1e-8;

/**
 * The Barnett-Lothe tensor L. An opening w on a length ds of a straight line causes the traction L w ds / (2 pi s^2)
 * at a distance s along it. In an isotropic solid, L is half the plane modulus.
 */
function energyTensor(operator: PlaneOperator, kernel: PlaneKernel, line: Line): number[] {
  const values = new Float64Array(36), s = NEAR_TIP * line.length, radius = operator.radius(line.x);
  kernel.gradient(-s * line.ny, s * line.nx, line.x, values.subarray(12));
  return [0, 1].flatMap((j) => {
    const motion = [0, 6, 12, 18, 24, 30].map((at) => tractionOf([...values.subarray(at + 2, at + 6)], line)[j]);
    return tractionOf(stressOf(kernel, motion, radius), line).map((value) => 2 * Math.PI * s * s * value);
  });
}

export function openingAt({ slots }: PlaneOperator, state: Float64Array, element: number, u: number): number[] {
  return [0, 1].map((i) =>
    slots.blend(element, u).reduce((sum, [slot, share]) => sum + share * state[4 * slot + i], 0)
  );
}

/**
 * x, y, K1, K2 and G of each tip of a crack. At a distance r behind a tip the opening is sqrt(8 r / pi) L^-1 k, and
 * G = k . L^-1 k / 2. K2 is the shear stress's factor in right-handed axes whose first points ahead of the tip.
 */
export function tipsOf(operator: PlaneOperator, state: Float64Array, crack: PlaneCrack): number[][] {
  return [0, 1].filter((end) => crack.tips[end]).map((end) => {
    const element = end ? crack.endElement - 1 : crack.firstElement, line = operator.slots.lines[element].at(end);
    const tensor = energyTensor(operator, operator.kernels[operator.model.back[element]], line);
    const scale = Math.sqrt(Math.PI / (8 * NEAR_TIP * line.jacobian)), { x, y, nx, ny } = line;
    const opening = openingAt(operator, state, element, Math.abs(end - NEAR_TIP)).map((value) => scale * value);
    const [kx, ky] = multiplyVector(Float64Array.from(tensor), opening);
    return [x, y, kx * nx + ky * ny, kx * ny - ky * nx, (kx * opening[0] + ky * opening[1]) / 2];
  });
}

/** The area of one face and the integral of the normal opening: per unit thickness, or round the whole ring. */
export function measureCrack(operator: PlaneOperator, state: Float64Array, crack: PlaneCrack): [number, number] {
  const { points, weights } = gaussRule(8), sums: [number, number] = [0, 0];
  for (let e = crack.firstElement; e < crack.endElement; e++) {
    // u = sin^2 takes out a square root at either end.
    points.forEach((w, k) => {
      const u = Math.sin(Math.PI * w / 2) ** 2, { x, nx, ny, jacobian } = operator.slots.lines[e].at(u);
      const area = weights[k] * Math.PI / 2 * Math.sin(Math.PI * w) * jacobian *
        (operator.model.axisymmetric ? 2 * Math.PI * x : 1);
      const [wx, wy] = openingAt(operator, state, e, u);
      sums[0] += area, sums[1] += area * (wx * nx + wy * ny);
    });
  }
  return sums;
}
