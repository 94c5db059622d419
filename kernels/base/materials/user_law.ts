/** Materials that users write in TypeScript. */
import { ConvergenceError, InputError } from "../errors.ts";
import { differenceTangent, EQUIVALENT, type Material, respondElastically } from "./material.ts";

/**
 * What the default export of a material module returns. `update` finds `out` filled with the elastic trial response. If
 * it flows, it corrects the stress and the state and sets `inelastic`. It may also write the consistent tangent.
 */
export type UserLaw = Pick<Material, "update"> & Partial<Omit<Material, "stiffness">>;
export type UserLawFactory = (parameters: Record<string, number>, stiffness: Float64Array) => UserLaw;

/** Runs the text of a module. It has no address, so it can import only by full URL. */
export async function importLaw(source: Uint8Array, name: string, place: string): Promise<UserLawFactory> {
  const type = /\.m?js$/i.test(name) ? "javascript" : "typescript";
  const module = await import(`data:application/${type};base64,${source.toBase64()}`).catch((error) => {
    const cause = String(error?.message ?? error).split("\n")[0].replace(/data:application\S*/g, name);
    throw new InputError(`${place}.module: ${name} cannot be loaded: ${cause}`);
  });
  if (typeof module.default === "function") return module.default;
  throw new InputError(`${place}.module: the default export of ${name} must be a function that returns the law.`);
}

export function userMaterial(
  factory: UserLawFactory,
  parameters: Record<string, number>,
  stiffness: Float64Array,
  place: string,
): Material {
  const guarded = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      throw new InputError(`${place}.module: the law failed: ${(error as Error)?.message ?? error}`);
    }
  };
  const law = guarded(() => factory(parameters, stiffness.slice()));
  if (typeof law?.update !== "function") throw new InputError(`${place}.module: the law has no function "update".`);
  const first = Float64Array.from(guarded(() => law.initialState?.()) ?? new Float64Array(EQUIVALENT + 1));
  if (first.length <= EQUIVALENT) {
    throw new InputError(`${place}.module: a state needs at least ${EQUIVALENT + 1} entries, but has ${first.length}.`);
  }
  const advance: Material["update"] = (strain, before, step, out) => {
    respondElastically(stiffness, strain, before, out);
    guarded(() => law.update(strain, before, step, out));
    if (!out.stress.every(Number.isFinite)) throw new ConvergenceError(`The law of ${place} gave no finite stress.`);
  };
  return {
    stiffness,
    rateDependent: law.rateDependent ?? false,
    initialState: () => first.slice(),
    surface: law.surface?.bind(law),
    rates: law.rates?.bind(law),
    update(strain, before, step, out): void {
      advance(strain, before, step, out);
      const untouched = out.inelastic && out.tangent.every((value, k) => value === stiffness[k]);
      if (untouched) differenceTangent(advance, strain, before, step, out);
    },
  };
}
