/** Newton potentials of volume sources (Of, Steinbach and Urthaler, 2008), by the fast multipole method or directly. */
import { accuracyFor } from "../accuracy.ts";
import { asShared, F64, groupBy, I32, type Lists, type Precision, range, realType, shared } from "../arrays.ts";
import { bisect, type BoxTree, buildBoxTree, searchBall } from "../box_tree.ts";
import { PointSum } from "../multipole/passes.ts";
import { buildPlan } from "../multipole/plan.ts";
import { defineJob, type Job, type Pool } from "../pool/mod.ts";
import { CHARGE_FIELD, chargeKernel, FORCE_FIELD, forceKernel } from "./kernels.ts";
import { addPointField, addTetrahedronField } from "./tetrahedron.ts";
import { STEP, volumeOf, type VolumeSource, writeRulePoints } from "./volume_source.ts";

/** The most tetrahedra in a leaf of the sources' tree, and points in one of the targets', for the least time. */
const CLUSTER = 64, TARGET_LEAF = 64;
const TARGETS_PER_TASK = 256;
/** A point of the rule nearer to the target than this share of its tetrahedron's radius tells nothing of the rest. */
const TOO_NEAR = 0.1;
/** A curved cell can leave a flat tetrahedron without volume. Below this share of its radius cubed, it keeps its rule. */
const FLAT = 1e-9;

export interface NewtonOptions {
  tolerance: number;
  precision: Precision;
  /** Sum over all cells for each target, without expansions. */
  direct: boolean;
  /** The Poisson ratio of each zone. Only its length matters to a scalar source. */
  nu: ArrayLike<number>;
}

interface Corrections {
  source: VolumeSource;
  /** The centre and the radius of each tetrahedron. */
  balls: Float64Array;
  clusters: Lists;
  tree: BoxTree;
  /** Within this many radii of its centre, a tetrahedron's rule does not hold. */
  reach: number;
  betas: Float64Array;
  points: Float64Array;
  zones: Int32Array;
  fields: Float64Array;
}

/**
 * On each tetrahedron near a target, the source's value f0 near that target is integrated exactly, and the rule is left
 * with f - f0, which is one degree less singular.
 */
export const correctNewton: Job<Corrections, void> = defineJob(
  import.meta.url,
  "correctNewton",
  (
    {
      source: { components, corners, charges, zones: own },
      balls,
      clusters,
      tree,
      reach,
      betas,
      points,
      zones,
      fields,
    },
  ) => {
    const size = fields.length / zones.length,
      sum = new Float64Array(size),
      rule = new Float64Array(12),
      moved = new Float64Array(12);
    const level = new Float64Array(components), part = new Float64Array(components), shares = new Float64Array(4);
    const correct = (k: number, x: number, y: number, z: number): void => {
      const volume = volumeOf(corners, 12 * k), beta = betas[own[k]], radius = balls[4 * k + 3];
      if (volume < FLAT * radius ** 3) return;
      let total = 0;
      for (let a = 0; a < 4; a++) {
        for (let j = 0; j < 12; j++) moved[j] = corners[12 * k + j];
        moved[3 * a] = x, moved[3 * a + 1] = y, moved[3 * a + 2] = z;
        total += shares[a] = Math.max(0, volumeOf(moved, 0));
      }
      for (let c = 0; c < components; c++) {
        level[c] = 0;
        for (let a = 0; a < 4; a++) {
          level[c] += (1 + (4 * shares[a] / total - 1) / STEP) * charges[components * (4 * k + a) + c] / volume;
        }
      }
      addTetrahedronField(corners, 12 * k, x, y, z, level, beta, sum);
      writeRulePoints(corners, 12 * k, rule, 0, 3);
      for (let a = 0; a < 4; a++) {
        const dx = x - rule[3 * a], dy = y - rule[3 * a + 1], dz = z - rule[3 * a + 2];
        const dropped = dx * dx + dy * dy + dz * dz < (TOO_NEAR * radius) ** 2;
        for (let c = 0; c < components; c++) {
          part[c] = dropped ? -charges[components * (4 * k + a) + c] : -level[c] * volume / 4;
        }
        addPointField(dx, dy, dz, part, beta, sum);
      }
    };
    return (task) => {
      for (let p = TARGETS_PER_TASK * task; p < Math.min(zones.length, TARGETS_PER_TASK * (task + 1)); p++) {
        const x = points[3 * p], y = points[3 * p + 1], z = points[3 * p + 2];
        sum.fill(0);
        searchBall(tree, [x, y, z], 0, (cluster) => {
          for (let j = clusters.starts[cluster]; j < clusters.starts[cluster + 1]; j++) {
            const k = clusters.items[j],
              square = (x - balls[4 * k]) ** 2 + (y - balls[4 * k + 1]) ** 2 + (z - balls[4 * k + 2]) ** 2;
            if (square < (reach * balls[4 * k + 3]) ** 2 && own[k] === zones[p]) correct(k, x, y, z);
          }
        });
        for (let j = 0; j < size; j++) fields[size * p + j] = (fields[size * p + j] + sum[j]) / (4 * Math.PI);
      }
    };
  },
);

