/** Compares K and G of a spherical cap crack with axisymmetric finite elements. It needs `ccx`. */
import { solve } from "../../pipeline/solve.ts";
import { assertNear, temporaryFolder } from "../support.ts";
import { cap, discCrack } from "./meshes.ts";

/** `count` elements from `from` to `to`, with their middles, each `ratio` times as long as the one before. */
function graded(from, to, count, ratio) {
  const end = (k) => from + (to - from) * (ratio ** k - 1) / (ratio ** count - 1);
  return Array.from({ length: 2 * count + 1 }, (_, k) => (end(Math.floor(k / 2)) + end(Math.ceil(k / 2))) / 2);
}

/**
 * For a cap of unit radius with E = 1 and nu = 0.3: the work of the face tractions that cancel a unit axial stress, and
 * slip over opening at the front, which is |K2| / K1.
 */
function finiteElements(alpha) {
  const radii = [...graded(1, 0.02, 14, 1.5).reverse(), ...graded(1, 60, 24, 1.5).slice(1)], crack = 28;
  const angles = [...graded(alpha, 0, 15, 1.45).reverse(), ...graded(alpha, Math.PI, 18, 1.45).slice(1)], tip = 30;
  const node = (i, j, outer) => 1 + 100 * i + j + (outer && i === crack && j < tip ? 10_000 : 0);
  const nodes = new Map(), elements = [], forces = new Map();
  for (let i = 0; i + 2 < radii.length; i += 2) {
    for (let j = 0; j + 2 < angles.length; j += 2) {
      const own = [[0, 0], [0, 2], [2, 2], [2, 0], [0, 1], [1, 2], [2, 1], [1, 0]].map(([p, q]) => {
        const number = node(i + p, j + q, i >= crack), r = radii[i + p], angle = angles[j + q];
        nodes.set(number, [r * Math.sin(angle), r * Math.cos(angle)].map((x) => x.toFixed(12)));
        return number;
      });
      elements.push([elements.length + 1, ...own].join(","));
    }
  }
  for (let j = 0; j < tip; j += 2) {
    for (const [t, weight] of [[-Math.sqrt(0.6), 5 / 9], [0, 8 / 9], [Math.sqrt(0.6), 5 / 9]]) {
      const half = angles[j + 1] - angles[j], angle = angles[j + 1] + t * half;
      const force = weight * half * 2 * Math.PI * Math.sin(angle) * Math.cos(angle);
      [t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2].forEach((shape, a) => {
        for (const side of [1, -1]) {
          const number = node(crack, j + a, side > 0);
          forces.set(number, (forces.get(number) ?? 0) + side * shape * force);
        }
      });
    }
  }
  const deck = [
    ["*NODE", ...[...nodes].map((row) => row.join(",")), "*ELEMENT,TYPE=CAX8,ELSET=SOLID", ...elements],
    [
      "*NSET,NSET=FACES",
      ...forces.keys(),
      "*MATERIAL,NAME=M",
      "*ELASTIC",
      "1,0.3",
      "*SOLID SECTION,ELSET=SOLID,MATERIAL=M",
    ],
    ["*BOUNDARY", ...angles.map((_, j) => `${node(radii.length - 1, j, true)},2,2`), "*STEP", "*STATIC"],
    ["*CLOAD", ...[...forces].map(([number, force]) => `${number},2,${force.toExponential(9)}`)],
    ["*NODE PRINT,NSET=FACES", "U", "*END STEP", ""],
  ];
  using folder = temporaryFolder({ "cap.inp": deck.flat().join("\n") });
  new Deno.Command("ccx", { args: ["cap"], cwd: folder.path }).outputSync();
  const rows = Deno.readTextFileSync(`${folder.path}/cap.dat`).split("\n").map((line) =>
    line.trim().split(/\s+/).map(Number)
  );
  const moves = new Map(rows.filter(([number]) => forces.has(number)).map(([number, ...u]) => [number, u]));
  const [near, far] = [tip - 8, tip - 12].map((j) => {
    const [x, y] = [0, 1].map((i) => moves.get(node(crack, j, true))[i] - moves.get(node(crack, j, false))[i]);
    const sine = Math.sin(angles[j]), cosine = Math.cos(angles[j]);
    return { depth: alpha - angles[j], ratio: Math.abs((x * cosine - y * sine) / (x * sine + y * cosine)) };
  });
  return {
    energy: moves.entries().reduce((sum, [number, u]) => sum + forces.get(number) * u[1] / 2, 0),
    ratio: (near.ratio * far.depth - far.ratio * near.depth) / (far.depth - near.depth),
  };
}

for (const degrees of Deno.args.length > 0 ? Deno.args.map(Number) : [45]) {
  const alpha = degrees * Math.PI / 180, step = 0.01 * alpha, unit = 4 * Math.sin(alpha) / Math.PI;
  const [small, large] = [-step, step].map((change) => finiteElements(alpha + change)),
    ratio = (small.ratio + large.ratio) / 2;
  const G = (large.energy - small.energy) / (4 * Math.PI * Math.sin(alpha) * step) /
    unit;
  const results = await solve({
    mesh: discCrack(cap(degrees, Math.PI / 4), 2),
    materials: { solid: { E: 1, nu: 0.3 } },
    zones: [{ material: "solid", unbounded: true }],
    cracks: [{ surface: "crack" }],
    remote_stress: { zz: 1 },
  }, { threads: 1 });
  const K1 = Math.sqrt(G / 0.91 / (1 + ratio ** 2)), [row] = results.table("cracks.csv");
  for (const [name, finite] of Object.entries({ G_max: G, K1_max: K1, K2_abs_max: ratio * K1 })) {
    console.log(`${degrees} degrees, ${name}: CalculiX ${finite.toFixed(4)}, Betti ${row[name].toFixed(4)}`);
    assertNear(row[name], finite, 0.015 * finite, name);
  }
}
