import assert from "node:assert/strict";
import { formatCsv, formatNumber } from "../../kernels/base/csv.ts";
import { readGrid, readTable } from "../../kernels/base/table.ts";
import { decodeText } from "../../kernels/base/text.ts";
import { parseProblem } from "../../pipeline/parse_problem.ts";
import { assertNear, temporaryFolder } from "../support.ts";
import { refuses, runUntil, SPACE, utf16, utf8 } from "./support.ts";

const CLEAN = "x,y,radius\n1.5,-2,0.25\n1234.5,3,1e-3\n", VALUES = [[1.5, 1234.5], [-2, 3], [0.25, 0.001]];
const columns = (content) => {
  const table = readTable(typeof content === "string" ? utf8(content) : content, "t.csv");
  return ["x", "y", "radius"].map((name) => table.numbers(name));
};

Deno.test("a table gives the same numbers however it was saved", () => {
  const german = "x;y;radius\n1,5;-2;0,25\n1.234,5;3;1,0E-03\n", tabs = CLEAN.replaceAll(",", "\t");
  for (
    const content of [
      CLEAN,
      `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`,
      CLEAN.replaceAll("\n", "\r"),
      utf16(tabs),
      utf16(tabs).slice(2),
      german,
      `sep=;\n${german}`,
      german.replaceAll(";", "\t"),
      Uint8Array.from(`Kl\u00fcfte, Feld 2;;\n;;\n${german};;\n`, (letter) => letter.charCodeAt(0)),
      `Survey of the north face, 2024\n\n# by radar\n${CLEAN}\n,,\n`,
      `Cracks,,\n${CLEAN}`,
      CLEAN.replaceAll(",", "   "),
      `# ${CLEAN.replaceAll(",", " ")}`,
      `Cracks of the north face\n${CLEAN.replaceAll(",", " ")}`,
      'Radius [m], note, Y (m), X (m)\n0.25,"wet, open",\u22122,1.5\n.001,,+3,"1,234.5"',
      "x,y,radius,\nm,m,m,\n1.5,-2,0.25,\nx,y,radius,\n1234.5,3,1D-3,\n",
      '"x","y","radius"\n"1,5","-2","0,25"\n"1 234,5","3","0,001"\n',
    ]
  ) assert.deepEqual(columns(content), VALUES, String(content));
});

Deno.test("an ambiguous or faulty table is refused with the line and the cause", async () => {
  for (
    const [content, pattern] of [
      ["x;y;radius\n1.500;2;3\n", /line 2: "1.500" could mean 1.5 or 1500/],
      ["x\ty\tradius\n1,500\t2\t3\n", /could mean 1500 or 1.5/],
      ["x,y,radius\n1,5,2,0,25\n", /line 2: the row has 5 cells.*Decimal commas/],
      ["x,y,radius\n\n1,NaN,3\n", /line 3: y must be a number, but is "NaN"/],
      ["x,y,radius\n1,2,3\n1,2\n", /line 3: radius must be a number, but is empty/],
      ["x,y,radius\n1,2,0x10\n", /radius must be a number/],
      ["x,y,radius\n1,2,3\n#REF!,2,3\n", /line 3: x must be a number/],
      ["x,y,X,radius\n1,2,3,4\n", /columns 1 and 3 are both "x"/],
      ["x,y,r\n1,2,3\n", /no column "radius". The columns are "x", "y", "r"/],
      ["1,2,3\n4,5,6\n", /needs a header/],
      ['x,y,radius\n1,2,3\n4,"5,6\n', /after line 2: a quoted cell never closes/],
      ["PK\x03\x04\0\0", /Save the table as CSV/],
      ["\n\n", /is empty/],
    ]
  ) await refuses(() => columns(content), pattern);
});

Deno.test("a grid without a header keeps its gaps", () => {
  for (
    const content of [
      "1.5,2,3\n4,,6\n",
      "Scan 7 of the rail\n# microns\n1,5;2;3\n4;;6\n",
      "1,5\t2\t3\n4\t\t6",
      "1,5 2 3\n4 nan 6",
      "1.5,2,3,\n4,#N/A,6,",
    ]
  ) {
    const { rows, number } = readGrid(utf8(content), "g.txt");
    assert.deepEqual(rows.map((row) => row.map((cell) => number(cell))), [[1.5, 2, 3], [4, NaN, 6]], content);
  }
});

