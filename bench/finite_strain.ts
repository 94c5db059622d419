/**
 * Refinement studies of the finite-strain methods, and the cost of one Newton step on 10,000 nodes.
 * With --full, also the studies in three dimensions, which take some minutes.
 */
import { formulate } from "../kernels/finite_strain/mod.ts";
import type { FiniteStrainProblem } from "../kernels/finite_strain/spec.ts";
import { meshOf } from "../kernels/meshing/mesh_input.ts";
import { hoopErrors, KIRSCH, LAME } from "../tests/finite_strain/hoop_stress.ts";
import {
  cantilever,
  hollowSphere,
  necking,
  type Outcome,
  problemOf,
  punch,
  quarterRing,
  ringPoints,
  RUBBER,
  run,
  STEEL,
} from "../tests/finite_strain/problems.ts";

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** It runs in a process of its own, so that the peak memory is its own. */
async function newtonStep(method: string): Promise<void> {
  const keys = { ...quarterRing(35, 70), method, points: { spacing: 0.0155 } };
  const problem = problemOf(method === "local-integral" ? STEEL : RUBBER, keys) as unknown as FiniteStrainProblem;
  const message = { type: "problem" as const, source: "", problem, files: [], paths: [] }, started = cpuSeconds();
  const { formulation } = await formulate(message, await meshOf(message)),
    ready = cpuSeconds(),
    clock = performance.now();
  const start = new Float64Array(formulation.size), target = { load: 1e-4, time: 1, dt: 1 };
  const before = formulation.residual(start, target),
    correction = await formulation.linearise(start, target).solve(before);
  const seconds = cpuSeconds() - ready, wall = (performance.now() - clock) / 1000;
  const after = formulation.residual(correction.map((value) => -value), target);
  const largest = (vector: Float64Array): number => vector.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  console.log(
    `${method}: ${formulation.motionAt.length} nodes, ${formulation.size} unknowns; set-up ${
      (ready - started).toFixed(1)
    } CPU s, ` +
      `first Newton step ${seconds.toFixed(1)} CPU s (${wall.toFixed(1)} s), peak ${
        (process.resourceUsage().maxRSS / 1e6).toFixed(2)
      } GB; ` +
      `the residual falls to ${(largest(after) / largest(before)).toExponential(0)}`,
  );
}

async function report(
  label: string,
  problem: Parameters<typeof run>[0],
  figures: (outcome: Outcome) => number[],
  points?: number[][],
): Promise<void> {
  const started = cpuSeconds(),
    outcome = await run(problem, points),
    values = figures(outcome).map((value) => value.toPrecision(5));
  console.log(
    `${label}, ${outcome.results.summary.nodes} nodes: ${values.join(", ")} (${
      (cpuSeconds() - started).toFixed(1)
    } CPU s)`,
  );
}

const ringFigures = (
  { last, probes: [{ ux, uy }] }: Outcome,
): number[] => [last.condition1_pressure, Math.hypot(ux, uy)];

async function planeStudies(): Promise<void> {
  for (
    const [method, material, increments] of [["petrov-galerkin", RUBBER, 5], ["local-integral", STEEL, 25], [
      "field-boundary",
      STEEL,
      25,
    ]] as const
  ) {
    for (const n of [2, 4, 8]) {
      const problem = problemOf(material, { ...quarterRing(n, 2 * n), method, steps: [{ load: 0.5, increments }] });
      // Each point is the corner of some six-node cells, or else a node.
      const points = method === "field-boundary" ? ringPoints(n / 2, n) : ringPoints(n, 2 * n);
      await report(`ring, ${method}: bore pressure and outer displacement`, problem, ringFigures, points);
    }
  }
  for (const [length, across] of [[4, 2], [4, 4], [3, 4]]) {
    const critical = ({ results }: Outcome): number[] => [results.table("bifurcations.csv")[0].load];
    await report(`necking, length / width = ${length}: strain at bifurcation`, necking(length, across, 0.18), critical);
  }
}

async function punchStudy(): Promise<void> {
  const steps = [[0.02, 4], [0.05, 6], [0.08, 6]].map(([load, increments]) => ({ load, increments }));
  const forces = ({ history }: Outcome): number[] =>
    history.filter(({ time }) => time % 1 === 0).map((row) => -row.condition1_fy);
  for (const [method, n] of [["local-integral", 6], ["petrov-galerkin", 6], ["field-boundary", 4]] as const) {
    await report(`punch, ${method}: force at 0.02, 0.05 and 0.08`, punch(n, { method, steps }), forces);
  }
}

async function hoopStudy(): Promise<void> {
  for (const [name, solution] of Object.entries({ Lame: LAME, Kirsch: KIRSCH })) {
    for (const n of [2, 3, 6]) {
      const [{ equation, recovery }] = await hoopErrors(solution, n, 2 * n);
      const [a, b] = [equation, recovery].map((error) => (100 * error).toPrecision(2));
      console.log(`${name}, ${2 * n} elements on the bore: hoop stress out by ${a}%; by recovery, ${b}%`);
    }
  }
}

async function solidStudies(): Promise<void> {
  for (const n of [2, 3, 4]) {
    await report("hollow sphere: cavity pressure and outer displacement", hollowSphere(n), ringFigures);
  }
  for (const [along, increments] of [[10, 4], [10, 8], [20, 4]]) {
    const tip = ({ probes: [{ ux, uz }] }: Outcome): number[] => [uz, -ux];
    await report(`cantilever, ${increments} steps: deflection and shortening`, cantilever(along, increments), tip);
  }
}

const [option, method] = Deno.args;
if (option === "--step") await newtonStep(method);
else {
  for (const method of ["petrov-galerkin", "local-integral"]) {
    await new Deno.Command(Deno.execPath(), { args: ["run", "-A", import.meta.url, "--step", method] }).spawn().status;
  }
  await planeStudies(), await hoopStudy(), await punchStudy();
  if (option === "--full") await solidStudies();
}
