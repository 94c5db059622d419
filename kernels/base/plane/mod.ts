/** Plane and axisymmetric bodies: line models, conditions, kernels, quadrature and static collocation. */
export { anisotropicKernel, characteristicRoots } from "./anisotropic_kernel.ts";
export { PlaneConditions, selectOuterLines } from "./conditions.ts";
export { kelvinKernel, type PlaneKernel } from "./kernel.ts";
export { elementsOfZone, Line, type LineModel, lineShape, linesOf, type PlaneCrack } from "./line.ts";
export { LineRule } from "./line_rule.ts";
export { PlaneLocator, type Site } from "./locate.ts";
export { planeCompliance, planeKernel, zoneKernels } from "./materials.ts";
export { buildLineModel } from "./model.ts";
export { type CollocationPoint, PlaneOperator } from "./operator.ts";
export { MOTION_SIZE, strainOf, stressOf, tractionOf } from "./representation.ts";
export { ringKernel, ringMoments } from "./ring_kernel.ts";
export type * from "./specs.ts";
