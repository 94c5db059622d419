/** A sum over point sources through the fast multipole method, and the blocks that correct it nearby. */
import type { Accuracy } from "../../accuracy.ts";
import { range, type Reals, realType, shared, U8 } from "../../arrays.ts";
import { boxesOfBalls, type BoxTree, buildBoxTree, searchBall } from "../../box_tree.ts";
import { PointSum } from "../../multipole/passes.ts";
import { buildPlan, CELL, END, FIRST, isLeaf, type Plan, type PointCloud } from "../../multipole/plan.ts";
import type { Pool } from "../../pool/mod.ts";
import type { Vector } from "../../vector.ts";
import type { Site } from "../body.ts";
import { CORE, type KernelData, pointKernel, RECORD } from "./point_kernel.ts";

/** What the exact integral over one cell or element adds to its points: three rows for each target. */
export interface NearBlock {
  targets: Int32Array;
  values: Reals;
}

export function addNearProduct({ targets, values }: NearBlock, input: Float64Array, out: Float64Array): void {
  const width = input.length;
  for (let t = 0, at = 0; t < targets.length; t++, at += 3 * width) {
    let x = 0, y = 0, z = 0;
    for (let k = 0; k < width; k++) {
      const value = input[k];
      x += values[at + k] * value, y += values[at + width + k] * value, z += values[at + 2 * width + k] * value;
    }
    out[3 * targets[t]] += x, out[3 * targets[t] + 1] += y, out[3 * targets[t] + 2] += z;
  }
}

function cloudOf(sites: Site[]): PointCloud {
  const places = new Float64Array(6 * sites.length);
  sites.forEach(({ position }, k) => places.set(position, 6 * k));
  return { places, atomStarts: range(0, sites.length + 1), groups: Int32Array.from(sites, ({ zone }) => zone) };
}

/** Points in a leaf. This kernel's direct sum is cheap, but sources far outnumber targets. */
const LEAF_SIZE = 128;

export class SourceSum {
  #plan: Plan;
  #sum: PointSum<KernelData>;
  #records: Reals;
  #fields: Reals;
  #live: Uint8Array;
  #tree: BoxTree;

  /** `ratios` holds the Poisson ratio of each zone. */
  constructor(
    pool: Pool,
    private accuracy: Accuracy,
    private ratios: Float64Array,
    sources: Site[],
    private targets: Site[],
  ) {
    const options = { ...accuracy, groupCount: ratios.length, direct: false, leafSize: LEAF_SIZE };
    this.#plan = buildPlan(options, cloudOf(sources), cloudOf(targets));
    this.#sum = new PointSum(pool, pointKernel, this.#plan), this.#live = shared(U8, this.#plan.sources.flags.length);
    this.#records = shared(realType(accuracy.precision), RECORD * sources.length);
    this.#fields = shared(realType(accuracy.precision), 3 * targets.length);
    this.#tree = buildBoxTree(boxesOfBalls(Float64Array.from(targets.flatMap(({ position }) => [...position, 0]))));
  }

  /** An empty block for the targets of a zone that lie in a ball. */
  nearBlock(zone: number, centre: Vector, radius: number, width: number): NearBlock {
    const found: number[] = [], type = realType(this.accuracy.precision);
    searchBall(this.#tree, centre, radius, (target) => this.targets[target].zone === zone && found.push(target));
    return {
      targets: Int32Array.from(found),
      values: new type(new ArrayBuffer(3 * width * found.length * type.BYTES_PER_ELEMENT)),
    };
  }

  setSource(source: number, record: Float64Array): void {
    for (let k = 0, at = RECORD * this.#plan.sources.positions[source]; k < RECORD; k++) {
      this.#records[at + k] = record[k];
    }
  }

  /** The displacement at the targets. */
  async evaluate(): Promise<Float64Array> {
    const { sources: { cells }, targets } = this.#plan, records = this.#records, fields = this.#fields;
    for (let cell = 0; cell < this.#live.length; cell++) {
      const end = isLeaf(cells, cell) ? RECORD * cells[CELL * cell + END] : 0;
      let k = RECORD * cells[CELL * cell + FIRST];
      while (k < end && (records[k] === 0 || k % RECORD === CORE)) k++;
      this.#live[cell] = +(k < end);
    }
    await this.#sum.run(records, fields, { ratios: this.ratios, live: this.#live });
    const result = new Float64Array(fields.length);
    for (let k = 0; k < result.length; k++) result[k] = fields[3 * targets!.positions[k / 3 | 0] + k % 3];
    return result;
  }
}
