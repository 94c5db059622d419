/** The boundary's part of the displacement at many points, without its matrix. */
import type { Accuracy } from "../../accuracy.ts";
import { ElementIntegrator } from "../../collocation/element_integrator.ts";
import { kelvin } from "../../collocation/mod.ts";
import { Patch } from "../../elements.ts";
import { surfaceRule } from "../../gauss.ts";
import { elementBalls } from "../../locator.ts";
import { PAIRS } from "../../materials/mandel.ts";
import type { Pool } from "../../pool/mod.ts";
import { times, type Vector, vectorAt } from "../../vector.ts";
import type { BoundaryState, Site } from "../body.ts";
import type { SolidBody, Target } from "../solid_body.ts";
import { addNearProduct, type NearBlock, SourceSum } from "./source_sum.ts";
import { addPointField, CORE, DIPOLE, RECORD } from "./point_kernel.ts";

/** Boundary points are few beside those of cells, so a rule of high degree pays: it keeps the near field small. */
const DEGREE = 11;
/** The core of a source, over the root of its share of the area. */
const CORE_SHARE = 0.3;

interface Point extends Site {
  /** The records of a unit displacement along each axis, and then of a unit traction. */
  units: Float64Array[];
  shapes: number[];
}

/** An element as one zone sees it. `entries` are the first state entries of its displacements, then of its tractions. */
interface Panel {
  entries: number[];
  points: Point[];
  near?: NearBlock;
}

export class BoundaryField {
  #panels: Panel[] = [];
  #field: SourceSum;
  #targets: Target[];
  /** What the sum misses of each unit translation, at each target. */
  #missing?: Float64Array[];

  constructor(pool: Pool, accuracy: Accuracy, private body: SolidBody, private sites: Site[]) {
    const { model, layout } = body, balls = elementBalls(model), zones = new Set(sites.map(({ zone }) => zone));
    const views = [...zones].flatMap((zone) =>
      [...body.layers(zone).signs].map((sign, element) => ({ zone, sign, element }))
    )
      .filter(({ sign }) => sign !== 0);
    this.#panels = views.map(({ zone, sign, element }) => this.#panel(zone, sign, element));
    this.#targets = sites.map((site) => body.target(site));
    const ratios = Float64Array.from(model.zones, ({ nu }) => nu);
    this.#field = new SourceSum(pool, accuracy, ratios, this.#panels.flatMap(({ points }) => points), sites);
    // The rule errs by about rho^-(DEGREE - 1) against quadratic shapes, at (rho + 1 / rho) / 2 half-widths.
    const rho = (10 / accuracy.operator) ** (1 / (DEGREE - 1)), reach = 0.85 * (rho + 1 / rho) / 2;
    const integrators = model.zones.map(({ mu, nu }) =>
      new ElementIntegrator(model, kelvin(mu, nu).value, body.tolerance)
    );
    views.forEach(({ zone, sign, element }, k) => {
      const panel = this.#panels[k], centre = vectorAt(balls.subarray(4 * element), 0);
      panel.near = this.#field.nearBlock(zone, centre, reach * balls[4 * element + 3], 3 * panel.entries.length);
      integrators[zone].load(element, layout.values.bases[element]!, layout.fluxes.bases[element], sign);
      this.#correct(panel, integrators[zone], sign, ratios[zone]);
    });
  }

