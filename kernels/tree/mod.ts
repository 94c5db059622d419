import { DEFAULT_TOLERANCE } from "../base/accuracy.ts";
import { SHAPES, STRIDE } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import { Inbox, type Messages, type Stage, type StageContext, type Summary } from "../base/message.ts";
import { heldComponents, type Model, type ModelMessage } from "../base/model.ts";
import { panelCloud } from "../base/multipole/clouds.ts";
import { buildPlan } from "../base/multipole/plan.ts";
import type { ProblemMessage, SolverSpec } from "../base/problem.ts";
import type {
  FarPlanMessage,
  FlatCrack,
  FloatingPart,
  NearListMessage,
  Panels,
  SystemMessage,
} from "../base/system.ts";
import { teamOf } from "../base/team/mod.ts";
import { accuracyOf } from "./difficulty.ts";
import { closedSurfaces, findFloatingParts } from "./floating.ts";
import { estimateMemory, requireMemory } from "./memory.ts";
import { chooseProxies, findPartners } from "./near_list.ts";
import { assignSlots, buildPanels } from "./panels.ts";
import { rowWeights } from "./row_weights.ts";
import { divideWork } from "./shares.ts";
import { numberUnknowns } from "./unknowns.ts";

/** Below this many points, the direct sum is as fast as expansions. */
const DIRECT_POINTS = 4000;

/** Traction needs slots where it is unknown or loaded, and on a cavity, whose rigid motion it tests. */
function tractionElements(model: Model, panels: Panels, held: Uint8Array, floating: FloatingPart[]): Uint8Array {
  const active = held.map((bits, e) => +(bits > 0 || model.front[e] >= 0));
  for (const { elements, traction, pressure } of model.cases.flatMap((loads) => loads.conditions)) {
    if ([...traction, pressure].some((value) => value !== 0)) elements.forEach((e) => active[e] = 1);
  }
  for (const part of floating) {
    if (part.kind === "cavity") part.panels.forEach((panel) => active[panels.element[panel]] = 1);
  }
  return active;
}

/** A crack whose corner nodes are all on its front has no opening to speak of. */
function refuseCoarseCracks({ cracks, carriers, kinds }: Model): void {
  cracks.forEach(({ firstElement, endElement }, k) => {
    for (let e = firstElement; e < endElement; e++) {
      for (let a = 0; a < SHAPES[kinds[e]].corners; a++) if (carriers[STRIDE * e + a] >= 0) return;
    }
    throw new InputError(
      `cracks: crack ${k + 1} is meshed too coarsely: every corner of its elements is on its front. Refine it.`,
    );
  });
}

export function buildSystem(model: Model, solver: SolverSpec): SystemMessage {
  refuseCoarseCracks(model);
  const panels = buildPanels(model, solver.far_field !== "fmm"), held = heldComponents(model, model.cases[0]);
  const surfaces = closedSurfaces(model, panels), floating = findFloatingParts(model, panels, surfaces, held);
  const ties = assignSlots(model, panels, tractionElements(model, panels, held, floating));
  const accuracy = accuracyOf(model, panels, surfaces, solver.tolerance ?? DEFAULT_TOLERANCE);
  chooseProxies(panels, accuracy.operator);
  const unknowns = numberUnknowns(model, panels, held, ties);
  return {
    type: "system",
    accuracy,
    panels,
    unknowns,
    floating,
    rowWeights: rowWeights(model, panels, surfaces, unknowns),
  };
}

export function planFarField(
  { panels, accuracy }: SystemMessage,
  solver: SolverSpec,
  leafSize?: number,
): FarPlanMessage {
  const { meshedCount, flatCracks, zone, dense } = panels, crackOf: FlatCrack[] = [];
  const parts = new Int32Array(dense.length);
  for (let panel = 0; panel < meshedCount; panel++) parts[zone[panel]]++;
  flatCracks.forEach((crack, k) => {
    parts[zone[crack.firstPanel]]++;
    for (let panel = crack.firstPanel; panel < (flatCracks[k + 1]?.firstPanel ?? zone.length); panel++) {
      crackOf.push(crack);
    }
  });
  const { cloud, pointStarts } = panelCloud(panels, accuracy.operator, (panel) => {
    // A crack that is alone in its zone has only its self block.
    if (dense[zone[panel]] || (panel >= meshedCount && parts[zone[panel]] === 1)) return false;
    const crack = crackOf[panel - meshedCount];
    return !crack?.proxyDegree || (panel === crack.firstPanel && crack);
  });
  const direct = solver.far_field === "direct" || (solver.far_field !== "fmm" && pointStarts.at(-1)! < DIRECT_POINTS);
  return {
    type: "far_plan",
    pointStarts,
    plan: buildPlan({ ...accuracy, groupCount: dense.length, direct, leafSize }, cloud),
  };
}

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("tree");
  yield* inbox.read(input);
  const { model } = inbox.need<ModelMessage>("model"),
    solver = inbox.need<ProblemMessage>("problem").problem.solver ?? {};
  context.progress("numbering unknowns");
  const system = buildSystem(model, solver);
  context.progress("sorting near from far");
  const near: NearListMessage = { type: "near_list", partners: findPartners(system.panels, system.accuracy.operator) };
  const far = planFarField(system, solver), team = teamOf(context);
  const memory = estimateMemory(system, near, far, context.threads, team?.size ?? 1);
  requireMemory(memory, context.maxMemory, system.unknowns.count);
  yield {
    type: "summary",
    values: { unknowns: system.unknowns.count, estimated_memory_bytes: memory },
  } satisfies Summary;
  yield* [system, near, far];
  if (team) yield divideWork(system, near, far, team.size);
}

/** Reads "model"; adds "system", "near_list" and "far_plan". */
const tree: Stage = { name: "tree", module: import.meta.url, run };
export default tree;
