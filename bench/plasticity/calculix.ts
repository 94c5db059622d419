/** The holed strip in CalculiX, with reduced twenty-node bricks. */
import { listAt } from "../../kernels/base/arrays.ts";
import { distance, vectorAt } from "../../kernels/base/vector.ts";
import { VTK_CELLS } from "../../kernels/base/vtk.ts";
import { type Divisions, LOADING, MATERIAL, PROBES, solidMesh, TRACTION, UNLOADING } from "./strip.ts";

function deck(divisions: Divisions): string {
  const { coordinates, kinds, elements } = solidMesh(divisions), { E, nu, yield_stress, hardening } = MATERIAL;
  const points = Array.from({ length: coordinates.length / 3 }, (_, node) => vectorAt(coordinates, node));
  const nodeSet = (name: string, member: (point: [number, number, number]) => boolean): string[] => [
    `*NSET,NSET=${name}`,
    ...points.flatMap((point, node) => member(point) ? `${node + 1},` : []),
  ];
  // CalculiX numbers a brick's nodes as VTK does. Its face 4 is the one at the end of the first axis.
  const bricks = Array.from(kinds, (_, e) => VTK_CELLS.hex20!.order!.map((a) => listAt(elements, e)[a] + 1));
  const atEnd = [...bricks.keys()].filter((e) => Math.abs(points[bricks[e][1] - 1][0] - PROBES[0][0]) < 1e-9);
  const step = (increments: number, pressure: number): string[] => [
    ...[
      "*STEP",
      "*STATIC",
      `${(1 / increments + 1e-10).toFixed(10)},1,1e-4,${(1 / increments + 1e-10).toFixed(10)}`,
      "*DLOAD",
    ],
    ...atEnd.map((e) => `${e + 1},P4,${pressure.toFixed(6)}`),
    ...PROBES.flatMap((_, k) => [`*NODE PRINT,NSET=PROBE${k},FREQUENCY=1000`, "U"]),
    "*END STEP",
  ];
  return [
    "*NODE",
    ...points.map((point, node) => `${node + 1},${point.map((value) => value.toFixed(9))}`),
    "*ELEMENT,TYPE=C3D20R,ELSET=ALL",
    ...bricks.map((nodes, e) => `${e + 1},${nodes.slice(0, 10)},\n${nodes.slice(10)}`),
    ...[0, 1, 2].flatMap((i) => nodeSet(`PLANE${i}`, (point) => Math.abs(point[i]) < 1e-9)),
    ...PROBES.flatMap((probe, k) => nodeSet(`PROBE${k}`, (point) => distance(point, probe) < 1e-6)),
    ...["*BOUNDARY", "PLANE0,1,1", "PLANE1,2,2", "PLANE2,3,3", "*MATERIAL,NAME=ALLOY", "*ELASTIC", `${E},${nu}`],
    ...["*PLASTIC", `${yield_stress},0`, `${yield_stress + hardening},1`, "*SOLID SECTION,ELSET=ALL,MATERIAL=ALLOY"],
    ...step(LOADING, -TRACTION),
    ...step(UNLOADING, 0),
    "",
  ].join("\n");
}

/** The values of MEASURES, and the seconds that CalculiX took: on the clock, and of processor time. */
export async function runCalculix(
  divisions: Divisions,
  threads = 1,
): Promise<{ values: number[]; seconds: number; cpu: number }> {
  const folder = await Deno.makeTempDir();
  try {
    await Deno.writeTextFile(`${folder}/strip.inp`, deck(divisions));
    const { stdout, stderr, success } = await new Deno.Command("bash", {
      args: ["-c", 'TIMEFORMAT="%R %U %S"; time ccx strip'],
      cwd: folder,
      env: { OMP_NUM_THREADS: String(threads), LC_ALL: "C" },
    }).output();
    const [log, times] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
    if (!success || log.includes("*ERROR")) throw new Error(`CalculiX failed:\n${log.slice(-2000)}${times}`);
    const rows = (await Deno.readTextFile(`${folder}/strip.dat`)).split("\n").filter((line) => /^\s+\d+\s/.test(line))
      .map((line) => line.trim().split(/\s+/).map(Number));
    const [seconds, user, system] = times.trim().split(/\s+/).slice(-3).map(Number);
    return {
      values: [1, 1, 2].flatMap((column, k) => [rows[k][column], rows[3 + k][column]]),
      seconds,
      cpu: user + system,
    };
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}
