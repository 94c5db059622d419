/** The unknowns, prescribed values and collocation equations of the boundary methods. */
import type { Line, Point } from "../../base/plane/mod.ts";
import { TimedConditions } from "../../base/transient/conditions.ts";
import type { Stresses } from "../../base/transient/blow_up.ts";
import type { Body } from "../body.ts";
import type { Instant } from "../convolution/march.ts";
import type { Loading } from "../loading.ts";
import type { Target } from "./row_weights.ts";
import { CONSTANT_NODES, NO_SIGNAL, positionAt, QUADRATIC_NODES, type SourceElement } from "./source_element.ts";
import { type Layer, tractionRows } from "./wave_kernel.ts";

/** From the user's units to the kernel's. Stresses stay as they are, and a displacement becomes a stress too. */
export class Units {
  /** cL / cT, and Kolosov's constant. */
  readonly speed: number;
  readonly kappa: number;
  /** How far the shear wave runs in a step. */
  readonly length: number;
  /** The user's displacement, and its gradient, for a unit of the kernel's. */
  readonly displacement: number;
  readonly gradient: number;

  constructor({ medium: { stiffness, density } }: Body, timeStep: number, private origin: Point) {
    const shear = stiffness[8], ratio = stiffness[0] / shear;
    this.speed = Math.sqrt(ratio), this.kappa = (ratio + 1) / (ratio - 1);
    this.length = timeStep * Math.sqrt(shear / density);
    this.displacement = this.length / shear, this.gradient = 1 / shear;
  }

  inward([x, y]: Point): Point {
    return [(x - this.origin[0]) / this.length, (y - this.origin[1]) / this.length];
  }

  outward([x, y]: Point): Point {
    return [this.origin[0] + x * this.length, this.origin[1] + y * this.length];
  }
}

/** A collocation point, in the user's coordinates. `crack` is the entry of `cracks` that it lies on, or -1. */
export type Node = Pick<Line, "x" | "y" | "nx" | "ny"> & { element: number; s: number; crack: number };

/**
 * Node k has the unknowns and equations 2 k and 2 k + 1. On a crack, the unknown is the opening and the equation that
 * of traction. On a boundary, the unknown is whichever of displacement and traction is not prescribed, and the
 * equation is u / 2 = field + incident displacement or, in the traction method, t / 2 = traction of those.
 */
export class BoundaryEquations {
  readonly elements: SourceElement[] = [];
  readonly nodes: Node[] = [];
  readonly targets: Target[] = [];
  readonly unknowns: number;
  /** Whether each signal is a displacement. */
  #moves: boolean[] = [];
  #prescribed: ((step: number) => number)[] = [];

  constructor(body: Body, private loading: Loading, private units: Units) {
    const { source: { problem }, model, lines } = body, { conditions: specs = [] } = problem;
    const conditions = new TimedConditions(
      body.mesh,
      model,
      specs,
      (k) => loading.history(specs[k].history, `conditions[${k + 1}]`),
    );
    const constant = problem.method === "traction";
    const nodes = constant ? CONSTANT_NODES : QUADRATIC_NODES, linear = problem.traction_shape === "linear";
    this.unknowns = 2 * nodes.length * lines.length;
    lines.forEach((line, e) => {
      const scale = 1 / units.length, none = (): number[] => new Array(2 * nodes.length).fill(NO_SIGNAL);
      const element: SourceElement = {
        middle: units.inward([line.at(0.5).x, line.y]),
        half: [scale * (line.bx + line.cx) / 2, scale * (line.by + line.cy) / 2],
        bend: [scale * line.cx / 4, scale * line.cy / 4],
        nodes,
        tips: [],
        signals: { displacementRamp: none(), tractionStep: none(), tractionRamp: none() },
      };
      const crack = model.cracks.find(({ firstElement, endElement }) => e >= firstElement && e < endElement);
      // Round a fixed inclusion the traction equation rings with the modes of the missing material, and blows up.
      const byTraction = crack !== undefined || (constant && !(model.zones[0].unbounded && conditions.held[e] === 3));
      this.elements.push(element);
      nodes.forEach((s, a) => {
        const { x, y, nx, ny } = line.at((1 + s) / 2),
          node = { x, y, nx, ny, element: e, s, crack: crack?.source ?? -1 };
        for (let i = 0; i < 2; i++) this.#addSignals(node, i, 2 * a + i, conditions, linear && byTraction);
        this.nodes.push(node), this.#addTarget(node, a, byTraction);
      });
    });
  }

