import assert from "node:assert/strict";
import { ROOT } from "../support.ts";

Deno.test("--mpi without a library says what to install", async () => {
  const { code, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", `${ROOT}cli/main.ts`, "solve", "problem.toml", "--out", "out", "--mpi"],
    env: { BETTI_MPI_LIBRARY: `${ROOT}tests/no-such-library.so` },
  }).output();
  assert.equal(code, 2);
  assert.match(new TextDecoder().decode(stderr), /cannot load an MPI library.*mpich or openmpi-bin/);
});
