/** Adds weight, body forces and thermal expansion to the load cases of an elastostatic model. */
import { range } from "../base/arrays.ts";
import { bodyForceOf, type BodyLoadSpec } from "../base/body_loads.ts";
import type { MeshMessage } from "../base/cells/mod.ts";
import { Patch } from "../base/elements.ts";
import type { BodyLoadCase, UniformLoad } from "../base/fields/body_field.ts";
import { surfaceRule } from "../base/gauss.ts";
import { Inbox, type Messages, type Stage, type StageContext } from "../base/message.ts";
import type { Condition, Model, ModelMessage } from "../base/model.ts";
import { visitCharges, volumeSourceOf } from "../base/potentials/volume_source.ts";
import type { Problem, ProblemMessage } from "../base/problem.ts";
import { cross, dot, norm, plus, times, type Vector, vectorAt } from "../base/vector.ts";

/** The volume of each zone and its first moment, by the divergence theorem. Those of the unbounded zone are negative. */
function measureZones(model: Model): { volume: number; moment: Vector }[] {
  const sums = model.zones.map(() => ({ volume: 0, moment: [0, 0, 0] as Vector })), patch = new Patch();
  for (let e = 0; e < model.boundaryCount; e++) {
    patch.load(model, e).integrate(surfaceRule(patch.shape.corners, 5), (_u, _v, area) => {
      for (const [zone, sign] of [[model.back[e], 1], [model.front[e], -1]]) {
        const cone = sign * area * dot(patch.position, patch.normal), own = sums[zone];
        if (own) own.volume += cone / 3, own.moment = plus(own.moment, patch.position, cone / 4);
      }
    });
  }
  return sums;
}

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("body-model");
  yield* inbox.read(input, ["model", "mesh"]);
  const { problem } = inbox.need<ProblemMessage<Problem & BodyLoadSpec>>("problem"),
    { model } = inbox.need<ModelMessage>("model");
  const forces = problem.zones.map((_, source) => bodyForceOf(problem, source)),
    formulas = forces.map((force) => force.formulas);
  const scales = model.zones.map(({ mu }) => model.length / (model.stress * Math.sqrt(mu))),
    measures = measureZones(model);
  context.progress("body forces");
  const source = formulas.some(Boolean)
    ? volumeSourceOf(inbox.need<MeshMessage>("mesh").mesh, model, problem.zones, {
      key: "body_force",
      formulas,
      scales,
    })
    : undefined;
  const uniform = model.zones.map(({ source, mu }, zone): UniformLoad => {
    const { material, temperature = 0 } = (problem as BodyLoadSpec).zones[source], { volume, moment } = measures[zone];
    return {
      force: times(forces[source].uniform as Vector, scales[zone]),
      freeStrain: Math.sqrt(mu) * temperature * (problem.materials[material].expansion ?? 0),
      centre: times(moment, volume > 0 ? 1 / volume : 0),
    };
  });
  const resultants = model.zones.map(() => ({ force: [0, 0, 0] as Vector, moment: [0, 0, 0] as Vector, magnitude: 0 }));
  const add = (zone: number, point: Vector, charge: Vector): void => {
    const force = times(charge, model.length ** 3 / scales[zone]), own = resultants[zone];
    own.force = plus(own.force, force),
      own.moment = plus(own.moment, cross(point, force)),
      own.magnitude += norm(force);
  };
  uniform.forEach(({ force, centre }, zone) => add(zone, centre, times(force, measures[zone].volume)));
  if (source) {
    visitCharges(source, (zone, point, at) => add(zone, vectorAt(point, 0), vectorAt(source.charges, at / 3)));
  }
  // A particular solution has a traction on free surfaces too. A load that is not the number 0 gets them slots for it.
  const slotted = (zone: number): boolean =>
    norm(uniform[zone].force) > 0 || (!!source && "newton_derivative" in (problem.solver ?? {}));
  const elements = range(0, model.boundaryCount).filter((e) => model.front[e] < 0 && slotted(model.back[e]));
  const unloaded: Condition = {
    place: "",
    elements,
    displacement: [null, null, null],
    traction: [0, 0, 0],
    pressure: "0",
  };
  const body = { uniform, source, direct: problem.solver?.far_field === "direct" };
  const cases = model.cases.map((loads): BodyLoadCase => ({
    ...loads,
    conditions: [...loads.conditions, unloaded],
    resultants,
    body,
  }));
  yield { type: "model", model: { ...model, cases } } satisfies ModelMessage;
}

/** Takes "model" and, if a force is a formula, "mesh"; sends "model" on with the body loads in each case. */
const describe: Stage = { name: "body-model", module: import.meta.url, run };
export default describe;
