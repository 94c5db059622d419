/** Displacements and their gradients inside zones, by the representation formula. */
import { accuracyFor, farRule } from "../accuracy.ts";
import { F64, groupBy, listAt, type Lists, range, shared } from "../arrays.ts";
import { boxesOfBalls, buildBoxTree, searchBall } from "../box_tree.ts";
import { Patch, SHAPES } from "../elements.ts";
import { footOn } from "../locator.ts";
import { farRules, panelCloud } from "../multipole/clouds.ts";
import { PanelField, SOURCE } from "../multipole/elastic_sources.ts";
import { PointSum } from "../multipole/passes.ts";
import { buildPlan } from "../multipole/plan.ts";
import { defineJob, type Job, type Pool } from "../pool/mod.ts";
import type { Panels, SlotVector } from "../system.ts";
import { distance, plus, vectorAt } from "../vector.ts";
import { integrateNear, LEAST_GAP } from "./near_rule.ts";
import { addProbeField, PROBE, probeKernel } from "./probe_kernel.ts";

/** A stress is a derivative, and gets no averaging from a test function, so probes integrate this much more tightly. */
const TIGHTER = 10;
/** Below this many probes, the direct sum is faster than building expansions. */
const DIRECT_PROBES = 24;
/** How far off a crack its faces are sampled, in element radii. Probes as close to a boundary never come here. */
const FACE_OFFSET = 0.9e-4;
const PROBES_PER_TASK = 32;

interface Corrections {
  panels: Panels;
  solution: SlotVector;
  tolerance: number;
  points: Float64Array;
  near: Lists;
  fields: Float64Array;
}

/** Replaces the far rule by adaptive quadrature, on the panels that are too close to a probe for it. */
export const correctProbes: Job<Corrections, void> = defineJob(
  import.meta.url,
  "correctProbes",
  ({ panels, solution, tolerance, points, near, fields }) => {
    const field = new PanelField(panels, solution), { patch } = field, rules = farRules(tolerance);
    const source = new Float64Array(SOURCE), normal = new Float64Array(3);
    const correct = (probe: number, panel: number): void => {
      const [x, y, z] = points.subarray(3 * probe),
        nu = panels.nu[panels.zone[panel]];
      field.load(panel);
      const add = (u: number, v: number, weight: number): void => {
        field.writeSource(u, v, weight, source, 0);
        for (let i = 0; i < 3; i++) normal[i] = field.sign * patch.normal[i];
        addProbeField(
          x - patch.position[0],
          y - patch.position[1],
          z - patch.position[2],
          nu,
          1,
          source,
          0,
          normal,
          0,
          fields,
          PROBE * probe,
        );
      };
      integrateNear(patch, [x, y, z], panels.balls[4 * panel + 3], tolerance, add);
      for (let rule = rules[panels.kinds[panel]], k = 0; k < rule.length; k += 3) {
        add(
          rule[k],
          rule[k + 1],
          -rule[k + 2],
        );
      }
    };
    return (task) => {
      for (
        let probe = PROBES_PER_TASK * task;
        probe < Math.min(points.length / 3, PROBES_PER_TASK * (task + 1));
        probe++
      ) {
        for (const panel of listAt(near, probe)) correct(probe, panel);
      }
    };
  },
);

/** For each probe, the panels of its zone that are too close for their far rule. */
function nearPanels(
  panels: Panels,
  members: Int32Array,
  tolerance: number,
  points: Float64Array,
  zones: Int32Array,
): Lists {
  const reach = 1.25 * Math.max(...[...new Set(panels.kinds)].map((kind) => farRule(SHAPES[kind], tolerance).reach));
  const tree = buildBoxTree(boxesOfBalls(panels.balls, reach), members);
  return groupBy(zones.length, (emit) =>
    zones.forEach((zone, probe) => {
      const point = vectorAt(points, probe);
      searchBall(tree, point, 0, (panel) => {
        const apart = distance(point, vectorAt(panels.balls.subarray(4 * panel), 0));
        if (panels.zone[panel] === zone && apart < reach * panels.balls[4 * panel + 3]) emit(probe, panel);
      });
    }));
}

/** The field has two values on a crack. A probe there is moved just off it, to the upper face unless it is clearly below. */
function offSurfaces(panels: Panels, given: Float64Array, near: Lists): Float64Array {
  const points = shared(F64, given), patch = new Patch();
  for (let probe = 0; 3 * probe < points.length; probe++) {
    const point = vectorAt(points, probe);
    for (const panel of listAt(near, probe)) {
      const radius = panels.balls[4 * panel + 3];
      if (distance(point, vectorAt(panels.balls.subarray(4 * panel), 0)) > 1.1 * radius) continue;
      const foot = footOn(patch.load(panels, panel), point), side = foot.height < -LEAST_GAP * radius ? -1 : 1;
      if (foot.distance > FACE_OFFSET * radius) continue;
      points.set(plus(point, patch.atCentre().normal, side * FACE_OFFSET * radius - foot.height), 3 * probe);
      break;
    }
  }
  return points;
}

/**
 * The displacement and its gradient at points (x, y, z each) inside the given zones, PROBE values each, in the scale of
 * the slots. Remote fields are not included.
 */
export async function interiorFields(
  pool: Pool,
  panels: Panels,
  solution: SlotVector,
  operatorTolerance: number,
  given: Float64Array,
  zones: Int32Array,
): Promise<Float64Array> {
  const tolerance = operatorTolerance / TIGHTER,
    count = zones.length,
    used = new Set(zones),
    fields = shared(F64, PROBE * count);
  if (count === 0) return fields;
  const members = range(0, panels.kinds.length).filter((panel) => used.has(panels.zone[panel]));
  const near = nearPanels(panels, members, tolerance, given, zones), points = offSurfaces(panels, given, near);
  const { cloud, pointStarts } = panelCloud(panels, tolerance, (panel) => used.has(panels.zone[panel]));
  const places = new Float64Array(6 * count).map((_, k) => k % 6 < 3 ? points[3 * Math.floor(k / 6) + k % 6] : 0);
  const options = {
    precision: "f64" as const,
    order: accuracyFor(tolerance).order,
    groupCount: panels.nu.length,
    direct: count < DIRECT_PROBES,
  };
  const plan = buildPlan(options, cloud, { places, atomStarts: range(0, count + 1), groups: zones });
  const sources = shared(F64, SOURCE * pointStarts.at(-1)!), sums = shared(F64, PROBE * count);
  const field = new PanelField(panels, solution), rules = farRules(tolerance);

  for (const panel of members) {
    field.load(panel);
    for (let rule = rules[panels.kinds[panel]], k = 0, p = pointStarts[panel]; k < rule.length; k += 3, p++) {
      field.writeSource(rule[k], rule[k + 1], rule[k + 2], sources, SOURCE * plan.sources.positions[p]);
    }
  }
  await new PointSum(pool, probeKernel, plan).run(sources, sums, panels.nu);
  plan.targets!.positions.forEach((position, probe) =>
    fields.set(sums.subarray(PROBE * position, PROBE * (position + 1)), PROBE * probe)
  );
  await pool.run(
    correctProbes,
    { panels, solution, tolerance, points, near, fields },
    Math.ceil(count / PROBES_PER_TASK),
  );
  for (let k = 0; k < fields.length; k++) fields[k] /= 4 * Math.PI;
  return fields;
}
