/** A pressurised spherical cavity in an infinite solid, with cells out to twice its radius, against Hill's solution. */
import { cellShape } from "../../kernels/base/cells/mod.ts";
import { KIND, MeshBuilder } from "../../kernels/base/mesh.ts";
import { facesOf } from "../../kernels/base/solids.ts";
import { times, unit, type Vector } from "../../kernels/base/vector.ts";
import { solve } from "../../pipeline/solve.ts";

const NU = 0.3, PLASTIC_RADIUS = 1.75;

/** The relative errors of radial displacement at three points, with `n` x `n` cells on each face of a cubed sphere. */
export async function solveCavity(n: number, layers: number): Promise<number[]> {
  const builder = new MeshBuilder();
  for (let k = 0; k < 6 * n * n * layers; k++) {
    const [layer, i, j, face] = [
      k % layers,
      Math.floor(k / layers) % n,
      Math.floor(k / layers / n) % n,
      Math.floor(k / layers / n / n),
    ];
    const sign = face < 3 ? 1 : -1, slope = (share: number): number => Math.tan(Math.PI / 2 * (share / n - 0.5));
    const nodes = cellShape(KIND.hex20).nodes.map(([u, v, w]) => {
      const own = [sign, sign * slope(i + u), slope(j + v)],
        direction = own.map((_, axis) => own[(axis + face) % 3]) as Vector;
      return builder.addNode(...times(unit(direction), 2 ** (layer / layers) * (1 + w * (2 ** (1 / layers) - 1))));
    });
    builder.addElement(KIND.hex20, nodes);
    if (layer === 0) {
      builder.group(2, "cavity").push(builder.addElement(KIND.quad8, facesOf(KIND.hex20)[0].map((a) => nodes[a])));
    }
  }
  const pressure = 2 / 3 + 2 * Math.log(PLASTIC_RADIUS), cube = PLASTIC_RADIUS ** 3;
  const { table } = await solve({
    analysis: "plasticity",
    mesh: builder.build(),
    weld: 1e-9,
    materials: { rock: { E: 1, nu: NU, yield_stress: 1 } },
    zones: [{ material: "rock", surfaces: "cavity", unbounded: true }],
    conditions: [{ surface: "cavity", pressure }],
    steps: [{ load: 1, increments: 1 }],
    probes: [[1, 0, 0], unit([1, 1, 1]), [3, 0, 0]],
  });
  const atCavity = (1 - NU) * cube - (1 - 2 * NU) * pressure, expected = [atCavity, atCavity, (1 + NU) * cube / 27];
  return table("probes.csv").map(({ ux, uy, uz }, k) => Math.hypot(ux, uy, uz) / expected[k] - 1);
}