/** Sorts tetrahedra into compact clusters within each zone, with a tree over the space that each cluster reaches. */
function clusterSource(
  { corners, zones }: VolumeSource,
  zoneCount: number,
  reach: number,
): Pick<Corrections, "balls" | "clusters" | "tree"> {
  const centres = new Float64Array(3 * zones.length), balls = shared(F64, 4 * zones.length), starts = [0];
  for (let k = 0; k < zones.length; k++) {
    let most = 0;
    for (let j = 0; j < 12; j++) centres[3 * k + j % 3] += corners[12 * k + j] / 4;
    for (let j = 12 * k; j < 12 * k + 12; j += 3) {
      most = Math.max(
        most,
        (corners[j] - centres[3 * k]) ** 2 + (corners[j + 1] - centres[3 * k + 1]) ** 2 +
          (corners[j + 2] - centres[3 * k + 2]) ** 2,
      );
    }
    for (let i = 0; i < 4; i++) balls[4 * k + i] = i < 3 ? centres[3 * k + i] : Math.sqrt(most);
  }
  const byZone = groupBy(zoneCount, (emit) => zones.forEach((zone, k) => emit(zone, k))),
    { items } = byZone,
    boxes: number[] = [];
  const split = (first: number, end: number): void => {
    if (end - first > CLUSTER) {
      const middle = bisect(items, first, end, centres);
      return split(first, middle), split(middle, end);
    }
    if (end === first) return;
    starts.push(end);
    for (let side = 0; side < 6; side++) {
      const sign = side < 3 ? -1 : 1;
      let most = -Infinity;
      for (let j = first; j < end; j++) {
        most = Math.max(most, sign * balls[4 * items[j] + side % 3] + reach * balls[4 * items[j] + 3]);
      }
      boxes.push(sign * most);
    }
  };
  for (let zone = 0; zone < zoneCount; zone++) split(byZone.starts[zone], byZone.starts[zone + 1]);
  return { balls, clusters: { starts: shared(I32, starts), items }, tree: buildBoxTree(Float64Array.from(boxes)) };
}

/**
 * The integral of the fundamental solution, for a unit conductivity or shear modulus, times the source of a zone, at
 * points in or on that zone. Each point gets CHARGE_FIELD values (the potential and its gradient) or FORCE_FIELD values
 * (the displacement and the strain).
 */
export async function newtonPotential(
  pool: Pool,
  source: VolumeSource,
  targets: { points: Float64Array; zones: Int32Array },
  { tolerance, precision, direct, nu }: NewtonOptions,
): Promise<Float64Array> {
  const { components, corners, charges } = source,
    { points, zones } = targets,
    size = components === 1 ? CHARGE_FIELD : FORCE_FIELD;
  const fields = shared(F64, size * zones.length), betas = Float64Array.from(nu, (ratio) => 0.25 / (1 - ratio));
  if (zones.length === 0) return fields;
  // The rule's error at d radii is near 0.002 / d^4 of the tetrahedron's field, and errors of neighbours mostly cancel.
  const reach = Math.min(8, Math.max(2, 0.2 / tolerance ** 0.25)), clustered = clusterSource(source, nu.length, reach);
  const { starts, items } = clustered.clusters,
    places = new Float64Array(24 * items.length),
    spots = new Float64Array(2 * points.length);
  items.forEach((k, j) => writeRulePoints(corners, 12 * k, places, 24 * j, 6));
  points.forEach((value, k) => spots[2 * k - k % 3] = value);
  // Sources of one sign need fewer degrees than layers do, and each derivative that is not taken saves one.
  const order = Math.max(4, accuracyFor(tolerance).order - (components === 1 ? 5 : 4));
  const plan = buildPlan(
    { precision, order, groupCount: nu.length, direct, leafSize: TARGET_LEAF },
    {
      places,
      atomStarts: starts.map((start) => 4 * start),
      groups: starts.slice(0, -1).map((start) => source.zones[items[start]]),
    },
    { places: spots, atomStarts: range(0, zones.length + 1), groups: zones },
  );
  const sorted = shared(realType(precision), charges.length), sums = shared(realType(precision), fields.length);
  plan.sources.positions.forEach((position, p) => {
    for (let c = 0; c < components; c++) {
      sorted[components * position + c] = charges[components * (4 * items[p >> 2] + (p & 3)) + c];
    }
  });
  await new PointSum(pool, components === 1 ? chargeKernel : forceKernel, plan).run(sorted, sums, betas);
  plan.targets!.positions.forEach((position, p) =>
    fields.set(sums.subarray(size * position, size * (position + 1)), size * p)
  );
  const visible = { ...source, corners: asShared(corners), charges: asShared(charges) };
  await pool.run(
    correctNewton,
    { source: visible, ...clustered, reach, betas, points, zones, fields },
    Math.ceil(zones.length / TARGETS_PER_TASK),
  );
  return fields;
}