  get signals(): number {
    return this.unknowns + this.#prescribed.length;
  }

  #addSignals(node: Node, i: number, slot: number, conditions: TimedConditions, linear: boolean): void {
    const { element: e } = node, { signals } = this.elements[e], { timeStep } = this.loading;
    const held = conditions.held[e] >> i & 1, unknown = 2 * this.nodes.length + i;
    signals[!held ? "displacementRamp" : linear ? "tractionRamp" : "tractionStep"][slot] = unknown;
    this.#moves[unknown] = !held;
    if (conditions.isZero(e, i)) return;
    const at = (step: number, from = step): number => conditions.valueAt(e, node, i, step * timeStep, from * timeStep);
    const prescribe = (layer: Layer, value: (step: number) => number): void => {
      this.#moves[signals[layer][slot] = this.signals] = layer === "displacementRamp";
      this.#prescribed.push(value);
    };
    if (held) return prescribe("displacementRamp", (step) => at(step) / this.units.displacement);
    if (!linear) return prescribe("tractionStep", (step) => at(step, step - 1));
    // Linear shapes start from zero, so a load that starts with a jump keeps that as a step.
    const jump = at(0);
    prescribe("tractionRamp", (step) => at(step) - jump);
    if (jump !== 0) prescribe("tractionStep", () => jump);
  }

  #addTarget({ element: e, s, nx, ny }: Node, a: number, byTraction: boolean): void {
    const element = this.elements[e];
    const halved: Layer[] = byTraction ? ["tractionStep", "tractionRamp"] : ["displacementRamp"];
    this.targets.push({
      position: positionAt(element, s),
      gradient: byTraction ? tractionRows(this.units.speed, [nx, ny]) : undefined,
      own: { element: e, s },
      local: halved.flatMap((layer): Target["local"] => [
        [element.signals[layer][2 * a], -0.5, 0],
        [element.signals[layer][2 * a + 1], 0, -0.5],
      ]),
    });
  }

  prescribed(step: number): Float64Array {
    return Float64Array.from(this.#prescribed, (value) => value(step));
  }

  /** What the incident waves and the loads on cracks add to each equation. */
  forcing(step: number): Float64Array {
    const { loading, units } = this, time = step * loading.timeStep, values = new Float64Array(this.unknowns);
    this.nodes.forEach(({ x, y, nx, ny, crack }, k) => {
      if (crack >= 0) {
        const [pressure, shear] = loading.onCrack(crack, [x, y], [-ny, nx], step);
        values.set([pressure * nx + shear * ny, pressure * ny - shear * nx], 2 * k);
      } else if (this.targets[k].gradient) {
        values.set(loading.waves.traction([x, y], [nx, ny], time - loading.timeStep, time), 2 * k);
      } else values.set(loading.waves.displacement([x, y], time).map((u) => u / units.displacement), 2 * k);
    });
    return values;
  }

  stresses(step: number, before: Instant, now: Instant): Stresses {
    const { loading, units, unknowns } = this, time = step * loading.timeStep;
    const all = now.signals.map((value, k) => this.#moves[k] ? value - before.signals[k] : value);
    const others = this.nodes.flatMap(({ x, y, nx, ny, crack }) =>
      crack >= 0 ? loading.onCrack(crack, [x, y], [-ny, nx], step) : loading.waves.stress([x, y], time, time)
    );
    const prescribed = all.subarray(unknowns).map((value, k) =>
      this.#moves[unknowns + k] ? units.speed * value : value
    );
    return { response: all.subarray(0, unknowns), load: Float64Array.from([...prescribed, ...others]) };
  }
}
