import type { Mesh } from "../../base/mesh.ts";
import { readGmsh } from "./gmsh.ts";

/** Reads a mesh file of any supported format. */
export function readMesh(bytes: Uint8Array, file: string): Mesh {
  return readGmsh(bytes, file);
}
