import { formatCsv } from "../../base/csv.ts";
import { evaluate, STRIDE } from "../../base/elements.ts";
import type { View } from "../../base/figures.ts";
import { MeshBuilder } from "../../base/mesh.ts";
import { type Message, resultFile } from "../../base/message.ts";
import { userPoint } from "../../base/model.ts";
import { vectorAt } from "../../base/vector.ts";
import { formatVtu } from "../../base/vtk.ts";
import type { SolidBody } from "./body.ts";
import { ScalarField } from "./fields.ts";
import { fluxSlots, valueSlots } from "./panels.ts";

/** The surface with its fields, and the flow through each condition. An interface shows the zone behind it. */
export function* surfaceResults(body: SolidBody, slots: Float64Array): Generator<Message> {
  const { model, panels, areas, entries, coefficients } = body,
    field = new ScalarField(panels, slots),
    builder = new MeshBuilder();
  const flows = model.cases[0].conditions.map((_, k) => [k + 1, 0, 0]), pointOf = new Map<number, number>();
  const values: number[] = [], fluxes: number[] = [], zones: number[] = [];
  panels.element.forEach((e, panel) => {
    if (panels.sign[panel] < 0) return;
    const toFlux = coefficients[panels.zone[panel]] / model.length, flow = flows[entries[e]];
    builder.addElement(
      model.kinds[e],
      valueSlots(panels, panel).map((slot, a) => {
        const node = model.nodes[STRIDE * e + a];
        if (!pointOf.has(node)) {
          pointOf.set(node, builder.addNode(...userPoint(model, vectorAt(model.coordinates, node)))),
            values.push(slots[slot]);
        }
        return pointOf.get(node)!;
      }),
    );
    const middle = 1 / (6 - field.load(panel).patch.shape.corners);
    fluxes.push(toFlux * evaluate(field.polynomials, 1, middle, middle)),
      zones.push(model.zones[panels.zone[panel]].source + 1);
    for (const slot of flow ? fluxSlots(panels, panel) : []) {
      const area = areas[slot] * model.length ** 2;
      flow[1] += area, flow[2] += area * toFlux * slots[slot];
    }
  });
  yield resultFile("flows.csv", formatCsv(["condition", "area", "flow"], flows));
  const { coordinates, kinds, elements } = builder.build(), mesh = { coordinates, kinds, elements };
  const pointFields = [{ name: "u", components: 1, values: Float64Array.from(values) }];
  const cellFields = [{ name: "flux", components: 1, values: Float64Array.from(fluxes) }, {
    name: "zone",
    components: 1,
    values: Int32Array.from(zones),
  }];
  yield resultFile("surface.vtu", formatVtu(mesh, pointFields, cellFields));
  yield { type: "view", title: "Surface", mesh, pointFields, cellFields } satisfies View;
}
