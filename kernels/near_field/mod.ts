import { loadVector } from "../base/galerkin/load_vector.ts";
import { Inbox, type Messages, type Stage, type StageContext } from "../base/message.ts";
import type { ModelMessage } from "../base/model.ts";
import { Pool } from "../base/pool/mod.ts";
import type { LoadsMessage, NearListMessage, SystemMessage } from "../base/system.ts";
import { type SharesMessage, teamOf } from "../base/team/mod.ts";
import { assemblePieces, cutIntoPieces } from "./blocks.ts";
import { knownSlots } from "./conditions.ts";
import { requireBalance } from "./loads.ts";

/** Blocks made for each thread before they are sent on, which bounds what a process in a pipe holds. */
const BLOCKS_PER_THREAD = 128;

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("near-field");
  yield* inbox.read(input);
  using pool = new Pool(context);
  const { model } = inbox.need<ModelMessage>("model"), system = pool.keep(inbox.need<SystemMessage>("system"));
  context.progress("loads");
  const cases = model.cases.map((loads) => {
    const known = knownSlots(model, system, loads);
    requireBalance(model, system, loads, known);
    return { known, load: loadVector(model, system, loads, known) };
  });
  yield { type: "loads", cases } satisfies LoadsMessage;
  const partners = pool.keep(inbox.need<NearListMessage>("near_list").partners),
    team = teamOf(context);
  const ranks = team && inbox.need<SharesMessage>("shares").panelRanks;
  const all = cutIntoPieces(system.panels, partners, ranks && ((panel) => ranks[panel] === team!.rank));
  for (let done = 0; done < all.length; done += BLOCKS_PER_THREAD * pool.threads) {
    const pieces = all.slice(done, done + BLOCKS_PER_THREAD * pool.threads);
    yield* await pool.run(assemblePieces, { system, partners, pieces }, pieces.length, (fraction) => {
      context.progress(`integrating, ${Math.floor(100 * (done + fraction * pieces.length) / all.length)}%`);
    });
  }
}

/** Reads "model", "system" and "near_list"; adds "loads" and many "near_block". */
const nearField: Stage = { name: "near-field", module: import.meta.url, run };
export default nearField;
