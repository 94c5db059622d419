/** The thermal conditions. Temperatures are counted from the initial one, and lengths are the model's. */
import { continuousSpace, NODAL_BASES, type Space } from "../../base/collocation/spaces.ts";
import { SHAPES, STRIDE } from "../../base/elements.ts";
import { InputError } from "../../base/errors.ts";
import { compileFormula, type Evaluator, type Formula } from "../../base/formula.ts";
import { type Model, userPoint } from "../../base/model.ts";
import { formatPoint, type Vector, vectorAt } from "../../base/vector.ts";

export interface ThermalConditionSpec {
  temperature?: Formula;
  /** Heat into the body, per area and time. */
  heat_flux?: Formula;
  convection?: { coefficient: Formula; ambient: Formula };
}

type Exchange = { flux?: Evaluator; coefficient?: Evaluator; ambient?: Evaluator; place: string };

/** Each entry of a state is offset + factor times the unknown of its node. */
export interface StateMap {
  offsets: Float64Array;
  factors: Float64Array;
}

/**
 * A state holds the temperature of each node, and then the outward derivative at each node of each element that is not
 * insulated. A node's unknown is its temperature or, where that is prescribed, the derivative.
 */
export class HeatBoundary {
  readonly values: Space;
  readonly fluxes: Space;
  /** The node of each entry of a state. */
  readonly nodes: number[];
  readonly positions: Vector[] = [];
  #temperatures: (Evaluator | undefined)[] = [];
  /** For each flux entry: what it exchanges, or nothing where its element's temperature is prescribed. */
  #exchanges: (Exchange[] | undefined)[] = [];

  /** `specs` runs beside the conditions of the model's first load case. */
  constructor(
    private model: Model,
    specs: ThermalConditionSpec[],
    private conductivity: number,
    private initial: number,
  ) {
    const values = this.values = continuousSpace(model, model.carriers);
    const held: (Evaluator | undefined)[] = [], exchanges = Array.from(model.kinds, (): Exchange[] => []);
    specs.forEach(({ temperature, heat_flux, convection }, k) => {
      const { elements, place } = model.cases[0].conditions[k];
      const [value, flux, coefficient, ambient] = Object.entries({
        temperature,
        heat_flux,
        "convection.coefficient": convection?.coefficient,
        "convection.ambient": convection?.ambient,
      }).map(([key, formula]) =>
        formula === undefined ? undefined : compileFormula(formula, ["x", "y", "z", "t"], `${place}.${key}`)
      );
      for (const e of elements) {
        held[e] = value ?? held[e];
        if (flux ?? coefficient) exchanges[e].push({ flux, coefficient, ambient, place });
        if (held[e] && exchanges[e].length > 0) {
          throw new InputError(
            `${place}: a surface with a prescribed temperature cannot also have a heat flux or convection.`,
          );
        }
      }
    });
    this.nodes = Array.from({ length: values.count }, (_, node) => node);
    const indices = new Int32Array(model.nodes.length).fill(-1);
    const bases = Array.from(
      model.kinds,
      (kind, e) => held[e] || exchanges[e].length > 0 ? NODAL_BASES[kind] : undefined,
    );
    model.kinds.forEach((kind, e) => {
      for (let at = STRIDE * e; at < STRIDE * e + SHAPES[kind].nodeCount; at++) {
        const node = values.indices[at];
        this.positions[node] = vectorAt(model.coordinates, model.nodes[at]), this.#temperatures[node] ??= held[e];
        if (bases[e]) indices[at] = this.#exchanges.push(held[e] ? undefined : exchanges[e]) - 1, this.nodes.push(node);
      }
    });
    this.fluxes = { count: this.#exchanges.length, indices, bases };
  }

  /** Whether anything ties the temperature to a level, as steady conduction needs. */
  get anchored(): boolean {
    return this.#exchanges.some((list) => !list || list.some(({ coefficient }) => coefficient));
  }

  mapAt(time: number): StateMap {
    const { nodes, initial, values: { count } } = this, scale = this.model.length / this.conductivity;
    const offsets = new Float64Array(nodes.length), factors = new Float64Array(nodes.length);
    nodes.forEach((node, entry) => {
      const at = [...userPoint(this.model, this.positions[node]), time], exchanges = this.#exchanges[entry - count];
      const held = entry < count ? this.#temperatures[node] : undefined;
      if (held) offsets[entry] = held(at) - initial;
      else if (!exchanges) factors[entry] = 1;
      for (const { flux, coefficient, ambient, place } of exchanges ?? []) {
        const film = coefficient?.(at) ?? 0;
        if (film < 0) {
          throw new InputError(`${place}.convection: the coefficient is negative at ${formatPoint(at.slice(0, 3))}.`);
        }
        offsets[entry] += scale * ((flux?.(at) ?? 0) + film * ((ambient?.(at) ?? 0) - initial - offsets[node]));
        factors[entry] -= scale * film * factors[node];
      }
    });
    return { offsets, factors };
  }
}
