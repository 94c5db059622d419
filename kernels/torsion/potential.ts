/** Laplace's equation on a section, by collocation at the Gauss points of its boundary. */
import { addScaled } from "../base/arrays.ts";
import { factorLu, type Lu, solveLu } from "../base/dense/general.ts";
import { DisjointSets } from "../base/disjoint_sets.ts";
import { type LineModel, LineRule, type Site } from "../base/plane/mod.ts";
import { Slots } from "../base/plane/slots.ts";

/** The logarithm vanishes at this many diagonals of the section, which keeps the single layer definite. */
const REFERENCE_LENGTH = 4;

/**
 * v(x) = integral of (G q - dG/dn v) + incident field, with G = ln(L / r) / (2 pi) and the outward flux q.
 * A state holds v at each slot, and then q at each.
 */
export class Potential {
  readonly slots: Slots;
  readonly count: number;
  #rule = new LineRule();
  #system?: { lu: Lu; rows: Float64Array[]; loops: number[] };

  /** With `fluxKnown`, v has a mean of zero. Otherwise v is known but for a constant on each hole, whose net flux is zero. */
  constructor(readonly model: LineModel, readonly fluxKnown: boolean) {
    this.slots = new Slots(model, new Uint8Array(model.back.length)), this.count = this.slots.list.length;
  }

