import { InputError } from "../base/errors.ts";
import { compileFormula } from "../base/formula.ts";
import { type Condition, heldComponents, type LoadCase, type Model } from "../base/model.ts";
import type { ConditionSpec, LoadCaseSpec, Problem, StressSpec } from "../base/problem.ts";
import type { Symmetric } from "../base/vector.ts";
import type { Facets } from "./facets.ts";

/** What conditions need to know of the model being built. */
export interface Boundary {
  facets: Facets;
  /** The model's element for each facet that bounds a zone. */
  elementOf: Map<number, number>;
  front: Int32Array;
}

function resolve({ facets, elementOf, front }: Boundary, spec: ConditionSpec, place: string): Condition {
  const isOuter = (facet: number): boolean => front[elementOf.get(facet)!] < 0;
  const chosen = spec.surface === "*" ? [...elementOf.keys()].filter(isOuter) : [spec.surface].flat().flatMap((part) =>
    // A box may also hold interfaces and cracks, which take no conditions.
    facets.surfaces(part, `${place}.surface`).filter((facet) => typeof part !== "object" || isOuter(facet))
  );
  const inner = chosen.find((facet) => !isOuter(facet));
  if (chosen.length === 0) throw new InputError(`${place}.surface: this selects none of the outer boundary.`);
  if (inner !== undefined) {
    const what = elementOf.has(inner) ? "is an interface between zones" : "bounds no zone";
    throw new InputError(
      `${place}.surface: conditions belong on the outer boundary, but the surface at ${
        facets.where(...facets.nodes[inner])
      } ${what}.`,
    );
  }
  const displacement = spec.displacement ?? [spec.ux ?? null, spec.uy ?? null, spec.uz ?? null];
  const { traction = [0, 0, 0], pressure = 0 } = spec;
  for (const formula of [...displacement, ...traction, pressure]) compileFormula(formula ?? 0, ["x", "y", "z"], place);
  return {
    place,
    elements: Int32Array.from(new Set(chosen), (facet) => elementOf.get(facet)!),
    displacement,
    traction,
    pressure,
  };
}

/** A load on a component that is held would be silently lost. */
function refuseLostLoads(conditions: Condition[], held: Uint8Array): void {
  for (const { place, elements, traction, pressure } of conditions) {
    const loaded = traction.reduce((bits: number, value, i) => value === 0 ? bits : bits | 1 << i, 0);
    const element = elements.find((e) => (held[e] & loaded) !== 0 || (pressure !== 0 && held[e] === 7));
    if (element === undefined) continue;
    const holder = conditions.find((other) =>
      other.displacement.some((value) => value !== null) && other.elements.includes(element)
    )!;
    throw new InputError(
      `${place} and ${holder.place} conflict: one loads a surface in a direction in which the other holds it.`,
    );
  }
}

/** `crackStarts` holds the first crack of each entry of `cracks`, and the number of cracks. */
export function resolveLoadCases(problem: Problem, boundary: Boundary, crackStarts: number[]): Model["cases"] {
  const list = (specs: ConditionSpec[] | undefined, prefix: string): Condition[] =>
    (specs ?? []).map((spec, k) => resolve(boundary, spec, `${prefix}conditions[${k + 1}]`));
  const common = list(problem.conditions, ""), size = { boundaryCount: boundary.elementOf.size };
  const pressures = (problem.cracks ?? []).map(({ pressure = 0 }, k) => ({
    place: `cracks[${k + 1}].pressure`,
    first: crackStarts[k],
    end: crackStarts[k + 1],
    pressure,
  }));
  const cases = (problem.load_cases ?? [{ name: "" }]).map((spec: LoadCaseSpec, k): LoadCase => {
    const place = `load_cases[${k + 1}].`,
      part = (key: keyof StressSpec): number => (problem.remote_stress?.[key] ?? 0) + (spec.remote_stress?.[key] ?? 0);
    const own = {
      place: `${place}crack_pressure`,
      first: 0,
      end: crackStarts.at(-1)!,
      pressure: spec.crack_pressure ?? 0,
    };
    return {
      name: spec.name,
      conditions: [...common, ...list(spec.conditions, place)],
      remoteStress: (["xx", "yy", "zz", "yz", "xz", "xy"] as const).map(part) as Symmetric,
      crackPressures: [...pressures, own].filter(({ pressure }) => pressure !== 0),
    };
  });
  const held = heldComponents(size, cases[0]);
  cases.forEach((loads, k) => {
    if (heldComponents(size, loads).some((bits, e) => bits !== held[e])) {
      throw new InputError(
        `load_cases[${
          k + 1
        }]: load cases share one matrix, so they must hold the same components of the same surfaces.`,
      );
    }
    refuseLostLoads(loads.conditions, held);
  });
  return cases;
}
