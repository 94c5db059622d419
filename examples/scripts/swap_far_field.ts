/**
 * Swaps the multipole far field for a stage that counts requests and answers them by the direct sum.
 * Run it with deno run -A, or pass its path to `betti solve --far-field`.
 */
import { directFarField, type Messages, solve, type Stage } from "../../mod.ts";

const countingFarField: Stage = {
  name: "far-field",
  async *run(requests, context): Messages {
    let count = 0;
    for await (const reply of directFarField.run(requests, context)) {
      if (reply.type === "product") count++;
      yield reply;
    }
    yield { type: "summary", values: { direct_products: count } };
  },
};
export default countingFarField;

if (import.meta.main) {
  const run = (farField?: Stage): ReturnType<typeof solve> =>
    solve({
      materials: { rock: { E: 1, nu: 0.3 } },
      zones: [{ material: "rock", unbounded: true }],
      cracks: [{ center: [0, 0, 0], normal: "random", radius: 1, array: { count: [4, 4, 4], step: [3, 3, 3] } }],
      remote_stress: { zz: 1 },
      solver: { far_field: "fmm" },
    }, { farField });
  const multipole = (await run()).table("cracks.csv"), direct = await run(countingFarField);
  const difference = Math.max(
    ...direct.table("cracks.csv").map((row, k) => Math.abs(row.K1_max - multipole[k].K1_max)),
  );
  console.log(JSON.stringify({ products: direct.summary.direct_products, difference }));
}
