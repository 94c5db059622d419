import { type GreenTable, tabulateGreen } from "../base/anisotropy/green.ts";
import { type AnisotropicSpec, isotropicStiffness, stiffnessOf } from "../base/anisotropy/stiffness.ts";
import { prescribedState } from "../base/collocation/elastic_loads.ts";
import { stateAt } from "../base/collocation/recovery.ts";
import { SHAPES, STRIDE } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import { compileFormula } from "../base/formula.ts";
import { measureCrack } from "../base/intensity.ts";
import { Inbox, type Messages, type Stage, type StageContext, type Summary, warning } from "../base/message.ts";
import { type LoadCase, type Model, type ModelMessage, userPoint } from "../base/model.ts";
import type { FractureProblem } from "../base/fracture_problem.ts";
import { Pool } from "../base/pool/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { LoadsMessage, Panels, SlotVector, SolutionMessage, SystemMessage } from "../base/system.ts";
import { contract, plus, times, vectorAt } from "../base/vector.ts";
import { assembleAndFactor, type Plan, setUp } from "./assembly.ts";
import { suitsQuarterPoints, withPlainCracks } from "./crack_bases.ts";
import { boundaryStresses, probeFields, remoteField, type Setting } from "./fields.ts";
import { isAnisotropic } from "./materials.ts";
import { continuousValues, rootedOpenings } from "./openings.ts";

/** Hypersingular integrals cancel, so quadrature is this much tighter than the tolerance on the result. */
const QUADRATURE_SHARE = 0.1, DEFAULT_QUADRATURE = 1e-5;
/** A table of the Green's function that errs by more than this is reported. */
const COARSE_TABLE = 2e-3;

/** The term of each equation that does not come from the surfaces: the remote field, and the pressure in a crack. */
function incidentField(setting: Setting, loads: LoadCase): number[] {
  const { model, collocation: { layout } } = setting,
    remotes = model.zones.map((_, z) => remoteField(setting, loads, z));
  const pressures = loads.crackPressures.map(({ place, first, end, pressure }) => ({
    from: model.cracks[first].firstElement,
    to: model.cracks[end - 1].endElement,
    at: compileFormula(pressure, ["x", "y", "z"], place),
  }));
  const fields = layout.points.map(({ zone, position, normal, places: [{ element }] }) => {
    if (!normal) return remotes[zone].displacement(position);
    const own = pressures.filter(({ from, to }) => from <= element && element < to);
    const pressure = own.reduce((sum, { at }) => sum + at(userPoint(model, position)), 0);
    return plus(contract(remotes[zone].stress, normal), normal, pressure / model.stress);
  });
  return layout.equations.map(({ point, component }) => fields[point][component]);
}

/** A solution in the form that the Galerkin solver gives. `values` has three for each carrier. */
function slotsOf(
  { model, collocation }: Setting,
  panels: Panels,
  state: Float64Array,
  values: Float64Array,
): SlotVector {
  const slots = new Float64Array(3 * panels.slotCount), layers = collocation.layers(0);
  panels.element.forEach((element, panel) => {
    const root = Math.sqrt(model.zones[panels.zone[panel]].mu), first = panels.tractionSlot[panel];
    const { nodes, corners, tractionCount } = SHAPES[model.kinds[element]], middle = 1 / (6 - corners);
    nodes.forEach((node, a) => {
      const slot = panels.slots[STRIDE * panel + a], [u, v] = tractionCount === 1 ? [middle, middle] : node;
      if (slot >= 0) slots.set(times(vectorAt(values, model.carriers[STRIDE * element + a]), root), 3 * slot);
      if (first < 0 || a >= tractionCount) return;
      slots.set(times(stateAt(layers, state, { element, u, v })[1], panels.sign[panel] / root), 3 * (first + a));
    });
  });
  return slots;
}

function withStiffnesses(model: Model, { zones, materials }: FractureProblem): Model {
  return {
    ...model,
    zones: model.zones.map((zone) => {
      const name = zones[zone.source].material;
      if (!isAnisotropic(materials[name])) return zone;
      const stiffness = stiffnessOf(materials[name] as AnisotropicSpec, `materials.${name}`);
      return { ...zone, stiffness: stiffness.map((value) => value / model.stress) };
    }),
  };
}

