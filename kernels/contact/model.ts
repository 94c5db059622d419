/** What the stepped models of contact have in common. */
import { extremes, mean, type Plane, type SurfaceGrid } from "../base/half_space/grid.ts";
import type { Subsurface } from "../base/half_space/subsurface.ts";
import type { VolumeOperator } from "../base/half_space/volume_operator.ts";
import type { SteppedModel } from "../base/stepping/mod.ts";
import type { ContactState, Control, NormalContact } from "./normal_contact.ts";
import type { Limits } from "./projected_gradients.ts";

/** What every model is built from. */
export interface Setting {
  contact: NormalContact;
  heights: Plane;
  /** The control at a load factor. */
  control(load: number): Control;
  limits: Limits;
  /** Present if the problem has layers. */
  operator?: VolumeOperator;
}

export interface Snapshot extends ContactState {
  /** What the unloaded surfaces have lost, by plastic flow or by wear. It widens the gap. */
  residual: Plane;
}

export interface ContactModel<State extends Snapshot = Snapshot> extends SteppedModel<State> {
  /** The fields under the accepted state, if the problem has layers. */
  subsurface(): Subsurface | undefined;
}

export const CONTACT_COLUMNS = [
  "mean_pressure",
  "force",
  "contact_fraction",
  "contact_area",
  "mean_gap",
  "approach",
  "max_pressure",
  "centre_pressure",
];

/** The values of CONTACT_COLUMNS. The approach is counted from first touch, against the mean plane of the surface. */
export function contactRow(grid: SurfaceGrid, heights: Plane, { pressure, gap, offset }: ContactState): number[] {
  const load = mean(pressure), fraction = pressure.reduce((count, value) => count + +(value > 0), 0) / grid.points;
  return [
    load,
    load * grid.area,
    fraction,
    fraction * grid.area,
    mean(gap),
    extremes(heights)[1] - offset,
    extremes(pressure)[1],
    pressure[grid.centre],
  ];
}

export function untouched({ contact, heights }: Setting): Snapshot {
  return { ...contact.touching(heights), residual: new Float64Array(heights.length) };
}

export function subtract(a: Plane, b: Plane): Plane {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] - b[i];
  return result;
}
