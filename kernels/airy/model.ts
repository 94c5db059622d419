/** The Airy function as the stepper sees it. */
import { listAt } from "../base/arrays.ts";
import { denseInfluence } from "../base/cell_operator/influence.ts";
import { type DriverState, NewtonDriver } from "../base/cell_operator/newton.ts";
import { multiplyVector } from "../base/dense/general.ts";
import { invertSmall } from "../base/dense/small.ts";
import { type Material, planeStrain, planeStress } from "../base/materials/mod.ts";
import type { Point, Site } from "../base/plane/mod.ts";
import { type CellNodes, edgesOfCell } from "../base/sections/cell_nodes.ts";
import { beyondYield, unlessCollapsed } from "../base/sections/limits.ts";
import { type LoadPatterns, superpose, type TimedCondition } from "../base/sections/load_patterns.ts";
import * as fields from "../base/sections/point_fields.ts";
import { chordsOf, encloses, nearestOn, pointAt } from "../base/sections/polygons.ts";
import * as stepping from "../base/sections/stage.ts";
import type { Attempt, Target } from "../base/stepping/mod.ts";
import type { Panel } from "./contours.ts";
import { AiryOperator } from "./operator.ts";
import { displacementRows, stressRows } from "./readings.ts";

export interface AiryProblem extends stepping.SteppedProblem {
  plane: "stress" | "strain";
  conditions?: TimedCondition[];
  solver?: { step_tolerance?: number };
}

export interface Body extends Pick<LoadPatterns, "factorsAt"> {
  panels: Panel[];
  nodes: CellNodes;
  probes: Site[];
  /** The middle of each boundary element. */
  middles: Point[];
  material: Material;
}

/** A point's stress is the mean over the cells that hold it or, if there are none, that of three rows. */
type Reader = { point: Point; holders: number[]; rows?: Float64Array };

/** Chords cut the corners of a curve, so a point is in a cell if it is within this share of a chord's length. */
const JUST_OUTSIDE = 0.06;

/** Multiplies three entries, `step` apart, by a symmetric 3 x 3 matrix. */
function transform(values: Float64Array, first: number, step: number, matrix: Float64Array): void {
  const a = values[first], b = values[first + step], c = values[first + 2 * step];
  for (let i = 0; i < 3; i++) {
    values[first + i * step] = matrix[3 * i] * a + matrix[3 * i + 1] * b + matrix[3 * i + 2] * c;
  }
}

function holds(chords: Point[][], point: Point): boolean {
  return encloses(chords, point) ||
    chords.some(([a, b]) => nearestOn([a, b], point).distance < JUST_OUTSIDE * Math.hypot(b[0] - a[0], b[1] - a[1]));
}

export class AiryModel implements stepping.ProbedModel<DriverState> {
  readonly columns = ["displacement", ...stepping.FLOW_COLUMNS];
  readonly probeColumns = fields.PLANE_PROBE_COLUMNS;
  #driver: NewtonDriver;
  #areas: Float64Array;
  /** The elastic strain of each load pattern. */
  #elastic: Float64Array[];
  /** From a cell's initial stress to its entries in the columns of AiryOperator. */
  #toCause: Float64Array;
  #motion: Float64Array;
  #probes: Reader[];
  /** The boundary where it has no cells. */
  #bare: Reader[];

