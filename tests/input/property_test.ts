import assert from "node:assert/strict";
import { crc32 } from "node:zlib";
import * as fc from "fast-check";
import { formatCsv } from "../../kernels/base/csv.ts";
import { InputError } from "../../kernels/base/errors.ts";
import { compileFormula } from "../../kernels/base/formula.ts";
import { KIND, nodeCountOf } from "../../kernels/base/mesh.ts";
import { readGrid, readTable } from "../../kernels/base/table.ts";
import { formatVtu, VTK_CELLS } from "../../kernels/base/vtk.ts";
import { readMesh } from "../../kernels/meshing/readers/mod.ts";
import { meshFromArrays } from "../../mod.ts";
import { decode, encode } from "../../pipeline/codec.ts";
import { parseProblem } from "../../pipeline/parse_problem.ts";
import { validate } from "../../pipeline/validate.ts";
import { binaryStl, CORNERS, CUBE, fixture, FIXTURES, obj, pointsOf, QUADS, textStl, utf16, utf8 } from "./support.ts";

/** PROPERTY_RUNS in the environment makes the search longer. */
const RUNS = { seed: 20, numRuns: Number(Deno.env.get("PROPERTY_RUNS") ?? 120) };
const real = fc.double({ min: -1e9, max: 1e9, noNaN: true }).map((x) => Math.fround(x) + 0 || 0),
  point = fc.tuple(real, real, real);

const TOKENS = ["-1", "0", "999999999999", "1e999", "nan", "\n", ",", '"', "<", "*", "\0", "__proto__", "[", "1.5"].map(
  utf8,
);
const insertion = fc.oneof(fc.uint8Array({ maxLength: 4 }), fc.constantFrom(...TOKENS));

/** The bytes with a few stretches overwritten, inserted or removed, or cut short. */
function mutated(bytes) {
  const place = fc.noBias(fc.nat(bytes.length));
  const edit = fc.tuple(place, fc.oneof(fc.constant("same"), fc.nat(12)), insertion);
  return fc.oneof(
    { weight: 1, arbitrary: place.map((end) => bytes.slice(0, end)) },
    {
      weight: 6,
      arbitrary: fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) =>
        edits.reduce(
          (now, [at, gone, added]) =>
            Uint8Array.from([...now].toSpliced(at, gone === "same" ? added.length : gone, ...added)),
          bytes,
        )
      ),
    },
  );
}

/** Whatever the bytes, the action ends: with a result, or with a short InputError. */
function survives(bytes, action) {
  return fc.assert(
    fc.asyncProperty(mutated(bytes), async (changed) => {
      try {
        await action(changed);
      } catch (error) {
        if (!(error instanceof InputError && error.message.length < 4000)) throw error;
      }
    }),
    RUNS,
  );
}

Deno.test("triangles come back from each mesh format as they went in", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(point, point, point), { minLength: 1, maxLength: 6 }), (triangles) => {
      const points = triangles.flat(), faces = triangles.map((_, t) => [3 * t, 3 * t + 1, 3 * t + 2]);
      const rows = (list, between) => list.map((row, k) => [k + 1, ...row].join(between)).join("\n");
      const labels = faces.map((face) => face.map((node) => node + 1));
      const files = {
        "a.stl": utf8(textStl(triangles)),
        "b.stl": binaryStl(triangles),
        "a.obj": utf16(obj(points, faces)),
        "a.inp": utf8(`*NODE\n${rows(points, ", ")}\n*ELEMENT, TYPE=S3\n${rows(labels, ",")}`),
        "a.msh": utf8(
          `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n${points.length}\n${rows(points, " ")}\n$EndNodes\n` +
            `$Elements\n${faces.length}\n${rows(labels.map((face) => [2, 0, ...face]), " ")}\n$EndElements\n`,
        ),
      };
      for (const [name, bytes] of Object.entries(files)) {
        assert.deepEqual(pointsOf(readMesh(bytes, name)), triangles, name);
      }
    }),
    RUNS,
  );
});

Deno.test("each kind of element, and any name of an array, comes back from VTU", () => {
  const points = fc.array(point, { minLength: 27, maxLength: 27 }), names = fc.stringMatching(/^[a-z<>&"']{1,8}$/);
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(VTK_CELLS)), points, names, (kind, places, name) => {
      const mesh = meshFromArrays(places, [{ kind, nodes: [...Array(nodeCountOf(KIND[kind])).keys()] }]);
      const back = readMesh(formatVtu(mesh, [], [{ name, components: 1, values: Int32Array.of(7) }]), "a.vtu");
      assert.deepEqual([back.kinds, pointsOf(back), back.groups[0].name], [mesh.kinds, pointsOf(mesh), `${name}.7`]);
    }),
    RUNS,
  );
});

Deno.test("a mutated mesh is refused, or is a mesh whose elements and groups are in range", async () => {
  const saved = [...Deno.readDirSync(`${FIXTURES}meshes`)].filter(({ name }) => !name.endsWith(".geo"));
  const samples = [
    ...saved.map(({ name }) => [name, fixture(`meshes/${name}`)]),
    ...[["a.stl", utf8(textStl(CUBE))], ["b.stl", binaryStl(CUBE)], ["a.obj", utf8(obj(CORNERS, QUADS))]],
  ];
  for (const [name, sample] of samples) {
    await survives(sample, (bytes) => {
      const { coordinates, kinds, elements: { starts, items }, groups } = readMesh(bytes, name);
      assert.ok(
        coordinates.every(Number.isFinite) && items.every((node) => node >= 0 && 3 * node < coordinates.length),
      );
      assert.ok(kinds.every((kind, e) => starts[e + 1] - starts[e] === nodeCountOf(kind)));
      assert.ok(groups.every(({ elements }) => elements.every((e) => e >= 0 && e < kinds.length)));
    });
  }
});