/** Tables take a moment to make, and a growing crack asks for the same ones at every step. */
const tables = new Map<string, GreenTable>(), KEPT_TABLES = 8;

function tableOf(stiffness: Float64Array): GreenTable {
  const key = stiffness.join();
  if (!tables.has(key) && tables.size >= KEPT_TABLES) tables.delete(tables.keys().next().value!);
  return tables.get(key) ?? tables.set(key, tabulateGreen(stiffness)).get(key)!;
}

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("collocation");
  yield* inbox.read(input, ["model", "near_list", "far_plan"]);
  const { problem } = inbox.need<ProblemMessage<FractureProblem>>("problem"), { solver = {}, probes = [] } = problem;
  const given = withStiffnesses(inbox.need<ModelMessage>("model").model, problem);
  const plain = withPlainCracks(given);
  const continuous = solver.crack_elements === "continuous", quarterPoints = continuous && suitsQuarterPoints(given);
  const model = quarterPoints ? given : plain;
  const plan: Plan = {
    model,
    tables: model.zones.map(({ stiffness }) => stiffness && tableOf(stiffness)),
    discontinuous: quarterPoints ? undefined : continuous ? "fronts" : "all",
    tolerance: solver.tolerance ? QUADRATURE_SHARE * solver.tolerance : DEFAULT_QUADRATURE,
  };
  const { collocation, greens } = setUp(plan);
  if (collocation.bytes > context.maxMemory) {
    throw new InputError(
      `Collocation with ${collocation.size} unknowns needs ${(collocation.bytes / 1e9).toFixed(2)} GB, ` +
        `but only ${(context.maxMemory / 1e9).toFixed(2)} GB may be used.`,
    );
  }
  const error = Math.max(...plan.tables.map((table) => table?.error ?? 0));
  if (error > COARSE_TABLE) {
    yield warning(`A material is so anisotropic that its kernels err by up to ${(100 * error).toFixed(1)}%.`);
  }
  yield { type: "model", model: given } satisfies ModelMessage;
  yield {
    type: "summary",
    values: { unknowns: collocation.size, estimated_memory_bytes: collocation.bytes },
  } satisfies Summary;
  // All input has now been checked.
  yield { type: "loads", cases: [] } satisfies LoadsMessage;
  using pool = new Pool(context);
  await assembleAndFactor(pool, plan, (share) => context.progress(`integrating, ${Math.floor(100 * share)}%`));
  const stiffnesses = model.zones.map(({ mu, nu, stiffness }) => stiffness ?? isotropicStiffness(mu, nu));
  const setting = { model, collocation, greens, stiffnesses }, { panels } = inbox.need<SystemMessage>("system");
  for (const [index, loads] of model.cases.entries()) {
    const state = collocation.solve(prescribedState(model, collocation.layout, loads), incidentField(setting, loads));
    if (!state.every(Number.isFinite)) {
      const failure = "The collocation matrix is singular. Look for elements that overlap or have no area.";
      return yield { type: "summary", values: { converged: false, failure } } satisfies Summary;
    }
    context.progress("stresses");
    const layers = collocation.layers(0), values = quarterPoints ? state : continuousValues(model, layers, state);
    const stresses = boundaryStresses(setting, loads, state);
    const solution: SolutionMessage = {
      type: "solution",
      case: index,
      values: slotsOf(setting, panels, state, values),
      residuals: [],
    };
    const { space, openings } = quarterPoints
      ? rootedOpenings(plain, layers, state)
      : { space: layers.values, openings: state };
    const cracks = model.cracks.map((crack) => measureCrack(plain, crack, openings, space));
    yield { ...solution, cracks, stresses, probes: probeFields(setting, loads, state, stresses, probes) };
  }
}

/** Reads "model" and "system"; adds a "solution" for each load case, by dense dual collocation. */
const collocation: Stage = { name: "collocation", module: import.meta.url, run };
export default collocation;
