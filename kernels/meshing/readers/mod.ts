import { InputError } from "../../base/errors.ts";
import type { Mesh } from "../../base/mesh.ts";
import { decodeText } from "../../base/text.ts";
import { readAbaqus } from "./abaqus.ts";
import type { Includer } from "./abaqus_deck.ts";
import type { Plane } from "./abaqus_elements.ts";
import { readGmsh } from "./gmsh.ts";
import { readObj } from "./obj.ts";
import { readStl } from "./stl.ts";
import { readVtu } from "./vtu.ts";

export interface MeshFile extends Mesh {
  /** Set if the element types of an Abaqus deck say that it is plane or axisymmetric. */
  plane?: Plane;
  /** Set for the formats in which CAD programs write facets: duplicate nodes and slivers are to be expected. */
  faceted?: boolean;
}

/** By extension: the reader, and how a file starts. */
const FORMATS: Record<string, [(bytes: Uint8Array, file: string, include?: Includer) => MeshFile, RegExp]> = {
  msh: [readGmsh, /^\s*\$(MeshFormat|Comments)/],
  vtu: [readVtu, /^\s*<(\?xml|VTKFile)/],
  inp: [readAbaqus, /^\s*\*/],
  stl: [readStl, /^\s*solid/i],
  obj: [readObj, /^v\s+[-+.\d]/m],
};

/** Reads a mesh file. Its extension gives its format or, if that is unknown, its first lines do. */
export function readMesh(bytes: Uint8Array, file: string, include?: Includer): MeshFile {
  const extension = file.split(".").at(-1)!.toLowerCase(), head = decodeText(bytes.subarray(0, 2000));
  if (bytes.length === 0) throw new InputError(`${file} is empty.`);
  if (head.startsWith("version https://git-lfs")) {
    throw new InputError(`${file} is a Git LFS pointer. Run git lfs pull.`);
  }
  const format = Object.hasOwn(FORMATS, extension)
    ? extension
    : Object.keys(FORMATS).find((name) => FORMATS[name][1].test(head));
  if (!format) {
    throw new InputError(
      `${file} is not a mesh that Betti reads: Gmsh .msh, Abaqus or CalculiX .inp, .stl, .obj or .vtu.`,
    );
  }
  const mesh = FORMATS[format][0](bytes, file, include);
  if (mesh.kinds.length === 0) throw new InputError(`${file}: the mesh has no elements.`);
  return format === "stl" || format === "obj" ? { ...mesh, faceted: true } : mesh;
}
