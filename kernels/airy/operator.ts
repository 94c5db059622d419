/**
 * The Airy function of a plane body under tractions and a stress-free strain e that is uniform in each cell. A cell acts
 * as dislocations e . dz along its edges, and a layer of dislocations on the boundary gives the gradient there its value.
 * Both that condition and the stress in a cell are taken as means, so the operator is symmetric.
 * Strains are given times E', in the components xx, yy and sqrt 2 xy.
 */
import { addScaled } from "../base/arrays.ts";
import { factorLu, multiply, solveLu } from "../base/dense/general.ts";
import type { Point } from "../base/plane/mod.ts";
import { areaOf } from "../base/sections/polygons.ts";
import type { Panel } from "./contours.ts";
import { addLayer, type LayerIntegrals, pairIntegrals, type Segment, segment, turnIntegral } from "./layers.ts";

/** An edge, with the cells that it bounds: 1 for that on its left, and -1 for that on its right. */
type Edge = Segment & { sides: [cell: number, sign: number][]; strengths: Float64Array };

/** The strength a = (e . t) / (8 pi i) of a unit strain of each component, as real and imaginary part. */
function strengthsOf({ tx, ty }: Segment): Float64Array {
  return Float64Array.of(0, -tx, ty, 0, tx * Math.SQRT1_2, -ty * Math.SQRT1_2).map((value) => value / (8 * Math.PI));
}

/** Component i of f = a first + conj(a) second. */
function gradientOf(integrals: LayerIntegrals, re: number, im: number, i: number): number {
  return i === 0
    ? re * (integrals[0] + integrals[1]) + im * integrals[2]
    : im * (integrals[0] - integrals[1]) + re * integrals[2];
}

/** Every matrix here has a column for each load pattern, and then three for the strain of each cell. */
export class AiryOperator {
  readonly patterns: number;
  readonly areas: Float64Array;
  /** The mean stress in each cell. */
  readonly stress: Float64Array;
  /** The strength on each panel, real and imaginary part. */
  readonly #strengths: Float64Array;
  readonly #edges: Edge[];
  readonly #width: number;

  /** Each cell is a list of chords, anticlockwise. */
  constructor(readonly panels: Panel[], cells: Point[][][]) {
    const patterns = this.patterns = panels[0].gradients.length, strains = 3 * cells.length;
    const edges = new Map<string, Edge>(), width = this.#width = patterns + strains, n = 2 * panels.length;
    cells.forEach((chords, cell) =>
      chords.forEach(([a, b]) => {
        const twin = edges.get(`${b} ${a}`), line = segment(a, b);
        if (twin) twin.sides.push([cell, -1]);
        else edges.set(`${a} ${b}`, { ...line, sides: [[cell, 1]], strengths: strengthsOf(line) });
      })
    );
    this.#edges = [...edges.values()], this.areas = Float64Array.from(cells, areaOf);
    const size = n + 3 * (panels.at(-1)!.loop + 1),
      right = new Float64Array(size * width),
      integrals = new Float64Array(3);
    panels.forEach((panel, k) => {
      for (let i = 0; i < 2; i++) right.set(panel.gradients.map((gradient) => gradient[i]), (2 * k + i) * width);
      for (const edge of this.#edges) {
        pairIntegrals(panel, edge, integrals);
        for (let i = 0; i < 2; i++) this.#addEdge(right, 2 * k + i, edge, integrals, i, -1 / panel.length);
      }
    });
    this.#strengths = solveLu(factorLu(size, this.#boundaryMatrix(size)), right).slice(0, n * width);
    // The area times a cell's mean stress is 8 pi times the integral of strengths . f round it.
    const fromPanels = new Float64Array(strains * n).map((_, k) =>
      -8 * Math.PI * panels[k % n >> 1].length * right[k % n * width + this.patterns + Math.floor(k / n)]
    );
    this.stress = multiply(strains, n, width, fromPanels, this.#strengths);
    this.#addCellPairs();
    this.areas.forEach((area, cell) => {
      for (let k = 3 * cell * width; k < 3 * (cell + 1) * width; k++) this.stress[k] /= area;
    });
  }

  /** Adds component i of the gradient that an edge makes, for each strain of its cells, to a row. */
  #addEdge(
    matrix: Float64Array,
    row: number,
    { sides, strengths }: Edge,
    integrals: LayerIntegrals,
    i: number,
    factor: number,
  ): void {
    for (const [cell, sign] of sides) {
      for (let c = 0, at = row * this.#width + this.patterns + 3 * cell; c < 3; c++) {
        matrix[at + c] += factor * sign * gradientOf(integrals, strengths[2 * c], strengths[2 * c + 1], i);
      }
    }
  }

