import { Inbox } from "../../kernels/base/message.ts";
import { setUp } from "../../kernels/plasticity/setup.ts";
import { solve } from "../../pipeline/solve.ts";

export function run(problem, options = {}) {
  return solve({ analysis: "plasticity", ...problem }, { threads: 1, ...options });
}

export const BORON = {
  orthotropic: { E1: 29400, E2: 19100, G12: 7490, nu12: 0.17 },
  yield_stress: 13.5,
  criterion: { F11: 0.001, F22: 1, F12: -0.01, F66: 1.9 },
  hardening: { scale: 60, exponent: 5.8 },
};

/** The body, the cells and their operator, as the last stage builds them. */
export async function setupOf(problem) {
  let setup;
  const keep = {
    name: "keep",
    async *run(input, context) {
      const inbox = new Inbox("keep");
      for await (const message of input) inbox.add(message);
      setup = await setUp(inbox.all("problem")[0].problem, inbox, context);
      yield* [];
    },
  };
  await run(problem, { chain: (stages) => stages.with(-1, keep) });
  return setup;
}

/** A quarter of a ring. Its lines are NAME.1 to NAME.4: the x axis, the outside, the y axis and the bore. */
export function quarterRing(name, inner, outer, across, around, cells) {
  const segments = [
    { to: [outer, 0], elements: across },
    { to: [0, outer], center: [0, 0], elements: around },
    { to: [0, inner], elements: across },
    { to: [inner, 0], center: [0, 0], clockwise: true, elements: around },
  ];
  return { name, start: [inner, 0], segments, ...cells && { cells } };
}

/** A cylinder of radii 1 and 2 in plane strain. The load factor is the pressure. */
export function cylinder(material, load, increments, { across = 8, around = 6 } = {}) {
  return {
    plane: "strain",
    outlines: [quarterRing("wall", 1, 2, across, around, "quadrilaterals")],
    materials: { metal: material },
    zones: [{ material: "metal" }],
    conditions: [{ surface: "wall.1", uy: 0 }, { surface: "wall.3", ux: 0 }, { surface: "wall.4", pressure: 1 }],
    steps: [{ load, increments }],
    probes: [[1, 0], [2, 0]],
  };
}

/** Its lines are NAME.1 to NAME.4: bottom, right, top and left. */
export function rectangle(name, [left, right], height, [along, up], cells = "quadrilaterals") {
  const corners = [[right, 0], [right, height], [left, height], [left, 0]];
  const segments = corners.map((to, k) => ({ to, elements: k % 2 ? up : along }));
  return { name, start: [left, 0], segments, ...cells && { cells } };
}

/** A cube of side 10 on rollers, whose top is pulled up by the load factor. */
export function cube(material, shape = {}) {
  return {
    shapes: [{
      type: "box",
      name: "cube",
      size: [10, 10, 10],
      center: [5, 5, 5],
      divisions: [1, 1, 1],
      cells: "hexahedra",
      ...shape,
    }],
    materials: { metal: material },
    zones: [{ material: "metal" }],
    conditions: [
      { surface: "cube.zmax", uz: 1 },
      { surface: "cube.xmin", ux: 0 },
      { surface: "cube.ymin", uy: 0 },
      { surface: "cube.zmin", uz: 0 },
    ],
    steps: [{ load: 30, increments: 2 }],
    probes: [[5, 5, 5]],
  };
}
