import { type AnisotropicSpec, meanConstants, stiffnessOf } from "../base/anisotropy/stiffness.ts";
import { Inbox, type Messages, type Stage } from "../base/message.ts";
import type { ProblemMessage } from "../base/problem.ts";

export function isAnisotropic(material: object): boolean {
  const { stiffness, orthotropic } = material as AnisotropicSpec;
  return (stiffness ?? orthotropic) !== undefined;
}

async function* run(input: Messages): Messages {
  const inbox = new Inbox("materials");
  yield* inbox.read(input);
  const message = inbox.need<ProblemMessage>("problem"), { problem } = message;
  const entries = Object.entries(problem.materials).map(([name, material]) => [
    name,
    isAnisotropic(material)
      ? { ...material, ...meanConstants(stiffnessOf(material as AnisotropicSpec, `materials.${name}`)) }
      : material,
  ]);
  yield { ...message, problem: { ...problem, materials: Object.fromEntries(entries) } };
}

/** Reads "problem"; adds another, in which each anisotropic material also has the mean E and nu that scale the model. */
const materials: Stage = { name: "materials", module: import.meta.url, run };
export default materials;
