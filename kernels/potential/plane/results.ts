import { formatCsv } from "../../base/csv.ts";
import type { View } from "../../base/figures.ts";
import { type Messages, resultFile } from "../../base/message.ts";
import type { Site } from "../../base/plane/mod.ts";
import { lineView, NODE_PLACES } from "../../base/plane/picture.ts";
import { formatVtu } from "../../base/vtk.ts";
import type { Domain, PlaneBody, PlaneSolution } from "./body.ts";
import { recoverFlux, sampleSide } from "./flux.ts";
import { alongLine, type Side } from "./multiplier_mesh.ts";
import { type Parts, productPart } from "./parts.ts";

/** A side's u and outward flux at its three nodes, for each part. */
type Trace = { side: Side; values: number[][]; fluxes: number[][] };

/** The flux is known where a condition gives it, and is recovered on interfaces and where u is prescribed. */
async function tracesOf(body: PlaneBody, domain: Domain, stiffness: Parts, values: Parts): Promise<Trace[]> {
  const { zone, coefficient } = domain, integrals = body.fluxIntegrals(domain, stiffness, values);
  const traces = zone.sides.map((side): Trace => (
    { side, values: values.map((part) => side.nodes.map((node) => part[node])), fluxes: [] }
  ));
  const open = new Set(
    traces.filter(({ side }) => body.model.front[side.element] >= 0 || body.conditionOn(side).value),
  );
  for (const [p, sums] of integrals.entries()) {
    for (const { side, values: own, fluxes } of traces.filter((trace) => !open.has(trace))) {
      const { flux, transfer } = body.conditionOn(side), { line, nodes } = side;
      const given = (u: number[]): number => flux[p]([line.x, line.y]) - productPart(p, transfer, u);
      fluxes[p] = NODE_PLACES.map((u, a) => (line.at(u), given(own.map((part) => part[a]))));
      alongLine(line, (shape, share) => {
        const value = given(own.map((part) => part.reduce((sum, u, a) => sum + u * shape[a], 0)));
        nodes.forEach((node, a) => sums[zone.places.get(node)!] -= share * shape[a] * value);
      });
    }
    const found = await recoverFlux(
      [...open].map(({ side }) => side),
      (node) => sums[zone.places.get(node)!],
      (node) => coefficient * values[p][node],
    );
    [...open].forEach(({ fluxes }, k) => fluxes[p] = found[k]);
  }
  return traces;
}

/** u, du/dx and du/dy on the boundary for each part, as the mean over the elements that the site lies on. */
function boundaryField({ feet }: Site, traces: Trace[], coefficient: number): number[][] {
  const field = traces[0].values.map(() => [0, 0, 0]);
  for (const { element, u } of feet) {
    const { side, values, fluxes } = traces.find((trace) => trace.side.element === element)!,
      at = side.sign > 0 ? u : 1 - u;
    field.forEach((sums, p) => {
      const [value, along] = sampleSide(side, values[p], at), across = sampleSide(side, fluxes[p], at)[0] / coefficient;
      const { nx, ny } = side.line;
      [value, across * nx - along * ny, across * ny + along * nx].forEach((term, k) => sums[k] += term / feet.length);
    });
  }
  return field;
}

export async function* planeResults(
  body: PlaneBody,
  { values, stiffnesses }: PlaneSolution,
  probes: Site[],
  entryCount: number,
): Messages {
  const complex = body.parts === 2, fields = new Map<Site, number[][]>(), boundary: number[][] = [];
  const named = (...names: string[]): string[] =>
    complex ? names.flatMap((name) => [`${name}_re`, `${name}_im`]) : names;
  const flows = Array.from({ length: entryCount }, (_, k) => [k + 1, 0, ...values.map(() => 0)]);
  for (const [z, domain] of body.domains.entries()) {
    const { zone, coefficient, lift, particular } = domain,
      traces = await tracesOf(body, domain, stiffnesses[z], values);
    const own = probes.filter((site) => site.zone === z), inner = own.filter(({ feet }) => feet.length === 0);
    for (const site of own) fields.set(site, boundaryField(site, traces, coefficient));
    const harmonic = values.map((part) => lift.map((value, k) => part[zone.nodes[k]] - value));
    zone.inside(harmonic, inner.map(({ point }) => point)).forEach((field, k) => {
      particular(inner[k].point).forEach((value, j) => field[0][j] += value);
      fields.set(inner[k], field);
    });
    for (const { side: { line, element }, values: nodal, fluxes } of traces) {
      NODE_PLACES.forEach((u, a) => {
        const { x, y, nx, ny } = line.at(u);
        boundary.push([x, y, body.model.zones[z].source + 1, nx, ny, ...[...nodal, ...fluxes].map((part) => part[a])]);
      });
      const flow = flows[body.entries[element]];
      if (!flow) continue;
      alongLine(line, (shape, share) => {
        flow[1] += share;
        fluxes.forEach((part, p) => part.forEach((value, a) => flow[2 + p] += share * shape[a] * value));
      });
    }
  }
  const rows = probes.map((site) => {
    const field = fields.get(site)!, modulus = complex ? [Math.hypot(field[0][0], field[1][0])] : [];
    return [...site.point, ...[0, 1, 2].flatMap((k) => field.map((part) => part[k])), ...modulus];
  });
  yield resultFile(
    "probes.csv",
    formatCsv(["x", "y", ...named("u", "dudx", "dudy"), ...complex ? ["u_abs"] : []], rows),
  );
  const columns = ["x", "y", "zone", "nx", "ny", ...named("u", "flux")];
  yield resultFile("boundary.csv", formatCsv(columns, boundary));
  yield resultFile("flows.csv", formatCsv(["condition", "area", ...named("flow")], flows));
  const shown = [...named("u", "flux"), "zone"].map((name) => [name, [columns.indexOf(name)]]);
  const { mesh, pointFields } = lineView(boundary, Object.fromEntries(shown));
  yield resultFile("surface.vtu", formatVtu(mesh, pointFields));
  yield { type: "view", title: "Boundary", mesh, pointFields, cellFields: [] } satisfies View;
}
