import assert from "node:assert/strict";
import { readHeightMap } from "../../kernels/contact/height_map.ts";
import { solve } from "../../pipeline/solve.ts";
import { relativeError, temporaryFolder } from "../support.ts";
import { contactProblem } from "./problems.ts";

const read = (text, fill?) => readHeightMap(new TextEncoder().encode(text), "map.csv", fill);

function npy(descr, fortran, shape, data) {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran}, 'shape': (${shape}), }\n`;
  return Uint8Array.of(
    0x93,
    ...new TextEncoder().encode("NUMPY"),
    1,
    0,
    header.length,
    0,
    ...new TextEncoder().encode(header),
    ...data,
  );
}

Deno.test("a grid reads the same however it is delimited", async () => {
  for (
    const text of [
      "1.5,2,3\n4,5,-6\n",
      "\ufeffScan of sample 7\r\n1,5;2;3;\r\n4;5;-6;\r\n\r\n",
      "# Width: 3 um\n  1.5   2 3\n 4 5.0E0 -6",
      "1.5\t2\t3\t\n\n4\t5\t-6\t\n",
      ",1.5,2,3\n,4,5,-6\n,,,\n",
    ]
  ) {
    assert.deepEqual(
      await read(text),
      { counts: [3, 2], values: Float64Array.of(1.5, 2, 3, 4, 5, -6), filled: 0 },
      text,
    );
  }
  assert.deepEqual((await read("1\n2\n4\n")).counts, [3, 1]);
});

Deno.test("NumPy arrays are read in either order and byte order, and damaged ones are refused", async () => {
  const floats = new Uint8Array(Float32Array.of(1, 2, 3, 4, 5, 6).buffer),
    expected = { counts: [3, 2], values: Float64Array.of(1, 2, 3, 4, 5, 6), filled: 0 };
  assert.deepEqual(await readHeightMap(npy("<f4", "False", "2, 3", floats), "a.npy"), expected);
  assert.deepEqual(
    await readHeightMap(npy(">i2", "True", "2, 3", [0, 1, 0, 4, 0, 2, 0, 5, 0, 3, 0, 6]), "a.npy"),
    expected,
  );
  for (
    const [bytes, message] of [
      [npy("<f4", "False", "20000, 30000", floats), /cut short: it holds 6 of/],
      [npy("<c8", "False", "3,", floats), /type is c8/],
      [npy("<f4", "False", "1, 2, 3", floats), /shape is \(1, 2, 3\)/],
      [
        npy("<f4", "False", "2, 2", new Uint8Array(Float32Array.of(1, 2, NaN, 4).buffer)),
        /row 2: column 1 has no height/,
      ],
      [floats, /not a NumPy array/],
    ]
  ) await assert.rejects(readHeightMap(bytes, "a.npy"), { name: "InputError", message });
});

Deno.test("a ragged row, a missing point or a word is named by its row", async () => {
  for (
    const [text, message] of [
      ["# title\n1,2,3\n1,2\n1,2,3\n", /line 3 \(row 2\): the row has 2 heights, but most rows have 3/],
      ["1,2\n1,2\n1,2,3\n", /\(row 3\): the row has 3 heights/],
      ["1,2,3\n1,2\n", /\(row 2\): the row has 2 heights/],
      ["1,2,3\n1,,3\n1,2,NaN\n", /\(row 2\): column 2 has no height; 2 of 9.*fill_gaps/],
      ["1,2,3\n,,\n1,2,3\n", /line 2 \(row 2\): column 1 has no height/],
      ["#DIV/0!,2,3\n1,2,3\n1,2,3\n", /\(row 1\): column 1 has no height/],
      ["1,2,3\n#N/A,2,3\n1,2,3\n", /\(row 2\): column 1 has no height/],
      [`x,y,z\n${[0, 1, 2].map((y) => `0,${y},5\n1,${y},3\n2,${y},4\n`).join("")}`, /list of points/],
      ["1,2,3\n1,2,x3\n", /\(row 2\): column 3 must be a height, but is "x3"/],
      ["-,-,-,4\n1,2,3,4\n1,2,3,4\n", /line 1 \(row 1\): column 1 has no height/],
    ]
  ) await assert.rejects(read(text), { name: "InputError", message }, text);
});

Deno.test("filled gaps restore a plane, and a short row is filled at its end", async () => {
  const { values, filled } = await read("0,1,2,3\n2,,nan,5\n4,N/A,6,7\n6,7,8,9\n", true);
  assert.equal(filled, 3);
  assert.ok(relativeError(values, values.map((_, k) => k % 4 + 2 * (k >> 2))) < 1e-8);
  assert.ok(relativeError((await read("1 1 1\n2 2\n3 3 3\n", true)).values, [1, 1, 1, 2, 2, 2, 3, 3, 3]) < 1e-8);
});

Deno.test("a tilted map is reported as not periodic, and its size must match the grid's", async () => {
  const problem = (half_space) =>
    JSON.stringify(contactProblem({ half_space, indenter: { map: { file: "ramp.txt" } }, load: { pressure: 1 } }));
  using folder = temporaryFolder({
    "ramp.txt": "0 1 2 3 4 5 6 7\n".repeat(2),
    "a.json": problem({}),
    "b.json": problem({ points: [2, 8] }),
  });
  assert.match((await solve(`${folder.path}/a.json`)).summary.warnings.join(), /ramp.txt is not periodic/);
  await assert.rejects(solve(`${folder.path}/b.json`), { name: "InputError", message: /has 2 rows of 8 heights/ });
});
