/** The tables and fields of a finite-strain run. Every stress in them is Cauchy's. */
import type { Curve, View } from "../base/figures.ts";
import { toMandel, vonMises } from "../base/materials/mandel.ts";
import type { Fields } from "../base/stepping/mod.ts";
import { norm, plus, type Vector } from "../base/vector.ts";
import { VTK_TENSOR_ORDER } from "../base/vtk.ts";
import type { Snapshot } from "./formulation.ts";
import type { FiniteStrainProblem } from "./spec.ts";

const AXES = ["x", "y", "z"];

export const PROBE_COLUMNS: string[] = [
  ...AXES,
  ...AXES.map((axis) => `u${axis}`),
  ...["xx", "yy", "zz", "yz", "xz", "xy"].map((pair) => `cauchy_${pair}`),
  ...AXES.flatMap((row) => AXES.map((column) => `F${row}${column}`)),
  "plastic_strain",
];

export function probeRows({ probes = [] }: FiniteStrainProblem, snapshot: Snapshot): number[][] {
  return snapshot.probes.map(({ displacement, stress, gradient, plasticStrain }, k) => {
    const [x, y, z = 0] = probes[k];
    return [x, y, z, ...displacement, ...stress, ...gradient, plasticStrain];
  });
}

export function historyColumns(
  { conditions, probes = [], j_integrals = [] }: FiniteStrainProblem,
  dimension: number,
): string[] {
  const axes = AXES.slice(0, dimension);
  return [
    "max_displacement",
    "max_plastic_strain",
    ...conditions.flatMap((_, k) =>
      [...axes.map((axis) => `f${axis}`), "pressure"].map((name) => `condition${k + 1}_${name}`)
    ),
    ...probes.flatMap((_, k) => axes.map((axis) => `probe${k + 1}_u${axis}`)),
    ...j_integrals.map((_, k) => `J${k + 1}`),
  ];
}

export function historyRow({ conditions }: FiniteStrainProblem, dimension: number, snapshot: Snapshot): number[] {
  const { nodes, faces, probes, jIntegrals = [] } = snapshot;
  return [
    nodes.reduce((most, { displacement }) => Math.max(most, norm(displacement)), 0),
    nodes.reduce((most, { plasticStrain }) => Math.max(most, plasticStrain || 0), 0),
    ...conditions.flatMap((_, k) => {
      let force: Vector = [0, 0, 0], normalForce = 0, area = 0;
      for (const face of faces.filter((face) => face.loads.conditions.includes(k))) {
        force = plus(force, face.force), normalForce += face.normalForce, area += face.area;
      }
      return [...force.slice(0, dimension), -normalForce / area];
    }),
    ...probes.flatMap(({ displacement }) => displacement.slice(0, dimension)),
    ...jIntegrals,
  ];
}

export function fieldsOf(mesh: Fields["mesh"], { nodes }: Snapshot): Fields {
  const field = (name: string, values: number[]): Fields["pointFields"][0] => ({
    name,
    components: values.length / nodes.length,
    values: Float64Array.from(values),
  });
  const pointFields = [
    field("displacement", nodes.flatMap(({ displacement }) => displacement)),
    field("cauchy_stress", nodes.flatMap(({ stress }) => VTK_TENSOR_ORDER.map((k) => stress[k]))),
    field("cauchy_von_mises", nodes.map(({ stress }) => vonMises(toMandel(stress)))),
    field("plastic_strain", nodes.map(({ plasticStrain }) => plasticStrain)),
  ];
  return { mesh, pointFields, cellFields: [] };
}

/** The body at its true deformed shape, coloured by stress. Under its own name the displacement would move it again. */
export function deformedView({ mesh, pointFields: [displacement, ...rest], ...view }: View): View {
  const coordinates = mesh.coordinates.map((x, k) => x + displacement.values[k]);
  return {
    ...view,
    mesh: { ...mesh, coordinates },
    pointFields: [...rest, { ...displacement, name: "total_displacement" }],
  };
}

/** The size of the force on each condition's surface against the load factor. A row is the load, then `historyRow`. */
export function forceCurve({ conditions }: FiniteStrainProblem, dimension: number, rows: number[][]): Curve {
  const series = conditions.map(({ surface }, k) => {
    const first = 3 + k * (dimension + 1);
    return {
      name: typeof surface === "string" ? surface : JSON.stringify(surface),
      x: rows.map(([load]) => load),
      y: rows.map((row) => Math.hypot(...row.slice(first, first + dimension))),
    };
  });
  return { type: "curve", title: "Force on each surface", xLabel: "load factor", yLabel: "force", series };
}
