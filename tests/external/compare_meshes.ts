/** Checks that mesh files hold the same solids, face by face and node by node. */
import assert from "node:assert/strict";
import { listAt } from "../../kernels/base/arrays.ts";
import { SHAPES, surfaceKind } from "../../kernels/base/elements.ts";
import { readMesh } from "../../kernels/meshing/readers/mod.ts";
import { sidesOf } from "../../kernels/meshing/sides.ts";

/** Each edge of each face as its ends, its middle and the face's centre, whichever way the element is turned. */
function edgesOf(path) {
  const { coordinates, kinds, elements } = readMesh(Deno.readFileSync(path), path);
  const place = (node) => [...coordinates.subarray(3 * node, 3 * node + 3)].map((x) => Math.round(1e6 * x)).join();
  assert.equal(new Set(kinds).size, 3, path);
  return [...kinds].flatMap((kind, e) => sidesOf(kind, listAt(elements, e))).flatMap((face) => {
    const { corners } = SHAPES[surfaceKind(face.length)], at = face.map(place);
    return at.slice(0, corners).map((from, a) =>
      [[from, at[(a + 1) % corners]].sort(), at[corners + a], at[8]].join(" ")
    );
  }).sort();
}

const [first, ...others] = Deno.args;
for (const other of others) assert.deepEqual(edgesOf(other), edgesOf(first), other);
console.log(`${Deno.args.length} formats agree`);