Deno.test("a grid keeps a first row that is mostly missing", () => {
  assert.deepEqual(readGrid(utf8("Scan\n#N/A;-;3\n4;5;6\n"), "g.txt").lines, [2, 3]);
});

Deno.test("dip and dip direction give the upward normal, in a table or in the problem", async () => {
  using folder = temporaryFolder({
    "a.csv": "X;Y;Z;Dip (\u00b0);Dip Direction;Radius\n0;0;0;30;90;1\n0;0;5;90;180;1\n",
    "b.csv": "x (m),y,z,dip,dipdir,radius (mm)\n0,0,0,30,90,1\n",
    "c.csv": "x,y,z,dip,dipdir,radius\n0,0,0,120,30,1\n",
  });
  const normals = async (...cracks) =>
    (await runUntil("model", { ...SPACE, cracks }, folder.path)).model.cracks.flatMap(({ ellipse }) => ellipse.axes[2]);
  const found = await normals({ table: "a.csv" }, { center: [9, 0, 0], dip: 60, dip_direction: 0, radius: 1 });
  [0.5, 0, Math.sqrt(0.75), 0, -1, 0, 0, Math.sqrt(0.75), 0.5].forEach((value, k) =>
    assertNear(found[k], value, 1e-12)
  );
  await refuses(() => normals({ table: "b.csv" }), /x is in m, but radius in mm/);
  await refuses(() => normals({ table: "c.csv" }), /c.csv, line 2: dip must be from 0 to 90/);
});

Deno.test("problem files may be UTF-16 or JSON, and their usual slips get a hint", async () => {
  for (
    const bytes of [
      utf16('title = "\u00e4"\r\n'),
      utf8('\ufefftitle\u00a0=\u00a0"\u00e4"'),
      utf8('{"$schema": "s", "title": "\u00e4"}'),
    ]
  ) {
    assert.deepEqual({ ...parseProblem(bytes, "p.toml") }, { title: "\u00e4" });
  }
  for (
    const [content, pattern] of [
      ["\nnu = 0,3", /line 2, column \d+.*decimal point/],
      ["title = \u201ca\u201d", /plain quotes/],
      ['mesh = "C:\\meshes\\a.msh"', /paths with \//],
      ['{\n  "E": 1.5e3,\n  "nu": NaN\n}', /line 3, column 9: Invalid JSON: Unexpected token 'N'\.$/],
      ['{"a": [true, "b"],\n}', /line 2, column 1: Invalid JSON: Expected double-quoted property name\.$/],
      ['{"a":\n[1, 2', /line 2, column 6: Invalid JSON/],
      [`a = ${"[".repeat(50)}${"]".repeat(50)}`, /nested more than 32/],
      [`{"a": ${"[".repeat(1e5)}${"]".repeat(1e5)}}`, /nested more than 32/],
    ]
  ) await refuses(() => parseProblem(utf8(content), "p.toml"), pattern);
});

Deno.test("text in a Windows code page, even mixed with UTF-8, keeps its letters", () => {
  assert.equal(
    decodeText(Uint8Array.of(0xe4, 32, 0x80, 32, ...utf8("\u00f6\u00df\u20ac"))),
    "\u00e4 \u20ac \u00f6\u00df\u20ac",
  );
});

Deno.test("result tables keep names as text, and numbers to ten digits", () => {
  assert.equal(
    decodeText(formatCsv(["a", "x"], [["=1+1", 5432109.87654321], ['a,"b"', -0]])),
    `a,x\n'=1+1,5432109.87654321\n"a,""b""",0\n`,
  );
  assert.deepEqual([1 / 3, -2e-30 / 3, 1e25 / 3, 0.1 + 0.2, NaN].map((x) => formatNumber(x)), [
    "0.3333333333",
    "-6.666666667e-31",
    "3.333333333e+24",
    "0.3",
    "NaN",
  ]);
});

Deno.test("a result table of many pieces has each row once", () => {
  for (const count of [0, 999, 1000, 2500]) {
    const rows = Array.from({ length: count }, (_, k) => [k]);
    assert.equal(decodeText(formatCsv(["k"], rows)), ["k", ...rows, ""].join("\n"));
  }
});
