/** An independent route to the wake of a rolling load: the load is moved step by step over a long periodic cell. */
import { AndersonMixer } from "../../kernels/base/anderson.ts";
import { Isotropic } from "../../kernels/base/half_space/elasticity.ts";
import { SurfaceGrid } from "../../kernels/base/half_space/grid.ts";
import { VolumeOperator } from "../../kernels/base/half_space/volume_operator.ts";
import { createMaterial } from "../../kernels/base/materials/mod.ts";
import { PlasticZone } from "../../kernels/contact/plastic_zone.ts";
import { solve } from "../../pipeline/solve.ts";

const steel = { E: 1300, nu: 0.3, yield_stress: Math.sqrt(3), kinematic_hardening: 433 };
const PEAK = 5, FRICTION = 0.1, DEPTH = 2.8;

/** The plastic shear and the accumulated plastic strain at x = 0, at the centres of the rows, after one pass along a track. */
function stepped(spacing: number, points: number, track: number): number[][] {
  const rows = Math.round(DEPTH / spacing);
  const solid = new Isotropic(steel), grid = new SurfaceGrid([spacing * points, 1], [points, 1]);
  const layers = { count: 2 * rows + 1, spacing: spacing / 2 }, operator = new VolumeOperator(grid, layers, solid);
  const zone = new PlasticZone(createMaterial(steel), steel.yield_stress, solid, points, layers);
  // The force of Hertz's pressure up to x. Each point carries that of its strip.
  const force = (x: number): number =>
    Math.abs(x) < 1 ? PEAK * (x * Math.sqrt(1 - x * x) + Math.asin(x)) / 2 : Math.sign(x) * PEAK * Math.PI / 4;
  for (let centre = -track; centre < 4; centre += spacing) {
    const pressure = grid.sample(([x]) =>
      (force(x - centre + spacing / 2) - force(x - centre - spacing / 2)) / spacing
    );
    const tractions = { pressure, x: pressure.map((p) => FRICTION * p) }, mixer = new AndersonMixer(10);
    for (let w = zone.accepted.eigenstress;;) {
      operator.setSources(zone.depth, (layer, planes) => zone.spread(w, layer, planes));
      for (const { layer, strain } of operator.fields(tractions)) zone.respond(layer, strain, 0);
      const image = zone.trialEigenstress(), fault = image.map((value, k) => value - (w[k] ?? 0));
      if (fault.every((value) => Math.abs(value) < 2e-3)) {
        zone.accept(image);
        break;
      }
      w = mixer.next(image, fault);
    }
  }
  const planes = new Float64Array(6 * points), accumulated = zone.equivalentStrain();
  return Array.from({ length: rows }, (_, row) => {
    zone.spread(zone.accepted.eigenstress, 2 * row + 1, planes.fill(0));
    return [
      Math.SQRT1_2 * planes[4 * points + grid.centre] / solid.mu,
      accumulated[(2 * row + 1) * points + grid.centre],
    ];
  });
}

export async function compareRolling(): Promise<void> {
  for (const [spacing, points, track] of [[0.4, 512, 16], [0.2, 1024, 16], [0.1, 2048, 16]]) {
    const rows = Math.round(DEPTH / spacing),
      columns = Math.round(8 / spacing) + 1,
      found = stepped(spacing, points, track);
    const steady = (await solve({
      analysis: "moving-load",
      materials: { steel },
      half_plane: { material: "steel", size: [columns * spacing, DEPTH], cells: [columns, rows] },
      load: { half_width: 1, peak_pressure: PEAK, friction: FRICTION, passes: 1 },
    })).table("depths.csv");
    const gaps = ["plastic_shear", "plastic_strain"].map((column, k) =>
      Math.hypot(...steady.map((row, r) => row[column] - found[r][k])) / Math.hypot(...steady.map((row) => row[column]))
    );
    console.log(
      `spacing ${spacing}: plastic shear and accumulated strain differ by ${
        gaps.map((gap) => (100 * gap).toFixed(1)).join("% and ")
      }%`,
    );
  }
}
