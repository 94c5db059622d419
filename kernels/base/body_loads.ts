/** The keys for weight, body forces and thermal expansion, which plane and solid problems share. */
import type { Formula } from "./formula.ts";

export interface BodyLoadSpec<Expansion = number> {
  gravity?: number[];
  materials: Record<string, { density?: number; expansion?: Expansion }>;
  zones: { material: string; unbounded?: boolean; temperature?: number; body_force?: Formula[] }[];
}

/** The force per volume in an entry of `zones`: the part that is uniform, and the components that are formulas. */
export function bodyForceOf(
  { gravity, materials, zones }: BodyLoadSpec<unknown>,
  source: number,
): { uniform: number[]; formulas?: Formula[] } {
  const { material, body_force: force = [] } = zones[source], { density = 0 } = materials[material];
  const varies = force.some((formula) => typeof formula === "string");
  const uniform = [0, 1, 2].map((i) => density * (gravity?.[i] ?? 0) + (varies ? 0 : force[i] as number ?? 0));
  return { uniform, formulas: varies ? force : undefined };
}
