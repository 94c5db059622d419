import { F64, groupBy, I32, type Lists, type Precision, range, type Reals, realType, shared, U8 } from "../arrays.ts";
import { bisect } from "../box_tree.ts";

/** Points to build a tree over. */
export interface PointCloud {
  /** x, y, z and a unit normal for each point. */
  places: Float64Array;
  /** An atom is a run of points that stays in one leaf. These are the first point of each, and one past the last. */
  atomStarts: Int32Array;
  /** Points interact only within a group. One entry for each atom. */
  groups: Int32Array;
  /** 1 for an atom that needs the kernel's costlier terms. */
  flags?: Uint8Array;
  /**
   * Atoms whose sources nearly cancel, such as those of a crack, form a family: an index into `balls` for each atom, or
   * -1. Cells much larger than a family do not cut it, since the errors of its parts would not cancel.
   */
  families?: { of: Int32Array; balls: Float64Array };
}

/** Binary trees, one for each group, with cells in preorder: the first child of a cell follows it. */
export interface PointTree {
  /** For each point of the cloud, its index in tree order. */
  positions: Int32Array;
  /** In tree order: each point's offset from the centre of its leaf, and its normal. */
  places: Reals;
  /** The centre and radius of the ball round each cell's points. */
  balls: Float64Array;
  /** CELL integers for each cell, at the offsets named below. */
  cells: Int32Array;
  flags: Uint8Array;
  /** The root of each group, or -1. */
  roots: Int32Array;
}

/** The first point, one past the last, the cell after the subtree, the parent and the group. */
export const CELL = 5, FIRST = 0, END = 1, AFTER = 2, PARENT = 3, GROUP = 4;

export interface Plan {
  precision: Precision;
  order: number;
  sources: PointTree;
  /** Absent when the sources are the targets too. */
  targets?: PointTree;
  /** For each target cell, the source cells that reach it by expansion. */
  far: Lists;
  /** For each target leaf, the source cells that are summed directly. */
  near: Lists;
}

export function isLeaf(cells: Int32Array, cell: number): boolean {
  return cells[CELL * cell + AFTER] === cell + 1;
}

export function pointCount(cells: Int32Array, cell: number): number {
  return cells[CELL * cell + END] - cells[CELL * cell + FIRST];
}

/** Expansions are scaled by the radius, so a cell whose points coincide is given this share of its parent's. */
const POINT_RADIUS = 1e-2;

/** The most sources that the direct sums of simd/assembly/points.ts take at once. */
const MAX_LEAF = 2048;
/** Points are stored relative to their leaf, so a leaf spans at most this many radii of any family in it. */
const LEAF_SPAN = 200;
/** A cell keeps its families whole while it is this many times larger. */
const FAMILY_RATIO = 2;
/** A leaf this many times larger than a cell within its reach is summed directly, so that all of that cell sees it alike. */
const LARGE_LEAF = 3;

function buildTree(cloud: PointCloud, groupCount: number, leafSize: number, precision: Precision): PointTree {
  const { places, atomStarts, groups, families } = cloud,
    atomCount = groups.length,
    centres = new Float64Array(3 * atomCount);
  for (let atom = 0; atom < atomCount; atom++) {
    const first = atomStarts[atom], count = atomStarts[atom + 1] - first;
    for (let p = first; p < first + count; p++) {
      for (let k = 0; k < 3; k++) centres[3 * atom + k] += places[6 * p + k] / count;
    }
  }
  const { starts, items: atoms } = groupBy(groupCount, (emit) => groups.forEach((group, atom) => emit(group, atom)));
  const positions = shared(I32, places.length / 6), sorted = shared(realType(precision), places.length);
  const cells: number[] = [], balls: number[] = [], flags: number[] = [];
  const keys = families ? centres.slice() : centres;
  let placed = 0;
  const build = (first: number, end: number, parent: number, group: number): number => {
    const cell = flags.length, low = [Infinity, Infinity, Infinity], high = low.map((value) => -value);
    let count = 0, square = 0, flag = 0, smallest = Infinity;
    for (let i = first; i < end; i++) {
      flag |= cloud.flags?.[atoms[i]] ?? 0;
      smallest = Math.min(smallest, families?.balls[4 * families.of[atoms[i]] + 3] ?? Infinity);
      for (let p = atomStarts[atoms[i]]; p < atomStarts[atoms[i] + 1]; p++, count++) {
        for (let k = 0; k < 3; k++) {
          low[k] = Math.min(low[k], places[6 * p + k]), high[k] = Math.max(high[k], places[6 * p + k]);
        }
      }
    }
    const centre = low.map((value, k) => (value + high[k]) / 2),
      sparse = high.some((value, k) => value - low[k] > LEAF_SPAN * smallest),
      leaf = (count <= leafSize && !sparse) || end - first === 1 ||
        (count <= MAX_LEAF && low.every((value, k) => value === high[k]));
    cells.push(placed, placed + count, 0, parent, group);
    for (let i = first; i < end; i++) {
      for (let p = atomStarts[atoms[i]]; p < atomStarts[atoms[i] + 1]; p++) {
        square = Math.max(
          square,
          (places[6 * p] - centre[0]) ** 2 + (places[6 * p + 1] - centre[1]) ** 2 +
            (places[6 * p + 2] - centre[2]) ** 2,
        );
        if (!leaf) continue;
        for (let k = 0; k < 6; k++) sorted[6 * placed + k] = places[6 * p + k] - (k < 3 ? centre[k] : 0);
        positions[p] = placed++;
      }
    }
    balls.push(...centre, Math.sqrt(square) || (parent < 0 ? 1e-9 : POINT_RADIUS * balls[4 * parent + 3]));
    flags.push(flag);
    if (!leaf) {
      for (let i = first; i < end && families; i++) {
        const atom = atoms[i],
          family = 4 * families.of[atom],
          whole = family >= 0 && FAMILY_RATIO * families.balls[family + 3] < balls[4 * cell + 3];
        for (let k = 0; k < 3; k++) keys[3 * atom + k] = whole ? families.balls[family + k] : centres[3 * atom + k];
      }
      const split = bisect(atoms, first, end, keys);
      build(first, split, cell, group);
      build(split, end, cell, group);
    }
    cells[CELL * cell + AFTER] = flags.length;
    return cell;
  };
  const roots = range(0, groupCount).map((g) =>
    starts[g] < starts[g + 1] ? build(starts[g], starts[g + 1], -1, g) : -1
  );
  return {
    positions,
    places: sorted,
    balls: shared(F64, balls),
    cells: shared(I32, cells),
    flags: shared(U8, flags),
    roots,
  };
}

