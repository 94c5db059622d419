import { dirname, join } from "node:path";
import { InputError } from "../kernels/base/errors.ts";
import { formatSchema } from "../pipeline/json_schema.ts";
import { causeOf } from "../pipeline/write_results.ts";
import type { Command } from "./arguments.ts";

const SCHEMA_FILE = "betti.schema.json";

const STARTER = `#:schema ./${SCHEMA_FILE}
# A steel block with a tilted crack, pulled along z. Solve it with: betti solve problem.toml --out out
# Units are any consistent set; here mm, N and MPa. Tension is positive.
title = "A cracked block in tension"

# For a geometry of your own, name a .msh, .inp, .stl, .obj or .vtu file, and delete [[shapes]].
# mesh = "part.msh"
# element_size = 5    # refines a coarse surface

# Points, in the body or on it, whose displacement and stress go to probes.csv.
probes = [[0, 0, 15]]

[[shapes]]
type = "box"
name = "block"        # its faces are block.xmin, block.xmax, ... block.zmax
size = [40, 40, 60]

[materials.steel]
E = 210000
nu = 0.3

# A zone is a body of one material. With several, give each its surfaces = [...] or its volume.
[[zones]]
material = "steel"

# A surface is a group's name or number, a position such as { z = -30 }, or "*" for all.
# What no condition covers is free of traction.
[[conditions]]
surface = "block.zmin"
displacement = [0, 0, 0]    # or any of ux, uy and uz

[[conditions]]
surface = { z = 30 }
traction = [0, 0, 100]      # or pressure; values may be formulas, such as "100 + 2*x"

# A crack needs no mesh. For many, use table = "my-cracks.csv", with the columns x,y,z,nx,ny,nz,radius.
[[cracks]]
center = [0, 0, 0]
normal = [0, -1, 2]
radius = 8

# Fields on a plane, for the report and for ParaView.
# [[grids]]
# name = "section"
# corner = [0, -20, -30]
# edges = [[0, 40, 0], [0, 0, 60]]
# count = [41, 61]

# [solver]
# tolerance = 1e-4
`;

const init: Command = {
  usage: "init [PATH]",
  summary: "Write a commented starter problem, as PATH if that ends in .toml and else as PATH/problem.toml,\n" +
    "and beside it the JSON Schema from which editors complete keys.",
  flags: {},
  operands: [0, 1],
  async run([given = "."]): Promise<void> {
    const path = /\.toml$/i.test(given) ? given : join(given, "problem.toml");
    try {
      await Deno.mkdir(dirname(path), { recursive: true });
      await Deno.writeTextFile(path, STARTER, { createNew: true });
      await Deno.writeTextFile(join(dirname(path), SCHEMA_FILE), await formatSchema());
    } catch (error) {
      throw new InputError(`Cannot write ${path}: ${causeOf(error)}.`);
    }
    console.log("Wrote %s. Solve it with: betti solve %s --out out", path, path);
  },
};
export default init;