  /** A traction is a force. A displacement u is the dipole -C : (u n). */
  #panel(zone: number, sign: number, element: number): Panel {
    const { body } = this, { mu, nu } = body.model.zones[zone], patch = new Patch().load(body.model, element);
    const panel: Panel = { entries: [], points: [] };
    for (const field of ["values", "fluxes"] as const) {
      body.shapes(field, { element, u: 0, v: 0 }, (at) => panel.entries.push(at));
    }
    patch.integrate(surfaceRule(patch.shape.corners, DEGREE), (u, v, area) => {
      const n = times(patch.normal, sign * area / (4 * Math.PI)), shapes: number[] = [];
      const units = Array.from({ length: 6 }, (_, k) => {
        const record = new Float64Array(RECORD).fill(CORE_SHARE ** 2 * area, CORE);
        if (k >= 3) return record.fill(sign * area / (4 * Math.PI * mu), k - 3, k - 2);
        PAIRS.forEach(([i, j], c) =>
          record[DIPOLE + c] = -(+(i === k) * n[j] + +(j === k) * n[i] + +(i === j) * 2 * nu / (1 - 2 * nu) * n[k])
        );
        return record;
      });
      body.shapes("values", { element, u, v }, (_, value) => shapes.push(value));
      panel.points.push({ zone, position: [...patch.position], units, shapes });
    });
    return panel;
  }

  #correct({ entries, points, near }: Panel, integrator: ElementIntegrator, sign: number, nu: number): void {
    const width = 3 * entries.length, count = points[0].shapes.length, kinds = width / count;
    const block = new Float64Array(3 * width), field = new Float64Array(3);
    near!.targets.forEach((target, t) => {
      const [x, y, z] = this.sites[target].position;
      integrator.integrate(this.#targets[target]);
      for (let k = 0; k < block.length; k++) {
        const a = k % width / 3 | 0, at = 9 * (a % count) + 3 * (k / width | 0) + k % 3;
        block[k] = a < count ? -integrator.double[at] : sign * integrator.single[at];
      }
      for (const { position, units, shapes } of points) {
        for (let k = 0; k < kinds; k++) {
          field[0] = field[1] = field[2] = 0;
          addPointField(position[0] - x, position[1] - y, position[2] - z, units[k], nu, field);
          for (let a = 0, at = k < 3 ? k : 3 * count + k - 3; a < count; a++, at += 3) {
            const share = shapes[a];
            block[at] -= share * field[0],
              block[at + width] -= share * field[1],
              block[at + 2 * width] -= share * field[2];
          }
        }
      }
      near!.values.set(block, block.length * t);
    });
  }

  async #sum(state: BoundaryState): Promise<Float64Array> {
    const near = new Float64Array(3 * this.sites.length), record = new Float64Array(RECORD);
    let source = 0;
    for (const panel of this.#panels) {
      const input = new Float64Array(3 * panel.entries.length).map((_, k) => state[panel.entries[k / 3 | 0] + k % 3]);
      addNearProduct(panel.near!, input, near);
      for (const { units, shapes } of panel.points) {
        record.fill(0)[CORE] = units[0][CORE];
        for (let k = 0; k < input.length / shapes.length; k++) {
          let amount = 0;
          for (let a = 0, at = k < 3 ? k : 3 * shapes.length + k - 3; a < shapes.length; a++) {
            amount += shapes[a] * input[at + 3 * a];
          }
          for (let c = 0; c < CORE; c++) record[c] += amount * units[k][c];
        }
        this.#field.setSource(source++, record);
      }
    }
    return (await this.#field.evaluate()).map((value, k) => value + near[k]);
  }

  /** The product of the body's `rows` with a state. */
  async evaluate(state: BoundaryState): Promise<Float64Array> {
    const { body, sites } = this;
    for (const missing = this.#missing ??= []; missing.length < 3;) {
      const axis = missing.length, end = 3 * body.layout.values.count;
      const found = await this.#sum(state.map((_, k) => +(k < end && k % 3 === axis)));
      missing.push(
        found.map((value, k) => +(k % 3 === axis && !body.model.zones[sites[k / 3 | 0].zone].unbounded) - value),
      );
    }
    const result = await this.#sum(state), [x, y, z] = this.#missing;
    this.#targets.forEach(({ foot }, t) => {
      const u: Vector = foot ? body.interpolate("values", foot, state) : [0, 0, 0];
      for (let k = 3 * t; k < 3 * t + 3; k++) result[k] += u[0] * x[k] + u[1] * y[k] + u[2] * z[k];
    });
    return result;
  }
}
