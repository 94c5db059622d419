/** The fields below the surface, as VTK image data and at probes. */
import { formatCsv } from "../csv.ts";
import { InputError } from "../errors.ts";
import type { FieldMap } from "../figures.ts";
import { type Message, resultFile } from "../message.ts";
import { formatPoint, type Vector } from "../vector.ts";
import { formatVti, VTK_TENSOR_ORDER, type VtkField } from "../vtk.ts";
import { vonMises } from "./elasticity.ts";
import type { Layers, SurfaceGrid } from "./grid.ts";
import type { TensorPlanes, Tractions, VolumeOperator } from "./volume_operator.ts";

/** For each point of the volume: ten single-precision fields, and their encoded copies. */
export const SUBSURFACE_BYTES = 200;
const PROBE_COLUMNS = ["x", "y", "z", "ux", "uy", "uz", "sxx", "syy", "szz", "syz", "sxz", "sxy"];

export interface Subsurface {
  operator: VolumeOperator;
  tractions: Tractions;
  /** Writes the eigenstress that the operator was given into zeroed planes. */
  eigenstress?(layer: number, planes: TensorPlanes): void;
  extra?: VtkField[];
}

export function checkProbes(probes: Vector[] = [], { count, spacing }: Layers): void {
  const depth = (count - 1) * spacing;
  probes.forEach((probe, k) => {
    if (probe[2] >= 0 && probe[2] <= depth * (1 + 1e-12)) return;
    throw new InputError(
      `probes[${k + 1}]: ${formatPoint(probe)} is outside the layers. z is the depth, from 0 to ${+depth.toPrecision(
        7,
      )}.`,
    );
  });
}

/** The four points of a layer round a position, with their bilinear weights. */
function neighbours({ counts, origin, spacing }: SurfaceGrid, position: Vector): [number, number][] {
  const [alongX, alongY] = [0, 1].map((axis) => {
    const place = (position[axis] - origin[axis]) / spacing[axis], low = Math.floor(place), n = counts[axis];
    return [0, 1].map((k) => [((low + k) % n + n) % n, 1 - Math.abs(place - low - k)]);
  });
  return alongY.flatMap(([j, v]) => alongX.map(([i, u]): [number, number] => [j * counts[0] + i, u * v]));
}

/** subsurface.vti, probes.csv if there are probes, and a section for the report. `suffix` goes into their names. */
export function subsurfaceResults(
  { operator, tractions, eigenstress, extra = [] }: Subsurface,
  probes: Vector[] = [],
  suffix = "",
  caption = "",
): Message[] {
  const { grid, layers, solid } = operator, n = grid.points, [nx, ny] = grid.counts, w = new Float64Array(6 * n);
  const [moved, stresses, equivalent] = [3, 6, 1].map((components) => new Float32Array(components * n * layers.count));
  const rows = probes.map((probe) => [...probe, 0, 0, 0, 0, 0, 0, 0, 0, 0]),
    stencils = probes.map((probe) => neighbours(grid, probe));
  const section = new Float32Array(nx * layers.count);
  for (const { layer, strain, displacement } of operator.fields(tractions, true)) {
    const stress = solid.toStress(strain), first = layer * n;
    eigenstress?.(layer, w.fill(0));
    for (let i = 0; i < 6 * n; i++) stress[i] -= w[i];
    for (let i = 0; i < n; i++) equivalent[first + i] = vonMises(stress, i, n);
    for (let i = 3 * n; i < 6 * n; i++) stress[i] *= Math.SQRT1_2;
    for (let i = 0; i < n; i++) {
      for (let c = 0; c < 3; c++) moved[3 * (first + i) + c] = displacement![c * n + i];
      for (let c = 0; c < 6; c++) stresses[6 * (first + i) + c] = stress[VTK_TENSOR_ORDER[c] * n + i];
    }
    section.set(equivalent.subarray(first + (ny >> 1) * nx).subarray(0, nx), (layers.count - 1 - layer) * nx);
    rows.forEach((row, k) => {
      const share = 1 - Math.abs(row[2] / layers.spacing - layer);
      for (const [i, weight] of share > 0 ? stencils[k] : []) {
        for (let c = 0; c < 9; c++) {
          row[3 + c] += share * weight * (c < 3 ? displacement![c * n + i] : stress[(c - 3) * n + i]);
        }
      }
    });
  }
  const image = formatVti({
    counts: [nx, ny, layers.count],
    origin: [...grid.origin, 0],
    spacing: [...grid.spacing, layers.spacing],
  }, [
    { name: "displacement", components: 3, values: moved },
    { name: "stress", components: 6, values: stresses },
    { name: "von_mises", components: 1, values: equivalent },
    ...extra,
  ]);
  const figure: FieldMap = {
    type: "map",
    title: `Von Mises stress on the section y = 0${caption}, surface at the top`,
    counts: [nx, layers.count],
    size: [grid.size[0], layers.count * layers.spacing],
    values: section,
  };
  return [
    resultFile(`subsurface${suffix}.vti`, image),
    ...rows.length ? [resultFile(`probes${suffix}.csv`, formatCsv(PROBE_COLUMNS, rows))] : [],
    figure,
  ];
}
