// Replies to all the queries of a file, in order, with as many threads as the job has.

import type { IndexFile } from "../../file/index_file.ts";
import type { Thread } from "../../host/threads.ts";
import type { Outcomes } from "../../input/table/read_ahead.ts";
import { TextTable } from "../../input/table/text_table.ts";
import type { QueryFile } from "../queries/query_file.ts";
import type { TableBatches } from "../queries/table_batches.ts";
import type { Crew } from "../threads/crew.ts";
import type { Replier, Reply } from "./reply.ts";
import { type Answers, answersStandIn, type Way } from "./stand_in.ts";

export interface Replying<R extends Replier = Replier> {
  file: IndexFile;
  way: Way;
  replier: R;
  crew: Crew;
}

/** Has the crew reply to some pieces of the table. Their replies come into `taken`. */
function spread(
  { file, way, replier, crew }: Replying,
  batches: TableBatches,
  taken: Reply[],
): void {
  const { table } = batches.queries;
  if (!(table instanceof TextTable) || crew.size === 1) return;
  const setup = { way, table: table.setup, group: batches.group };
  const here = answersStandIn(file, setup, replier);
  let threads: Thread[] = [];
  crew.threadsAfter(0); // They start while the index loads.
  table.spread<Answers>({
    threadsAfter(characters) {
      if (threads.length === 0 && (threads = crew.threadsAfter(characters)).length > 0) {
        const snapshot = file.share();
        for (const thread of threads) thread.call("beginAnswers", { ...setup, snapshot });
      }
      return 1 + threads.length;
    },
    collect: () => Promise.all(threads.map((thread) => thread.collect())),
    send: (stretch) => crew.idlest?.call<Outcomes<Answers>>("answer", stretch),
    readHere: (stretch) => here.read(stretch),
    memo: () => batches.memo,
    take({ replies, unreadable }) {
      taken.push(...replies);
      batches.unreadable += unreadable;
    },
  });
}

export async function* replyToFile(queries: QueryFile, replying: Replying): AsyncGenerator<Reply> {
  const { replier } = replying;
  const taken: Reply[] = [];
  const batches = queries.batches(replier.echo, (batches) => spread(replying, batches, taken));
  for await (const batch of batches) {
    yield* taken.splice(0);
    if (batch.questions.length > 0) yield* replier.reply(batch);
  }
}