  constructor(private problem: AiryProblem, private body: Body) {
    const { panels, nodes: { mesh, sites }, probes, material } = body;
    const law = (problem.plane === "stress" ? planeStress : planeStrain)(material),
      compliance = invertSmall(3, law.stiffness);
    const cells = Array.from(mesh.kinds, (_, cell) => edgesOfCell(mesh, cell).flatMap((edge) => chordsOf(mesh, edge)))
      .map((chords) => chords.map((chord) => chord.map((node) => pointAt(mesh, node))));
    const operator = new AiryOperator(panels, cells), { stress, patterns } = operator;
    const modulus = 1 / compliance[0],
      size = 3 * cells.length,
      width = patterns + size,
      matrix = new Float64Array(size * size);
    this.#areas = operator.areas, this.#toCause = compliance.map((value) => value * modulus);
    // The stress-free strain is C^-1 s0, and the total strain C^-1 (stress + s0).
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j += 3) transform(stress, i * width + patterns + j, 1, this.#toCause);
      stress[i * width + patterns + i] += 1;
    }
    for (let i = 0; i < size; i += 3) {
      for (let j = 0; j < width; j++) transform(stress, i * width + j, width, compliance);
    }
    for (let i = 0; i < size; i++) matrix.set(stress.subarray(i * width + patterns, (i + 1) * width), i * size);
    this.#elastic = Array.from(
      { length: patterns },
      (_, k) => new Float64Array(size).map((_, i) => stress[i * width + k]),
    );
    const influence = { ...denseInfluence(cells.length, 3, matrix), symmetricWeights: operator.areas };
    this.#driver = new NewtonDriver(influence, law, { tolerance: problem.solver?.step_tolerance });
    const places = [...sites, ...probes].map(({ point, feet }) => ({ point, onBoundary: feet.length > 0 }));
    this.#motion = displacementRows(operator, places, { modulus, mu: material.stiffness[35] / 2 });
    const readerAt = (point: Point): Reader => {
      const holders = [...cells.keys()].filter((cell) => holds(cells[cell], point));
      return { point, holders, rows: holders.length ? undefined : stressRows(operator, point) };
    };
    this.#probes = probes.map(({ point }) => readerAt(point));
    this.#bare = material.surface ? body.middles.map(readerAt).filter(({ rows }) => rows) : [];
  }

  /** All six components, from those in the plane and the inelastic strain across it. */
  #whole(stress: Float64Array, inelastic: number): Float64Array {
    const { plane, materials, zones } = this.problem, { E, nu } = materials[zones[0].material];
    return fields.planeStressTensor(stress, plane === "strain" ? nu! * (stress[0] + stress[1]) - E! * inelastic : 0);
  }

  #cellStress(cell: number): Float64Array {
    const { points } = this.#driver;
    return this.#whole(points.stress.subarray(3 * cell), points.state(cell, points.trial)[2]);
  }

  async attempt(target: Target): Promise<Attempt> {
    const attempt = await this.#driver.attempt(superpose(this.#elastic, this.body.factorsAt(target)), target);
    return unlessCollapsed(
      attempt,
      this.#driver,
      (cell) => ({ material: this.body.material, stress: this.#cellStress(cell) }),
    );
  }

  accept(target: Target): stepping.StepOutput {
    this.#driver.accept();
    const { nodes: { mesh, sites, border }, factorsAt, material } = this.body,
      { points } = this.#driver,
      factors = factorsAt(target);
    const causes = Float64Array.from([...factors, ...points.initialStress]), equivalents = fields.equivalentsOf(points);
    for (let i = factors.length; i < causes.length; i += 3) transform(causes, i, 1, this.#toCause);
    const moved = multiplyVector(this.#motion, causes),
      stresses = Array.from(equivalents, (_, cell) => this.#cellStress(cell));
    const mean = (holders: number[], of: (cell: number) => number): number =>
      holders.reduce((sum, cell) => sum + of(cell) / holders.length, 0);
    const stressAt = ({ holders, rows }: Reader): Float64Array =>
      rows
        ? this.#whole(multiplyVector(rows, causes), 0)
        : new Float64Array(6).map((_, i) => mean(holders, (cell) => stresses[cell][i]));
    const spilt = points.active.flatMap((cell) => [...listAt(mesh.elements, cell)]).find((node) => border.has(node));
    return {
      row: [fields.largestDisplacement(moved), ...stepping.flowRow(equivalents, this.#areas)],
      probes: this.#probes.map((probe, k) =>
        fields.planeProbe(
          moved.subarray(2 * (sites.length + k)),
          stressAt(probe),
          mean(probe.holders, (cell) => equivalents[cell]),
        )
      ),
      fields: {
        mesh,
        pointFields: [fields.planeDisplacement(moved, sites.length)],
        cellFields: fields.stressFields(stresses, equivalents),
      },
      overrun: (sites[spilt ?? -1] ?? this.#bare.find((reader) => beyondYield(material, stressAt(reader))))?.point,
    };
  }

  save(): DriverState {
    return this.#driver.save();
  }

  restore(state: DriverState): void {
    this.#driver.restore(state);
  }

  summary(): Record<string, number> {
    return { unknowns: 2 * this.body.panels.length + 3 * this.#areas.length };
  }
}
