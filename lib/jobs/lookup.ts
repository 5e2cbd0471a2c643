// Answers the keys of `lookup`, a batch at a time.

import { InputError } from "../errors.ts";
import type { IndexFile } from "../file/index_file.ts";
import { warnOfIdle } from "../input/read_queries.ts";
import { purposeOf } from "../input/source/purpose.ts";
import { parseQuery } from "../input/spelling/queries.ts";
import { findWay } from "./answers/finder.ts";
import { crewToReply } from "./crews.ts";
import { inputOptions, type ReadOptions } from "./common/options.ts";
import { Batch } from "./queries/batch.ts";
import { QueryFile } from "./queries/query_file.ts";
import { LookupReplier, type LookupReply, type LookupWay } from "./replies/lookup_replier.ts";
import { replyOf } from "./replies/reply.ts";
import { replyToFile } from "./replies/reply_to_file.ts";
import { roomOf } from "./common/room.ts";
import type { ThreadOptions } from "../host/crew.ts";

/** Some keys, and then those in a file. */
export interface LookupOptions extends ReadOptions, ThreadOptions, Omit<LookupWay, "job"> {
  keys: string[];
  from?: string;
}

/** In CSV, the first reply is the header, if the index has one. It comes once a query has been read. */
export async function* lookUp(
  file: IndexFile,
  options: LookupOptions,
): AsyncGenerator<LookupReply> {
  const { keys, from, onWarning, csv, escapeFormulas, isForTerminal, json, explain } = options;
  const lines = { csv, escapeFormulas, isForTerminal, json, explain };
  const way: LookupWay = { job: "lookup", ...findWay(options), ...lines };
  const crew = crewToReply(file, from === undefined ? [] : [from], explain ? {} : options);
  const replier = new LookupReplier(file, way);
  if (keys.length === 0 && from === undefined) {
    throw new InputError("give some keys, or --from FILE");
  }
  const { finder: { entries }, echo } = replier;
  const header = csv && file.table.origin.columns
    ? [replyOf(new TextEncoder().encode(`${replier.header}\n`))]
    : [];
  const typed = new Batch();
  for (const key of keys) {
    const query = parseQuery(key, entries.style, options);
    typed.add(query, echo.format([query.text]));
  }
  if (keys.length > 0) typed.putIn(entries.groups.named(options));
  if (from === undefined) warnOfIdle(options, file.table);
  if (keys.length > 0) {
    yield* header.splice(0);
    yield* replier.reply(typed);
  }
  if (from === undefined) return;
  const queries = await QueryFile.open(from, file.table, {
    ...inputOptions(options),
    room: roomOf(options),
    in: options.in,
    onWarning,
    purpose: purposeOf("lookup", file.table.origin),
  });
  try {
    for await (const reply of replyToFile(queries, { file, way, replier, crew })) {
      yield* header.splice(0);
      yield reply;
    }
    yield* header;
  } finally {
    await crew.stop();
    await queries.close();
  }
}
