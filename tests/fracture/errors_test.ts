import assert from "node:assert/strict";
import { Sheets } from "./meshes.ts";
import { BOUNDED, DISCONTINUOUS, FIBRES, INFINITE, MESHED, PENNY, run } from "./support.ts";

const refuses = (problem, message) => assert.rejects(run(problem), { name: "InputError", message });
const material = (solid) => ({ ...INFINITE, materials: { solid }, cracks: [PENNY] });
const BLOCK = { ...BOUNDED, shapes: [{ type: "box", name: "block", size: [4, 4, 4], divisions: [2, 2, 2] }] };
const NOTCH = { center: [0, 0, 2], normal: [0, 1, 0], radius: 0.5, breaks_surface: true };

Deno.test("a faulty stiffness is refused with its place and cause", async () => {
  await refuses(material({ stiffness: FIBRES.with(1, 20) }), /materials\.solid\.stiffness: .* not positive definite/);
  const orthotropic = { E1: 1, E2: 1, E3: 1, G12: 1, G13: 1, G23: 1, nu12: 0.6, nu13: 0.6, nu23: 0.6 };
  await refuses(material({ orthotropic }), /materials\.solid\.orthotropic: .* not positive definite/);
  const rows = Array.from({ length: 6 }, (_, p) => Array.from({ length: 6 }, (_, q) => +(p === q) + 0.1 * +(p < q)));
  await refuses(material({ stiffness: rows }), /not symmetric in row 1, column 2/);
  await refuses(material({ stiffness: FIBRES, axes: [[1, 0, 0], [2, 0, 0]] }), /axes: .* parallel/);
  await refuses(material({ stiffness: FIBRES, E: 1 }), /give one of/);
  await refuses(material({ stiffness: [1, 2, 3] }), /materials\.solid\.stiffness/);
  await refuses(material({ E: 1 }), /materials\.solid\.nu/);
});

Deno.test("options that do not go together are refused", async () => {
  const problem = { ...INFINITE, cracks: [PENNY] }, growth = { C: 1, m: 3 };
  await refuses({ ...material({ stiffness: FIBRES }), solver: { method: "galerkin" } }, /anisotropic materials need/);
  await refuses({ ...problem, front_stability: true, solver: DISCONTINUOUS }, /need the Galerkin method/);
  await refuses({ ...problem, growth, load_cases: [{ name: "a" }] }, /no load_cases/);
  await refuses({ ...BLOCK, growth }, /no crack to grow/);
});

Deno.test("dense methods state their limits", async () => {
  const cracks = [{ ...PENNY, array: { count: [3, 3, 3], step: [4, 4, 4] } }];
  await refuses({ ...INFINITE, cracks, solver: DISCONTINUOUS }, /up to 10000 unknowns, but this problem has 34992/);
  await refuses({ ...INFINITE, cracks, front_stability: true }, /front_stability: .* up to 10000 unknowns/);
});

Deno.test("a crack mouth off the surface is refused", async () => {
  await refuses(
    { ...BLOCK, cracks: [{ ...NOTCH, center: [0, 0, 1.8] }] },
    /cracks\[1\]\.center: .* off the outer surface/,
  );
  await refuses({ ...BLOCK, cracks: [{ ...NOTCH, center: [1.8, 0, 2] }] }, /cracks\[1\]: .* runs off the surface/);
  const ball = { ...BOUNDED, shapes: [{ type: "sphere", name: "ball", radius: 2, divisions: 2 }] };
  await refuses({ ...ball, cracks: [{ ...NOTCH, radius: 5 }] }, /cracks\[1\]: the crack is deeper than the body/);
  await refuses({ ...BLOCK, cracks: [{ ...NOTCH, normal: [0, 0, 1] }] }, /must cut into the surface/);
  await refuses({ ...BLOCK, cracks: [NOTCH, { ...NOTCH, normal: [1, 1, 0] }] }, /their mouths touch/);
  const sheets = new Sheets();
  sheets.grid("crack", [-0.5, 0, 0.5], [1, 1.5, 1.999], (x, z) => [x, 0.1, z]);
  const mesh = sheets.builder.build();
  await refuses(
    { ...BLOCK, mesh, zones: [{ material: "solid", surfaces: "block" }], cracks: MESHED },
    /mouth is off the surface/,
  );
});
