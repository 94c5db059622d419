import assert from "node:assert/strict";
import { listAt } from "../../kernels/base/arrays.ts";
import { Patch } from "../../kernels/base/elements.ts";
import { InputError } from "../../kernels/base/errors.ts";
import { surfaceRule } from "../../kernels/base/gauss.ts";
import { selectElements } from "../../kernels/base/groups.ts";
import { loadProblem } from "../../pipeline/load_problem.ts";
import { checkProblem } from "../../pipeline/solve.ts";
import { ROOT } from "../support.ts";

export const FIXTURES = `${ROOT}tests/fixtures/`;
export const fixture = (name) => Deno.readFileSync(FIXTURES + name);
export const utf8 = (text) => new TextEncoder().encode(text);
export const utf16 = (text) =>
  new Uint8Array(Uint16Array.from(`\ufeff${text}`.split(""), (letter) => letter.charCodeAt(0)).buffer);

export const MATERIAL = { materials: { a: { E: 2.5, nu: 0.25 } }, zones: [{ material: "a" }] };
export const SPACE = { ...MATERIAL, zones: [{ material: "a", unbounded: true }], remote_stress: { zz: 1 } };

/** The unit cube's corners, numbered by their bits, and its faces: x = 0, x = 1, y = 0, y = 1, z = 0, z = 1. */
export const CORNERS = [0, 1, 2, 3, 4, 5, 6, 7].map((k) => [k & 1, k >> 1 & 1, k >> 2]);
export const QUADS = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
export const TRIANGLES = QUADS.flatMap(([a, b, c, d]) => [[a, b, c], [a, c, d]]);
export const CUBE = TRIANGLES.map((triangle) => triangle.map((k) => CORNERS[k]));

export function textStl(triangles, name = "cube") {
  const facets = triangles.map((corners) =>
    `facet normal 0 0 0\n outer loop\n${corners.map((x) => `  vertex ${x.join(" ")}\n`).join("")} endloop\nendfacet\n`
  );
  return `solid ${name}\n${facets.join("")}endsolid ${name}\n`;
}

export function binaryStl(triangles) {
  const bytes = new Uint8Array(84 + 50 * triangles.length), view = new DataView(bytes.buffer);
  bytes.set(utf8("solid, though binary"));
  view.setUint32(80, triangles.length, true);
  triangles.forEach((corners, t) => corners.flat().forEach((x, k) => view.setFloat32(96 + 50 * t + 4 * k, x, true)));
  return bytes;
}

export function obj(points, faces) {
  return [...points.map((x) => `v ${x.join(" ")}`), ...faces.map((face) => `f ${face.map((k) => k + 1).join(" ")}`)]
    .join("\n") + "\n";
}

/** The points of each element, or of those that a selection picks. */
export function pointsOf(mesh, dimension?, selection?) {
  const chosen = selection === undefined ? [...mesh.kinds.keys()] : selectElements(mesh, dimension, selection, "test");
  return chosen.map((e) =>
    Array.from(listAt(mesh.elements, e), (node) => [...mesh.coordinates.subarray(3 * node, 3 * node + 3)])
  );
}

export function areasOf(model) {
  return Array.from(model.kinds, (_, e) => {
    const patch = new Patch().load(model, e);
    let area = 0;
    patch.integrate(surfaceRule(patch.shape.corners, 7), (_u, _v, share) => area += share * model.length ** 2);
    return area;
  });
}

/** Checks a problem as far as the first message of a type, and returns that with the warnings before it. */
export async function runUntil(type, problem, directory?) {
  const warnings = [];
  for await (const message of checkProblem(await loadProblem(problem, directory), { threads: 1 })) {
    if (message.type === "warning") warnings.push(message.text);
    if (message.type === type) return { ...message, warnings };
  }
}

/** Asserts that an action, which may be asynchronous, is refused as bad input with the given words. */
export async function refuses(action, pattern) {
  await assert.rejects(async () => await action(), (error) => {
    assert.ok(error instanceof InputError, error.stack);
    assert.match(error.message, pattern);
    return true;
  });
}
