/** A thermoelastic body, which has no cells. */
import { CellSpace } from "../../base/cell_operator/cell_space.ts";
import { StoredCells } from "../../base/cell_operator/collocated.ts";
import { CollocatedSolid } from "../../base/cell_operator/solid_body.ts";
import { kelvin } from "../../base/collocation/mod.ts";
import { multiplyVector } from "../../base/dense/general.ts";
import { InputError } from "../../base/errors.ts";
import { MeshBuilder } from "../../base/mesh.ts";
import { type Model, modelPoint } from "../../base/model.ts";
import { formatPoint } from "../../base/vector.ts";
import { userDisplacements } from "../fields.ts";
import type { Probe } from "../probes.ts";
import type { Setup } from "../setup.ts";

/** The relative error of quadrature. Thermal stress is a small difference of large terms. */
const TOLERANCE = 1e-5;

export function bareSetup(model: Model): Setup {
  const body = new CollocatedSolid(model, TOLERANCE),
    space = new CellSpace(new MeshBuilder().build(), [], new Int32Array(0), 3);
  const operator = (): StoredCells => new StoredCells(body, space, TOLERANCE);
  return {
    body,
    space,
    operator,
    unknowns: body.unknowns,
    bytes: body.collocation.bytes,
    tolerance: TOLERANCE,
    noise: 0,
  };
}

/** The boundary's part of the field at each point. */
export function bareProbes(body: CollocatedSolid, points: number[][]): Probe[] {
  const { zones: [{ mu, nu }], stress: unit } = body.model;
  return points.map((point, k): Probe => {
    const position = modelPoint(body, point), { zone, onBoundary } = body.locate(position);
    if (zone < 0) throw new InputError(`probes[${k + 1}]: the point ${formatPoint(point)} is outside the body.`);
    const motion = body.rows(zone, [position]);
    const rows = onBoundary ? undefined : body.collocation.influence(kelvin(mu, nu).stress, zone, [{ position }]);
    return ({ factors, state }) => {
      const stress = rows
        ? multiplyVector(rows, state).map((value) => unit * value)
        : body.surfaceStress(state, position);
      return [...userDisplacements(body, factors, multiplyVector(motion, state)), ...stress, 0];
    };
  });
}
