// Replies to all the queries of a file, in order, with as many threads as the job has.

import type { IndexFile } from "../../file/index_file.ts";
import type { Crew } from "../../host/crew.ts";
import { spread } from "../../input/table/spread.ts";
import type { QueryFile } from "../queries/query_file.ts";
import type { TableBatches } from "../queries/table_batches.ts";
import type { Replier, Reply } from "./reply.ts";
import { type Answers, answersStandIn, type Way } from "./stand_in.ts";

export interface Replying {
  file: IndexFile;
  way: Way;
  replier: Replier;
  crew: Crew;
}

/** Has the crew reply to some pieces of the table. Their replies come into `taken`. */
function share(
  { file, way, replier, crew }: Replying,
  batches: TableBatches,
  taken: Reply[],
): void {
  const { group } = batches;
  spread<Answers>(batches.queries.table, crew, {
    begin(threads, table) {
      const snapshot = file.share();
      for (const thread of threads) thread.call("beginAnswers", { way, table, group, snapshot });
    },
    standInHere: (table) => answersStandIn(file, { way, table, group }, replier),
    memo: () => batches.memo,
    take({ replies, unreadable }) {
      taken.push(...replies);
      batches.unreadable += unreadable;
      return true;
    },
  });
}

export async function* replyToFile(queries: QueryFile, replying: Replying): AsyncGenerator<Reply> {
  const { replier } = replying;
  const taken: Reply[] = [];
  const batches = queries.batches(replier.echo, (batches) => share(replying, batches, taken));
  for await (const batch of batches) {
    yield* taken.splice(0);
    if (batch.questions.length > 0) yield* replier.reply(batch);
  }
}
