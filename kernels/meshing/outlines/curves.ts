/** The lines and arcs of outlines, cut into elements. Outlines that have a segment in common share its nodes. */
import { InputError } from "../../base/errors.ts";
import { KIND, type MeshBuilder } from "../../base/mesh.ts";
import type { OutlineSpec, Point, SegmentSpec } from "../../base/plane/specs.ts";
import { formatPoint } from "../../base/vector.ts";

/** A meshed segment: its nodes in order along it, middle nodes among them, and its elements. */
export interface Run {
  nodes: number[];
  elements: number[];
}

/** Without `size` or `elements`, an outline gets about this many elements. */
const DEFAULT_ELEMENTS = 32;
/** The widest arc of an element by default, in radians. A parabola then misses the circle by 5e-5 of its radius. */
const DEFAULT_ARC = Math.PI / 8;
/** The ends of an arc may differ this much in radius, as ends typed to four digits do. */
const RADIUS_MISMATCH = 1e-3;
/** Points closer than this, relative to the extent of all outlines, are one. */
const COINCIDENT = 1e-8;
const MAX_ELEMENTS = 100_000;

interface Curve {
  spec: SegmentSpec;
  place: string;
  length: number;
  angle: number;
  at(t: number): Point;
}

function gap(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

function curveOf(from: Point, spec: SegmentSpec, place: string): Curve {
  const { to, center, clockwise } = spec;
  if (gap(from, to) === 0) throw new InputError(`${place}: the segment ends where it starts, at ${formatPoint(to)}.`);
  if (!center) {
    const at = (t: number): Point => [from[0] + t * (to[0] - from[0]), from[1] + t * (to[1] - from[1])];
    return { spec, place, length: gap(from, to), angle: 0, at };
  }
  const [first, last] = [from, to].map((end) => gap(end, center));
  if (Math.abs(first - last) > RADIUS_MISMATCH * first) {
    throw new InputError(`${place}: the ends of the arc lie ${first} and ${last} from its center; these must agree.`);
  }
  const [start, end] = [from, to].map(([x, y]) => Math.atan2(y - center[1], x - center[0]));
  const angle = (end - start + 2 * Math.PI) % (2 * Math.PI) - (clockwise ? 2 * Math.PI : 0);
  const at = (t: number): Point => {
    const radius = first + t * (last - first);
    return [center[0] + radius * Math.cos(start + t * angle), center[1] + radius * Math.sin(start + t * angle)];
  };
  return { spec, place, length: Math.abs(angle) * first, angle: Math.abs(angle), at };
}

/** A circle is four quarter arcs, anticlockwise from the point of greatest x. */
function curvesOf({ start, segments, center = [0, 0], radius, elements }: OutlineSpec, place: string): Curve[] {
  if (segments) {
    return segments.map((spec, k) => curveOf(segments[k - 1]?.to ?? start, spec, `${place}.segments[${k + 1}]`));
  }
  const ends = [[1, 0], [0, 1], [-1, 0], [0, -1]].map((
    [x, y],
  ): Point => [center[0] + radius! * x, center[1] + radius! * y]);
  return ends.map((from, k) =>
    curveOf(from, { to: ends[(k + 1) % 4], center, elements: elements && Math.ceil(elements / 4) }, place)
  );
}

/** Where each element starts, and the last ends, as shares of a curve whose elements grow by `grading` in all. */
function stations(count: number, grading = 1): number[] {
  const ratio = count > 1 ? grading ** (1 / (count - 1)) : 1, sums = [0];
  for (let k = 0; k < count; k++) sums.push(sums[k] + ratio ** k);
  return sums.map((sum) => sum / sums[count]);
}

/** Meshes the segments of all outlines, and returns the runs of each. */
export function meshCurves(builder: MeshBuilder, outlines: OutlineSpec[], order: number): Run[][] {
  const curves = outlines.map((outline, k) => curvesOf(outline, `outlines[${k + 1}]`));
  const tolerance = COINCIDENT * curves.flat().reduce((sum, { length }) => sum + length, 0);
  const vertices: { point: Point; node: number }[] = [], meshed: (Run & { middle: Point; place: string })[] = [];
  const vertexAt = (point: Point): number =>
    (vertices.find((vertex) => gap(vertex.point, point) <= tolerance) ??
      vertices[vertices.push({ point, node: builder.addNode(...point, 0) }) - 1]).node;
  const runOf = ({ spec, place, length, angle, at }: Curve, from: number, size: number): Run => {
    const to = vertexAt(spec.to), middle = at(0.5);
    const twin = meshed.find(({ nodes, middle: other }) =>
      [from, to].every((end) => end === nodes[0] || end === nodes.at(-1)) && gap(other, middle) <= 1e-6 * length
    );
    if (twin) {
      if ((spec.elements ?? twin.elements.length) === twin.elements.length) {
        return { nodes: twin.nodes[0] === from ? twin.nodes : twin.nodes.toReversed(), elements: twin.elements };
      }
      throw new InputError(
        `${place}: this is also ${twin.place}, which has ${twin.elements.length} elements, not ${spec.elements}.`,
      );
    }
    const count = spec.elements ?? Math.ceil(Math.max(length / size, angle / DEFAULT_ARC * 2 / order) * (1 - 1e-9));
    if (count > MAX_ELEMENTS) throw new InputError(`${place}: the size gives ${count} elements, which is too many.`);
    const shares = stations(count, spec.grading), run = { nodes: [from], elements: [] as number[], middle, place };
    for (let k = 0; k < count; k++) {
      const inner = order === 2 ? [builder.addNode(...at((shares[k] + shares[k + 1]) / 2), 0)] : [];
      const end = k === count - 1 ? to : builder.addNode(...at(shares[k + 1]), 0);
      run.elements.push(builder.addElement(order === 2 ? KIND.line3 : KIND.line2, [run.nodes.at(-1)!, end, ...inner]));
      run.nodes.push(...inner, end);
    }
    meshed.push(run);
    return run;
  };
  return curves.map((own, k) => {
    const size = outlines[k].size ?? own.reduce((sum, { length }) => sum + length, 0) / DEFAULT_ELEMENTS;
    return own.map((curve, j) => runOf(curve, vertexAt(own[j - 1]?.spec.to ?? curve.at(0)), size));
  });
}