  /** Each loop adds an unknown constant to the gradient. Its dislocations close, and do not turn it as a rigid body. */
  #boundaryMatrix(size: number): Float64Array {
    const { panels } = this, matrix = new Float64Array(size * size), integrals = new Float64Array(3);
    panels.forEach((panel, k) => {
      panels.forEach((source, j) => {
        pairIntegrals(panel, source, integrals);
        for (let c = 0; c < 4; c++) {
          matrix[(2 * k + (c >> 1)) * size + 2 * j + c % 2] = gradientOf(integrals, 1 - c % 2, c % 2, c >> 1) /
            panel.length;
        }
      });
      [[1, 0], [0, 1], [panel.tx, panel.ty]].forEach((mode, m) =>
        mode.forEach((value, i) => {
          const extra = 2 * panels.length + 3 * panel.loop + m;
          matrix[(2 * k + i) * size + extra] = value, matrix[extra * size + 2 * k + i] = value * panel.length;
        })
      );
    });
    return matrix;
  }

  #addCellPairs(): void {
    const edges = this.#edges,
      { stress, patterns } = this,
      width = this.#width,
      integrals = new Float64Array(3),
      block = new Float64Array(9);
    edges.forEach((edge, k) => {
      for (let j = 0; j <= k; j++) {
        const { strengths, sides } = edges[j], factor = (j === k ? 4 : 8) * Math.PI;
        pairIntegrals(edge, edges[j], integrals);
        for (let c = 0; c < 3; c++) {
          const x = gradientOf(integrals, strengths[2 * c], strengths[2 * c + 1], 0);
          const y = gradientOf(integrals, strengths[2 * c], strengths[2 * c + 1], 1);
          for (let r = 0; r < 3; r++) {
            block[3 * r + c] = factor * (edge.strengths[2 * r] * x + edge.strengths[2 * r + 1] * y);
          }
        }
        for (const own of edge.sides) {
          for (const other of sides) {
            for (let m = 0; m < 9; m++) {
              const row = 3 * own[0] + (m / 3 | 0), column = 3 * other[0] + m % 3, value = own[1] * other[1] * block[m];
              stress[row * width + patterns + column] += value, stress[column * width + patterns + row] += value;
            }
          }
        }
      }
    });
  }

  /**
   * Rows for each point inside the body: two for the gradient f, and two for Kolosov's potential phi. The displacement
   * is 4 phi / E' - f / (2 mu), but for a rigid motion.
   */
  potentials(points: Point[]): Float64Array {
    const { panels } = this, n = 2 * panels.length, width = this.#width, integrals = new Float64Array(3);
    const fromPanels = new Float64Array(4 * points.length * n), rows = new Float64Array(4 * points.length * width);
    points.forEach(([x, y], p) => {
      // phi sums a log(w), with the argument of w followed round each loop. Its start is immaterial, as the loop closes.
      let angle = 0;
      panels.forEach((panel, k) => {
        const [swept, turn] = turnIntegral(panel, x, y),
          argument = angle * panel.length + swept,
          at = 4 * p * n + 2 * k;
        addLayer(panel, x, y, 1, integrals.fill(0)), angle += turn;
        for (let c = 0; c < 4; c++) {
          fromPanels[at + (c >> 1) * n + c % 2] = gradientOf(integrals, 1 - c % 2, c % 2, c >> 1);
        }
        fromPanels[at + 2 * n] = fromPanels[at + 3 * n + 1] = integrals[0] / 2;
        fromPanels[at + 2 * n + 1] = -argument, fromPanels[at + 3 * n] = argument;
      });
      for (const edge of this.#edges) {
        addLayer(edge, x, y, 1, integrals.fill(0));
        for (let i = 0; i < 2; i++) this.#addEdge(rows, 4 * p + i, edge, integrals, i, 1);
        // With the cell's own strain included, phi = i d / (8 pi) times the integral of conj(w) / w dz,
        // where d = (e_xx - e_yy) / 2 + i e_xy.
        const re = (edge.tx * integrals[2] - edge.ty * integrals[1]) / (8 * Math.PI);
        const im = (edge.tx * integrals[1] + edge.ty * integrals[2]) / (8 * Math.PI);
        for (const [cell, sign] of edge.sides) {
          const first = (4 * p + 2) * width + this.patterns + 3 * cell, second = first + width;
          rows[first] += sign * re / 2, rows[first + 1] -= sign * re / 2, rows[first + 2] -= sign * im * Math.SQRT1_2;
          rows[second] += sign * im / 2,
            rows[second + 1] -= sign * im / 2,
            rows[second + 2] += sign * re * Math.SQRT1_2;
        }
      }
    });
    addScaled(rows, 1, multiply(4 * points.length, n, width, fromPanels, this.#strengths));
    return rows;
  }
}
