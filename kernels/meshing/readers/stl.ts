/** STL, as text or binary. Normals in the file are ignored. Each `solid` of a text file is a group. */
import { InputError } from "../../base/errors.ts";
import { KIND, type Mesh, MeshBuilder } from "../../base/mesh.ts";
import { decodeText, quoted } from "../../base/text.ts";
import { type Line, linesOf } from "./lines.ts";

const HEADER_BYTES = 84, FACET_BYTES = 50;

/** A builder in which triangles share the corners that are exactly equal. */
class Soup extends MeshBuilder {
  #known = new Map<string, number>();

  corner(x: number, y: number, z: number): number {
    const key = `${x} ${y} ${z}`;
    return this.#known.get(key) ?? this.#known.set(key, this.addNode(x, y, z)).size - 1;
  }
}

function readBinary(view: DataView, count: number, file: string): Mesh {
  const soup = new Soup();
  for (let facet = 0; facet < count; facet++) {
    const corners = [1, 2, 3].map((a) => {
      const at = HEADER_BYTES + FACET_BYTES * facet + 12 * a,
        [x, y, z] = [0, 4, 8].map((k) => view.getFloat32(at + k, true));
      if (Number.isFinite(x + y + z)) return soup.corner(x, y, z);
      throw new InputError(`${file}, byte ${at}: triangle ${facet + 1} has the corner (${x}, ${y}, ${z}).`);
    });
    soup.addElement(KIND.tri3, corners);
  }
  return soup.build();
}

function readText(bytes: Uint8Array, file: string): Mesh {
  const soup = new Soup();
  let group: number[] | undefined, corners: number[] = [], solids = 0, last: Line | undefined;
  for (const line of linesOf(bytes, file)) {
    const [first, ...words] = (last = line).text.split(/\s+/), keyword = first.toLowerCase();
    if (keyword === "solid") group = soup.group(2, words.join(" ") || undefined, ++solids);
    else if (keyword === "endsolid" || (keyword === "end" && /^solid$/i.test(words[0]))) group = undefined;
    else if (keyword === "vertex") {
      if (words.length > 3) line.fail(`a vertex has 3 coordinates, not ${words.length}`);
      corners.push(soup.corner(line.real(words[0]), line.real(words[1]), line.real(words[2])));
    } else if (keyword === "endloop") {
      if (corners.length !== 3) line.fail(`a facet needs 3 vertices, but has ${corners.length}`);
      (group ?? line.fail("a facet stands outside any solid")).push(soup.addElement(KIND.tri3, corners));
      corners = [];
    } else if (!["facet", "outer", "endfacet", "color"].includes(keyword)) {
      line.fail(`${quoted(first)} is not a word of STL`);
    }
  }
  if (group || corners.length) last!.fail("the file is cut: it does not end with endsolid");
  return soup.build();
}

export function readStl(bytes: Uint8Array, file: string): Mesh {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const count = bytes.length >= HEADER_BYTES ? view.getUint32(80, true) : 0;
  const spare = bytes.length - HEADER_BYTES - FACET_BYTES * count, head = decodeText(bytes.subarray(0, 1000));
  // Binary files may start with "solid" too, so their size decides.
  if (spare !== 0 && /^\s*solid/i.test(head) && !head.includes("\0")) return readText(bytes, file);
  if (spare >= 0 && spare < FACET_BYTES) return readBinary(view, count, file);
  throw new InputError(
    bytes.length < HEADER_BYTES
      ? `${file}: ${bytes.length} bytes are too few for an STL file.`
      : `${file}, byte 80: the header announces ${count} triangles, but there is room for ${
        Math.floor((bytes.length - HEADER_BYTES) / FACET_BYTES)
      }. The file is cut, or is not STL.`,
  );
}