/** Cells exchange expansions when the series converge at least this fast for every pair of their points. */
export const SEPARATION = 0.45;

/** The ratio by which each further degree shrinks the error between two balls, or Infinity if they overlap. */
export function convergenceRatio(distance: number, radius: number, otherRadius: number): number {
  const room = distance - Math.min(radius, otherRadius);
  return room > 0 ? Math.max(radius, otherRadius) / room : Infinity;
}

export interface PlanOptions {
  precision: Precision;
  order: number;
  groupCount: number;
  /** Sum everything directly. */
  direct: boolean;
  /** The most points in a leaf. By default, what balances direct sums against translations. */
  leafSize?: number;
}

/** Builds the trees, and sorts pairs of cells into far and near by a dual traversal on their real extents. */
export function buildPlan(options: PlanOptions, sourceCloud: PointCloud, targetCloud?: PointCloud): Plan {
  const { precision, order, groupCount, direct } = options;
  const leafSize = options.leafSize ?? (direct ? 512 : Math.round(4 * (order + 1) ** 1.5));
  const sources = buildTree(sourceCloud, groupCount, leafSize, precision);
  const separate = targetCloud && buildTree(targetCloud, groupCount, leafSize, precision),
    targets = separate ?? sources;
  // Two leaves with fewer pairs than this cost less to sum than to translate.
  const cheapPairs = options.leafSize ? 0 : (order + 1) ** 3;
  const far: number[] = [], near: number[] = [], a = targets.balls, b = sources.balls;
  const visit = (target: number, source: number): void => {
    const targetLeaf = isLeaf(targets.cells, target), sourceLeaf = direct || isLeaf(sources.cells, source);
    const t = 4 * target, s = 4 * source;
    const distance = Math.sqrt((a[t] - b[s]) ** 2 + (a[t + 1] - b[s + 1]) ** 2 + (a[t + 2] - b[s + 2]) ** 2);
    const cheap = targetLeaf && sourceLeaf &&
      pointCount(targets.cells, target) * pointCount(sources.cells, source) < cheapPairs;
    if (!direct && !cheap && convergenceRatio(distance, a[t + 3], b[s + 3]) <= SEPARATION) far.push(target, source);
    else if (targetLeaf && (sourceLeaf || (!separate && a[t + 3] > LARGE_LEAF * b[s + 3]))) near.push(target, source);
    else if (sourceLeaf && !separate && b[s + 3] > LARGE_LEAF * a[t + 3]) {
      for (let cell = target; cell < targets.cells[CELL * target + AFTER]; cell++) {
        if (isLeaf(targets.cells, cell)) near.push(cell, source);
      }
    } else if (sourceLeaf || (!targetLeaf && a[t + 3] >= b[s + 3])) {
      visit(target + 1, source);
      visit(targets.cells[CELL * (target + 1) + AFTER], source);
    } else {
      visit(target, source + 1);
      visit(target, sources.cells[CELL * (source + 1) + AFTER]);
    }
  };
  targets.roots.forEach((root, group) => root >= 0 && sources.roots[group] >= 0 && visit(root, sources.roots[group]));
  const lists = (pairs: number[]): Lists =>
    groupBy(targets.flags.length, (emit) => {
      for (let k = 0; k < pairs.length; k += 2) emit(pairs[k], pairs[k + 1]);
    });
  return { precision, order, sources, ...separate && { targets: separate }, far: lists(far), near: lists(near) };
}

/** The roots of subtrees that are worked on whole, and the few cells above them, both in preorder. */
export interface Cut {
  subtrees: number[];
  top: number[];
}

/** Enough subtrees for threads to finish together, and few enough that the serial top stays negligible. */
const SUBTREES = 192, SUBTREES_PER_RANK = 32;

export function cutTree({ cells, flags, positions }: PointTree, ranks = 1): Cut {
  const subtrees: number[] = [],
    top: number[] = [],
    most = positions.length / Math.max(SUBTREES, SUBTREES_PER_RANK * ranks);
  for (let cell = 0; cell < flags.length;) {
    const whole = isLeaf(cells, cell) || pointCount(cells, cell) <= most;
    (whole ? subtrees : top).push(cell);
    cell = whole ? cells[CELL * cell + AFTER] : cell + 1;
  }
  return { subtrees, top };
}
