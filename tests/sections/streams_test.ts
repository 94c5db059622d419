import assert from "node:assert/strict";
import {
  bar,
  beam,
  creepingCylinder,
  cube,
  CUBE_YIELD,
  expandedCylinder,
  loads,
  rectangle,
  ROLLERS,
  run,
} from "../../bench/sections/problems.ts";

const heated = [...ROLLERS, { surface: "c.ymax", temperature: 200 }];
const PROBLEMS = [
  { ...bar([rectangle([-1, -1, 1, 1], 3, 3)], 0.1, "warping", loads(2, 3, 0, -3)), probes: [[0.5, 0.5]] },
  beam("airy", 0.1, loads(1.3, 1.5, 0, -1.5), 4),
  { ...expandedCylinder(0.1, 2, loads(1, 2, 0, -1)), probes: [[1, 1]] },
  ...[undefined, "pointwise"].map((strains) => creepingCylinder(strains, [0, 1e-8, 1e-7, 2e-7], 2)),
  cube(1, { ...CUBE_YIELD, heat_capacity: 200, plastic_heating: 0.9 }, heated, [{ load: 1, time: 4, increments: 4 }]),
];

for (const problem of PROBLEMS) {
  Deno.test(`${[problem.analysis, problem.solver?.strains].filter(Boolean).join(", ")} gives the same tables when it resumes from a checkpoint in a worker`, async () => {
    const checkpoints = [];
    const keep = {
      name: "keep",
      async *run(input) {
        for await (const message of input) {
          if (message.type === "checkpoint") checkpoints.push(structuredClone(message));
          yield message;
        }
      },
    };
    const insert = {
      name: "resume",
      async *run(input) {
        yield* input;
        yield checkpoints[1];
      },
    };
    const whole = await run(problem, { chain: (stages) => [...stages, keep] }),
      resumed = await run(problem, { isolate: true, chain: (stages) => [insert, ...stages] });
    assert.ok(
      whole.last.plastic_strain > 0 && whole.files.has("steps/0001.vtu") && !resumed.files.has("steps/0001.vtu"),
    );
    for (const name of ["history.csv", "probe_history.csv"]) assert.deepEqual(resumed.table(name), whole.table(name));
  });
}
