/** The periodic cell of a half-space. x and y lie in the surface, and z is the depth. */
import { RealFft2d } from "../fft/mod.ts";
import type { FieldMap } from "../figures.ts";

/** The table [half_space] of a problem. */
export interface HalfSpaceSpec {
  material: string;
  size: [number, number];
  points?: [number, number];
  depth?: number;
  layers?: number;
}

/** Values at the points of the surface or of one layer, with x varying fastest. */
export type Plane = Float64Array;

/** Points at x = (i - floor(nx / 2)) dx, and likewise in y, so that one of them is the origin. */
export class SurfaceGrid {
  readonly points: number;
  readonly spacing: [number, number];
  readonly origin: [number, number];
  readonly fft: RealFft2d;

  constructor(readonly size: [number, number], readonly counts: [number, number]) {
    this.points = counts[0] * counts[1];
    this.spacing = [size[0] / counts[0], size[1] / counts[1]];
    this.origin = [-(counts[0] >> 1) * this.spacing[0], -(counts[1] >> 1) * this.spacing[1]];
    this.fft = new RealFft2d(...counts);
  }

  get area(): number {
    return this.size[0] * this.size[1];
  }

  /** The index of the point at the origin. */
  get centre(): number {
    return (this.counts[1] >> 1) * this.counts[0] + (this.counts[0] >> 1);
  }

  /** A function of [x, y, z] at every point of the layer at depth z. */
  sample(value: (position: number[]) => number, z = 0, plane: Plane = new Float64Array(this.points)): Plane {
    const [nx, ny] = this.counts, position = [0, 0, z];
    for (let j = 0; j < ny; j++) {
      position[1] = (j - (ny >> 1)) * this.spacing[1];
      for (let i = 0; i < nx; i++) {
        position[0] = (i - (nx >> 1)) * this.spacing[0];
        plane[j * nx + i] = value(position);
      }
    }
    return plane;
  }

  /** A function of the wavevector at every mode of a spectrum. The shortest wave along x has qx > 0. */
  symbol(value: (qx: number, qy: number) => number): Float64Array {
    const [nx] = this.counts, [stepX, stepY] = this.size.map((length) => 2 * Math.PI / length);
    const values = new Float64Array(this.fft.modes);
    for (let mode = 0; mode < values.length; mode++) {
      const i = mode % nx;
      values[mode] = value(stepX * (2 * i > nx ? i - nx : i), stepY * Math.floor(mode / nx));
    }
    return values;
  }

  /** A figure for the report. */
  map(title: string, values: Plane): FieldMap {
    return { type: "map", title, counts: this.counts, size: this.size, values: Float32Array.from(values) };
  }
}

/** Equally spaced layers of points, the first on the surface. */
export interface Layers {
  count: number;
  spacing: number;
}

export function layersOf({ depth, layers }: HalfSpaceSpec): Layers | undefined {
  return depth === undefined || layers === undefined ? undefined : { count: layers, spacing: depth / (layers - 1) };
}

export function mean(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

/** The least and the greatest value. */
export function extremes(values: Float64Array): [number, number] {
  let least = Infinity, greatest = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < least) least = values[i];
    if (values[i] > greatest) greatest = values[i];
  }
  return [least, greatest];
}
