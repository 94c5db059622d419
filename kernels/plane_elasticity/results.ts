import { formatCsv } from "../base/csv.ts";
import { multiplyVector } from "../base/dense/general.ts";
import type { View } from "../base/figures.ts";
import { type Message, resultFile, warning } from "../base/message.ts";
import { type PlaneOperator, type Site, stressOf } from "../base/plane/mod.ts";
import { lineView, NODE_PLACES } from "../base/plane/picture.ts";
import { formatVtu } from "../base/vtk.ts";
import { CRACK_COLUMNS, FRONT_COLUMNS, measureCrack, openingAt, tipsOf } from "./intensity.ts";
import type { ZoneLoads } from "./zone_loads.ts";

const PROBE_COLUMNS = ["x", "y", "ux", "uy", "sxx", "syy", "szz", "sxy"];
const BOUNDARY_COLUMNS = [...PROBE_COLUMNS, "von_mises", "zone", "nx", "ny", "tx", "ty"];
/** A K1 below this share of the largest intensity is rounding, not overlap. */
const OVERLAP = 1e-3;

export function* planeResults(
  operator: PlaneOperator,
  loads: ZoneLoads[],
  state: Float64Array,
  probes: Site[],
): Generator<Message> {
  const { model, slots, kernels } = operator;
  const elastic = loads.map(({ expanded }) => expanded ? state.map((value, k) => value - expanded[k]) : state);
  const rowOf = (zone: number, x: number, y: number, motion: Float64Array): number[] => {
    const free = loads[zone].expansionAt([x, y]), stress = stressOf(kernels[zone], motion, operator.radius(x));
    stress[2] += loads[zone].across;
    return [x, y, motion[0] + free[0], motion[1] + free[1], ...stress];
  };
  const fields = probes.map((site) => {
    const motion = multiplyVector(operator.influence(site), elastic[site.zone]);
    if (site.feet.length === 0) loads[site.zone].incidentAt(site.point).forEach((value, k) => motion[k] += value);
    return rowOf(site.zone, ...site.point, motion);
  });
  yield resultFile("probes.csv", formatCsv(PROBE_COLUMNS, fields));

  const boundary = operator.elements.flatMap((elements, zone) =>
    elements.filter((e) => e < model.boundaryCount).flatMap((e) =>
      NODE_PLACES.map((u) => {
        const traces = operator.traces(e, u).map((blend) =>
          blend.reduce((sum, [k, share]) => sum + share * elastic[zone][k], 0)
        );
        const line = slots.lines[e].at(u), sign = model.back[e] === zone ? 1 : -1;
        const row = rowOf(zone, line.x, line.y, multiplyVector(operator.recovery(zone, line), traces));
        const [xx, yy, zz, xy] = row.slice(4),
          outward = [line.nx, line.ny, traces[4], traces[5]].map((value) => sign * value);
        const vonMises = Math.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * xy * xy);
        return [...row, vonMises, model.zones[zone].source + 1, ...outward];
      })
    )
  );
  yield resultFile("boundary.csv", formatCsv(BOUNDARY_COLUMNS, boundary));

  const tips = model.cracks.map((crack) => tipsOf(operator, state, crack));
  const cracks = model.cracks.map((crack, k) => {
    const extreme = (pick: typeof Math.max, value: (tip: number[]) => number): number | string =>
      tips[k].length > 0 ? pick(...tips[k].map(value)) : "";
    return [
      k + 1,
      ...measureCrack(operator, state, crack),
      ...[Math.min, Math.max].map((pick) => extreme(pick, (tip) => tip[2])),
      ...[3, 4].map((column) => extreme(Math.max, (tip) => Math.abs(tip[column]))),
    ];
  });
  yield resultFile("cracks.csv", formatCsv(CRACK_COLUMNS, cracks));
  yield resultFile("fronts.csv", formatCsv(FRONT_COLUMNS, tips.flatMap((own, k) => own.map((tip) => [k + 1, ...tip]))));
  const largest = Math.max(...tips.flat().map((tip) => Math.hypot(tip[2], tip[3])));
  const closed = tips.findIndex((own) => own.some((tip) => tip[2] < -OVERLAP * largest));
  if (closed >= 0) {
    yield warning(`Crack ${closed + 1} has a negative K1: its faces overlap, and contact is not modelled.`);
  }

  const faces = slots.lines.slice(model.boundaryCount).flatMap((line, k) =>
    NODE_PLACES.map((u) => {
      const blank = BOUNDARY_COLUMNS.slice(2).map(() => 0);
      return [line.at(u).x, line.y, ...blank, ...openingAt(operator, state, model.boundaryCount + k, u)];
    })
  );
  const { mesh, pointFields } = lineView([...boundary, ...faces], {
    displacement: [2, 3, -1],
    stress: [4, 5, 6, 7, -1, -1],
    von_mises: [8],
    zone: [9],
    traction: [12, 13, -1],
    ...faces.length > 0 && { opening: [14, 15, -1] },
  });
  yield resultFile("surface.vtu", formatVtu(mesh, pointFields));
  yield { type: "view", title: "Boundary", mesh, pointFields, cellFields: [] } satisfies View;
}
