// Replies to stretches of a table's rows, in any thread.

import type { IndexFile } from "../../file/index_file.ts";
import { queriesOf } from "../../input/read_queries.ts";
import { StandIn } from "../../input/table/stand_in.ts";
import type { TableSetup } from "../../input/table/text_table.ts";
import { Groups } from "../answers/groups.ts";
import { type BatchesMemo, TableBatches } from "../queries/table_batches.ts";
import { JoinReplier, type JoinWay } from "./join_replier.ts";
import { LookupReplier, type LookupWay } from "./lookup_replier.ts";
import type { Replier, Reply } from "./reply.ts";

export type Way = JoinWay | LookupWay;

export interface AnswersSetup {
  way: Way;
  table: TableSetup;
  /** That of all rows, if a flag names it. */
  group: string;
}

/** What a piece of a table comes to. */
export interface Answers {
  replies: Reply[];
  unreadable: number;
}

/** Rows may have any number of matches, and a stretch's replies wait in memory. */
const MOST_REPLY_BYTES = 2 ** 22;

function bytesIn(replies: Reply[]): number {
  return replies.reduce((sum, { bytes }) => sum + bytes.length, 0);
}

export function answersStandIn(
  file: IndexFile,
  { way, table, group }: AnswersSetup,
  replier: Replier = way.job === "join" ? new JoinReplier(file, way) : new LookupReplier(file, way),
): StandIn<Answers> {
  return new StandIn(table, (table, memo: BatchesMemo) => {
    const queries = queriesOf(table, file.table, memo.cells);
    const batches = new TableBatches(queries, new Groups(file.table.origin), replier.echo, group);
    batches.firstUnreadable = memo.firstUnreadable;
    return {
      get memo() {
        return batches.memo;
      },
      read(piece, earlier) {
        let room = MOST_REPLY_BYTES - bytesIn(earlier.flatMap(({ replies }) => replies));
        const replies: Reply[] = [];
        batches.unreadable = 0;
        for (const reply of replier.reply(batches.batchOf(piece))) {
          if ((room -= reply.bytes.length) < 0) return undefined;
          replies.push({ ...reply, bytes: reply.bytes.slice() });
        }
        return { replies, unreadable: batches.unreadable };
      },
    };
  });
}
