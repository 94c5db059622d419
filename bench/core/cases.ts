/** The benchmark problems, as the files that a user would write. */
import { formatCsv } from "../../kernels/base/csv.ts";
import type { Problem, ShapeSpec } from "../../kernels/base/problem.ts";
import { seededRandom } from "../../kernels/base/random.ts";
import { joinBytes } from "../../kernels/base/text.ts";
import { distance, type Vector } from "../../kernels/base/vector.ts";
import { gridCentres } from "../../kernels/meshing/shapes/grid.ts";
import { bracketMesh } from "./bracket.ts";

export interface Case {
  problem: Problem;
  files?: Record<string, string | Uint8Array>;
}

const solver = { tolerance: 1e-3 };
const ROCK = {
  materials: { rock: { E: 1, nu: 0.3846 } },
  zones: [{ material: "rock", unbounded: true }],
  remote_stress: { zz: 1 },
  solver,
};

function cubic(n: number, step: number): { count: Vector; step: Vector } {
  return { count: [n, n, n], step: [step, step, step] };
}

/** Randomly turned ellipses, as a table. `size` gives the semi-axes at a centre. */
function ellipseTable(centres: Vector[], size: (centre: Vector, random: () => number) => [number, number]): Uint8Array {
  const random = seededRandom(1),
    gaussian = (): number => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return formatCsv(
    "x y z nx ny nz ax ay az a b".split(" "),
    centres.map((centre) => [...centre, ...Array.from({ length: 6 }, gaussian), ...size(centre, random)]),
  );
}

/** Table 2 of Trinh et al. (2015): n^3 penny cracks of radius 1, a step apart. */
export function crackArray(n: number, step = 4): Case {
  return { problem: { ...ROCK, cracks: [{ center: [0, 0, 0], normal: "random", radius: 1, array: cubic(n, step) }] } };
}

function ellipseArray(n: number): Case {
  const table = ellipseTable(gridCentres([0, 0, 0], cubic(n, 4)), (_, random) => [1, 0.5 + 0.5 * random()]);
  return { problem: { ...ROCK, cracks: [{ table: "network.csv" }] }, files: { "network.csv": table } };
}

function pulledCube(
  side: number,
  divisions: number,
  layers: number[],
): Pick<Problem, "conditions"> & { shapes: ShapeSpec[] } {
  return {
    shapes: [{
      type: "box",
      name: "cube",
      size: [side, side, side],
      center: [side / 2, side / 2, side / 2],
      divisions: [divisions, divisions, divisions],
      order: 1,
      layers,
    }],
    conditions: [{ surface: "cube.zmin", displacement: [0, 0, 0] }, { surface: "cube.zmax", traction: [0, 0, 1] }],
  };
}

/** Table 4, mesh 3. The paper's cube has 4,400 four-node elements; this one has 4,732. */
function twoMaterialCube(): Case {
  return {
    problem: {
      ...pulledCube(100, 26, [50]),
      materials: { lower: { E: 1000, nu: 0.15 }, upper: { E: 2000, nu: 0.3 } },
      zones: [{ material: "lower", surfaces: "cube.layer1" }, { material: "upper", surfaces: "cube.layer2" }],
      cracks: [{ center: [50, 50, 50], normal: "random", radius: 1, array: cubic(14, 6) }],
      solver,
    },
  };
}

/** Table 5, mesh 4. Cracks inside an inclusion stay there, and those that would cut its surface are shrunk. */
function compositeCube(): Case {
  const random = seededRandom(2), middle: Vector = [40, 40, 40], { shapes, conditions } = pulledCube(80, 20, []);
  const spheres = gridCentres(middle, cubic(4, 20)), names = spheres.map((_, k) => `particles.${k + 1}`);
  const table = ellipseTable(gridCentres(middle, cubic(14, 5)), (centre, next) => {
    const room = Math.min(...spheres.map((sphere) => Math.abs(distance(sphere, centre) - 4))),
      a = Math.min(0.5 + 0.5 * next(), 0.6 * room);
    return [a, next() < 0.5 ? a : a / 2];
  });
  return {
    problem: {
      shapes: [...shapes, {
        type: "sphere",
        name: "particles",
        center: middle,
        radius: 4,
        divisions: 3,
        array: cubic(4, 20),
      }],
      materials: {
        matrix: { E: 1, nu: 0.3 },
        ...Object.fromEntries(names.map((name) => [name, { E: 1 + 9 * random(), nu: 0.1 + 0.3 * random() }])),
      },
      zones: [
        { material: "matrix", surfaces: ["cube", "particles"] },
        ...names.map((name) => ({ material: name, surfaces: name })),
      ],
      conditions,
      cracks: [{ table: "network.csv" }],
      solver,
    },
    files: { "network.csv": table },
  };
}

export function bracket(n: number): Case {
  return {
    problem: {
      mesh: "bracket.msh",
      materials: { steel: { E: 2e11, nu: 0.3 } },
      zones: [{ material: "steel" }],
      conditions: [{ surface: 1, displacement: [0, 0, 0] }, { surface: 2, traction: [1e6, 3e5, 0] }],
      probes: [[-0.125, 1, 1.9], [-0.05, 1, 0.5]],
      solver,
    },
    files: { "bracket.msh": bracketMesh(n) },
  };
}

export const CASES: Record<string, () => Case> = {
  "penny": () => crackArray(1),
  "array-6": () => crackArray(6),
  "array-9": () => crackArray(9),
  "array-10": () => crackArray(10),
  "array-14": () => crackArray(14),
  "array-20": () => crackArray(20),
  "ellipses-14": () => ellipseArray(14),
  "ellipses-18": () => ellipseArray(18),
  "crowded-10": () => crackArray(10, 2.2),
  "two-material-cube": twoMaterialCube,
  "composite-cube": compositeCube,
  "bracket-small": () => bracket(7),
  "bracket": () => bracket(22),
};

/** Writes a case into a folder, and returns the path of its problem file. */
export function writeCase({ problem, files = {} }: Case, folder: string): string {
  for (const [name, content] of Object.entries({ ...files, "problem.json": JSON.stringify(problem) })) {
    Deno.writeFileSync(`${folder}/${name}`, joinBytes([content]));
  }
  return `${folder}/problem.json`;
}
