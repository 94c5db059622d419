import type { Stage } from "../base/message.ts";
import meshInput from "./mesh_input.ts";

/** The mesh stage under a name of its own, for a chain that has 3D elastostatic meshing too and needs the cells. */
const cellInput: Stage = { ...meshInput, name: "cells", module: import.meta.url };
export default cellInput;