Deno.test("numbers and names come back from a table, in each dialect", () => {
  const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x || 0);
  const rows = fc.array(fc.tuple(number, number, fc.stringMatching(/^[a-z][a-z ,;"|\t]{0,8}[a-z]$/)), { maxLength: 8 });
  fc.assert(
    fc.property(
      rows,
      fc.constantFrom(",", ";", "\t"),
      fc.boolean(),
      fc.constantFrom(utf8, utf16),
      (data, delimiter, comma, save) => {
        const cell = (value) =>
          `"${typeof value === "string" ? value.replaceAll('"', '""') : comma ? `${value}`.replace(".", ",") : value}"`;
        const all = [[0.5, 0, "first"], ...data];
        const table = readTable(
          save([["a", "b", "name"], ...all].map((row) => row.map(cell).join(delimiter)).join("\r\n")),
          "t",
        );
        assert.deepEqual(
          [table.numbers("a"), table.numbers("B"), table.texts("name")],
          [0, 1, 2].map((c) => all.map((row) => row[c])),
        );
        const tame = data.filter(([a]) => Math.abs(a) < 1e300 && Math.abs(a) > 1e-300),
          own = readTable(formatCsv(["a", "b", "name"], tame), "t");
        assert.deepEqual(own.texts("name"), tame.map((row) => row[2]));
        own.numbers("a").forEach((value, k) => assert.ok(Math.abs(value / tame[k][0] - 1) < 6e-10));
      },
    ),
    RUNS,
  );
});

Deno.test("mutated tables, problems and formulas are read or refused", async () => {
  await survives(
    utf8('Title\nx;y;"a note"\n1,5;2;"b;c"\n3;4;d\n'),
    (bytes) => assert.ok(readTable(bytes, "t").numbers("x").every(Number.isFinite)),
  );
  await survives(utf8("1.5 2 3\n4 5 6\n"), (bytes) => assert.ok(readGrid(bytes, "t").rows.length > 0));
  const toml = fixture("format-1/problem.toml");
  for (const sample of [toml, utf8(JSON.stringify(parseProblem(toml, "p")))]) {
    await survives(sample, (bytes) => validate(parseProblem(bytes, "p"), "p"));
  }
  await survives(utf8("-2*x^2 + max(sin(pi*x), 1e-3) / (x >= 1)"), (bytes) => {
    assert.ok(Number.isFinite(compileFormula(new TextDecoder().decode(bytes), ["x"], "f")([2])));
  });
});

Deno.test("a formula has the value that arithmetic gives it", () => {
  const APPLY = { "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b };
  const { sum } = fc.letrec((tie) => ({
    leaf: fc.oneof(
      fc.nat(9).map((n) => [`${n}`, n]),
      fc.constantFrom(["x", 2], ["-x", -2], ["--x^2", 4], ["-x^2", -4], ["x^-1", 0.5], ["1/-x", -0.5], [
        "1/-x^2",
        -0.25,
      ], [
        "x^-x^2",
        1 / 16,
      ]),
    ),
    pair: fc.tuple(tie("sum"), fc.constantFrom("+", "-", "*"), tie("sum")).map((
      [a, sign, b],
    ) => [`(${a[0]} ${sign} ${b[0]})`, APPLY[sign](a[1], b[1])]),
    sum: fc.oneof({ maxDepth: 3 }, tie("leaf"), tie("pair")),
  }));
  fc.assert(fc.property(sum, ([formula, value]) => compileFormula(formula, ["x"], "f")([2]) === value), RUNS);
});

const bytesOf = async (messages) =>
  Uint8Array.from((await Array.fromAsync(encode(ReadableStream.from(messages)))).flatMap((frame) => [...frame]));

Deno.test("messages come back from a stream, however it is cut into chunks", async () => {
  const leaf = fc.oneof(
    fc.double().map((x) => x === 0 ? 0 : x),
    fc.string(),
    fc.boolean(),
    fc.float64Array(),
    fc.float32Array(),
    fc.int32Array(),
    fc.uint8Array(),
  );
  const record = (value) =>
    fc.dictionary(fc.stringMatching(/^[a-z]{1,3}$/), value, { maxKeys: 3, noNullPrototype: true });
  const message = record(fc.oneof(leaf, fc.array(leaf, { maxLength: 3 }), record(leaf))).map((fields) => ({
    ...fields,
    type: "any",
  }));
  await fc.assert(
    fc.asyncProperty(fc.array(message, { maxLength: 3 }), fc.integer({ min: 1, max: 99 }), async (messages, size) => {
      const bytes = await bytesOf(messages);
      const chunks = Array.from(
        { length: Math.ceil(bytes.length / size) },
        (_, k) => bytes.subarray(k * size, (k + 1) * size),
      );
      assert.deepEqual(await Array.fromAsync(decode(chunks)), messages);
    }),
    RUNS,
  );
});

Deno.test("a mutated stream is refused or unchanged, and one with forged checksums never crashes", async () => {
  const messages = [{ type: "a", values: Float64Array.of(1, 2, 3), more: { list: [1, "b", Int32Array.of(4)] } }];
  const sample = await bytesOf(messages);
  await survives(sample, async (bytes) => assert.deepEqual(await Array.fromAsync(decode([bytes])), messages));
  const frames = await Array.fromAsync(encode(ReadableStream.from(messages)));
  await survives(frames.at(-2).slice(11), (body) => {
    const frame = Uint8Array.from([...frames[0].subarray(0, 11), ...body]), view = new DataView(frame.buffer);
    view.setUint32(2, body.length), view.setUint32(7, crc32(body));
    return Array.fromAsync(decode(frames.with(-2, frame)));
  });
});
