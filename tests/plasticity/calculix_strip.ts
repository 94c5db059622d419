/** The holed strip, loaded and unloaded, against a run of CalculiX. .ci/checks/plasticity.sh runs it. */
import assert from "node:assert/strict";
import { runCalculix } from "../../bench/plasticity/calculix.ts";
import {
  differences,
  finiteStripProblem,
  formatShares,
  MEASURES,
  solveStrip,
  stripProblem,
} from "../../bench/plasticity/strip.ts";

const TOLERANCE = 0.02, { values: reference } = await runCalculix([6, 8, 2]);
console.log(`Differences from CalculiX: ${MEASURES.join("; ")}`);
for (
  const [name, problem] of [["cells", stripProblem([10, 10, 3], [10, 10, 3], "hex20")], [
    "finite elements",
    finiteStripProblem([5, 6, 2]),
  ]]
) {
  const { values, summary } = await solveStrip(problem), shares = differences(values, reference);
  console.log(`${name}: ${formatShares(shares)}`);
  shares.forEach((share, k) => assert.ok(Math.abs(share) <= TOLERANCE, `${name}: ${MEASURES[k]} is off by ${share}`));
  assert.deepEqual(summary.warnings, []);
}