  /** Rows for v and its two derivatives at an inner point or, `on` a slot, one row for the principal value. */
  #integrals(x: number, y: number, on?: { element: number; u: number }): Float64Array {
    const { slots, count } = this, rule = this.#rule, quantities = on ? 1 : 3, width = 2 * count;
    const rows = new Float64Array(quantities * width), single = new Float64Array(3), double = new Float64Array(3);
    const shape = new Float64Array(3),
      smooth = new Float64Array(5),
      reach = (REFERENCE_LENGTH * this.model.length) ** 2;
    slots.lines.forEach((line, e) => {
      const own = slots.countOn(e), first = slots.starts[e], ends = new Float64Array(6);
      if (on?.element === e) rule.on(line, on.u);
      else rule.near(line, x, y);
      for (let q = 0; q < rule.count; q++) {
        const { nx, ny, jacobian } = line.at(rule.u[q]),
          weight = rule.weights[q] * jacobian,
          dx = rule.dx[q],
          dy = rule.dy[q];
        const inverse = 1 / (dx * dx + dy * dy);
        // G, and its derivatives by the x and the y of the observer.
        single[0] = Math.log(reach * inverse) / (4 * Math.PI);
        single[1] = dx * inverse / (2 * Math.PI), single[2] = dy * inverse / (2 * Math.PI);
        slots.shape(e, rule.u[q], shape);
        if (!on) slots.smoothShape(e, rule.u[q], smooth);
        double[0] = single[1] * nx + single[2] * ny;
        double[1] = inverse * (2 * double[0] * dx - nx / (2 * Math.PI));
        double[2] = inverse * (2 * double[0] * dy - ny / (2 * Math.PI));
        for (let k = 0; k < quantities; k++) {
          for (let a = 0, at = k * width + first; a < own; a++) {
            rows[at + a] += weight * double[k] * (on ? shape[a] : smooth[a]),
              rows[at + count + a] += weight * single[k] * shape[a];
          }
          for (let end = 0; end < 2 && !on; end++) ends[2 * k + end] += weight * double[k] * smooth[own + end];
        }
      }
      for (let k = 0; k < 6 && !on; k++) {
        for (const [slot, factor] of slots.atEnd(e, k & 1, 0)) rows[(k >> 1) * width + slot] += factor * ends[k];
      }
    });
    return rows;
  }

  /** Rows for v, its derivative along the boundary and the flux, at a foot of a site. */
  #traces({ element, u }: Site["feet"][0]): Float64Array[] {
    const { slots, count } = this, step = 1e-5, slope = 1 / (2 * step * slots.lines[element].at(u).jacobian);
    const valueAt = (at: number): Float64Array => {
      const row = new Float64Array(2 * count);
      for (const [slot, factor] of slots.smoothBlend(element, at, 0)) row[slot] += factor;
      return row;
    };
    const along = new Float64Array(2 * count), flux = new Float64Array(2 * count);
    addScaled(along, slope, valueAt(u + step)), addScaled(along, -slope, valueAt(u - step));
    for (const [slot, factor] of slots.blend(element, u)) flux[count + slot] = factor;
    return [valueAt(u), along, flux];
  }

  /** Rows for v and its two derivatives. On the boundary they give the whole field; inside, the incident one is to be added. */
  read({ point, feet }: Site): Float64Array[] {
    const width = 2 * this.count, all = feet.length ? new Float64Array(3 * width) : this.#integrals(...point);
    const rows = [0, 1, 2].map((k) => all.subarray(k * width, (k + 1) * width)), share = 1 / feet.length;
    for (const foot of feet) {
      const [value, along, flux] = this.#traces(foot), { nx, ny } = this.slots.lines[foot.element].at(foot.u);
      addScaled(rows[0], share, value);
      addScaled(rows[1], -share * ny, along), addScaled(rows[1], share * nx, flux);
      addScaled(rows[2], share * nx, along), addScaled(rows[2], share * ny, flux);
    }
    return rows;
  }

  /** For each slot, the number of its hole; -1 on the outer boundary. */
  #holes(): number[] {
    const { nodes, coordinates } = this.model, sets = new DisjointSets(coordinates.length / 3), { list } = this.slots;
    for (let k = 0; k < nodes.length; k += 3) sets.join(nodes[k], nodes[k + 1]);
    const loops = list.map(({ element }) => sets.find(nodes[3 * element]));
    const outer = loops[list.reduce((best, { x }, k) => x > list[best].x ? k : best, 0)];
    const holes = [...new Set(loops)].filter((loop) => loop !== outer);
    return loops.map((loop) => holes.indexOf(loop));
  }

  #factor(): { lu: Lu; rows: Float64Array[]; loops: number[] } {
    const { count, fluxKnown, slots: { list }, model: { length } } = this;
    const loops = fluxKnown ? list.map(() => 0) : this.#holes(), size = count + Math.max(...loops) + 1;
    const matrix = new Float64Array(size * size);
    const rows = list.map((slot, i) => {
      const row = this.#integrals(slot.x, slot.y, slot);
      row[i] -= 0.5;
      matrix.set(row.subarray(fluxKnown ? 0 : count, fluxKnown ? count : 2 * count), i * size);
      if (loops[i] < 0) return row;
      // A constant on a hole is seen only from its own boundary, where its double layer and the free term make -1.
      matrix[i * size + count + loops[i]] = -1, matrix[(count + loops[i]) * size + i] = slot.weight / length;
      return row;
    });
    return { lu: factorLu(size, matrix), rows, loops };
  }

  /** States in `columns` columns, for as many incident fields at the slots. Only the first has the `known` values. */
  solve(known: number[], incident: Float64Array, columns: number): Float64Array {
    const { count, fluxKnown } = this, { lu, rows, loops } = this.#system ??= this.#factor();
    const right = new Float64Array(lu.size * columns), given = fluxKnown ? count : 0;
    right.set(incident.map((value) => -value));
    rows.forEach((row, i) => known.forEach((value, j) => right[i * columns] -= row[given + j] * value));
    const unknowns = solveLu(lu, right), states = new Float64Array(2 * count * columns);
    states.set(unknowns.subarray(0, count * columns), (count - given) * columns);
    known.forEach((value, j) => {
      const first = (count + loops[j]) * columns;
      if (!fluxKnown && loops[j] >= 0) states.set(unknowns.subarray(first, first + columns), j * columns);
      states[(given + j) * columns] += value;
    });
    return states;
  }
}
