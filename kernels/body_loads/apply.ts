/** Puts body loads into the right-hand side. */
import { addScaled } from "../base/arrays.ts";
import { evaluateVector } from "../base/elements.ts";
import { type BodyLoadCase, newtonOptions, particularAt, particularSlots } from "../base/fields/body_field.ts";
import { addWeakForm } from "../base/galerkin/weak_form.ts";
import { Inbox, type Messages, type Stage, type StageContext } from "../base/message.ts";
import type { Model, ModelMessage } from "../base/model.ts";
import { PanelField } from "../base/multipole/elastic_sources.ts";
import { Pool } from "../base/pool/mod.ts";
import { LayerOperator } from "../base/potentials/layer_operator.ts";
import { weakNewton } from "../base/potentials/weak_newton.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { LoadsMessage, Panels, SlotVector, SystemMessage } from "../base/system.ts";
import { contract, norm, times, type Vector } from "../base/vector.ts";

/** What the Krylov stage leaves out of each solution: a field that the body loads fix beforehand. */
export type OffsetMessage = { type: "offset"; values: SlotVector };

/** The solution less the offset obeys the equations without body loads: its free terms, and its traction on cracks. */
function addOffsetTerms(
  model: Model,
  panels: Panels,
  { body }: BodyLoadCase,
  offset: SlotVector,
  load: SlotVector,
): void {
  const field = new PanelField(panels, offset), { patch } = field;
  panels.element.forEach((e, panel) => {
    const zone = panels.zone[panel], own = body!.uniform[zone];
    if (e < model.boundaryCount) {
      field.load(panel);
      addWeakForm(
        panels,
        panel,
        patch,
        "displacement",
        (u, v) => times(evaluateVector(field.traction, u, v), -0.5),
        load,
      );
      if (panels.tractionSlot[panel] < 0) return;
      addWeakForm(
        panels,
        panel,
        patch,
        "traction",
        (u, v) => times(evaluateVector(field.displacement, u, v), 0.5),
        load,
      );
    } else if (norm(own.force) > 0) {
      const traction = (): Vector => contract(particularAt(own, panels.nu[zone], patch.position).stress, patch.normal);
      addWeakForm(panels, panel, patch.load(panels, panel), "displacement", traction, load);
    }
  });
}

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("body-loads");
  for await (const message of input) {
    if (message.type === "loads") yield* rewrite(inbox, message as LoadsMessage, context);
    else yield message;
    if (["problem", "model", "system"].includes(message.type)) inbox.add(message);
  }
}

async function* rewrite(inbox: Inbox, { cases }: LoadsMessage, context: StageContext): Messages {
  const { model } = inbox.need<ModelMessage>("model"),
    system = inbox.need<SystemMessage>("system"),
    { panels } = system;
  const { solver } = inbox.need<ProblemMessage<{ solver?: { newton_derivative?: string } }>>("problem").problem;
  const loads: BodyLoadCase = model.cases[0],
    { source, direct } = loads.body!,
    offset = particularSlots(model, panels, loads);
  let added: SlotVector = new Float64Array(offset.length);
  if (source) {
    context.progress("Newton potentials");
    using pool = new Pool(context);
    added = await weakNewton(pool, panels, source, newtonOptions(system, direct));
    if (solver?.newton_derivative === "indirect") {
      // Outside a zone, its Newton potential is the single layer of the w with V w = N0. That is a traction of -w.
      const operator = await LayerOperator.create(pool, panels, system.accuracy, "single layer", direct || undefined);
      addScaled(offset, -1, await operator.solveSingleLayer(added));
      added.fill(0);
    }
  }
  addOffsetTerms(model, panels, loads, offset, added);
  yield { type: "offset", values: offset } satisfies OffsetMessage;
  yield {
    type: "loads",
    cases: cases.map(({ known, load }) => (
      { known: known.map((value, k) => value - offset[k]), load: load.map((value, k) => value + added[k]) }
    )),
  } satisfies LoadsMessage;
}

/** Rewrites "loads", and adds "offset". */
const apply: Stage = { name: "body-loads", module: import.meta.url, run };
export default apply;
