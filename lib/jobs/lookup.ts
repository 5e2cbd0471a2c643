// Answers the keys of `lookup`, a batch at a time.

import { InputError } from "../errors.ts";
import type { IndexFile } from "../file/index_file.ts";
import { warnOfIdle } from "../input/read_queries.ts";
import { purposeOf } from "../input/source/purpose.ts";
import { parseQuery } from "../input/spelling/queries.ts";
import { answering } from "./answers/answering.ts";
import type { Finder } from "./answers/finder.ts";
import type { GroupOptions } from "./answers/groups.ts";
import { inputOptions, type ReadOptions } from "./options.ts";
import { Batch } from "./queries/batch.ts";
import { QueryFile } from "./queries/query_file.ts";
import type { LineFormat } from "./text/cells.ts";
import type { Answered } from "./writing/lookup_lines.ts";

/** Some keys, and then those in a file. */
export interface LookupOptions extends ReadOptions, GroupOptions {
  keys: string[];
  from?: string;
}

/** A query's echo is its text, as `format` writes it. */
export async function* lookUp(
  file: IndexFile,
  finder: Finder,
  format: LineFormat,
  options: LookupOptions,
): AsyncGenerator<Answered> {
  const { keys, from, onWarning } = options;
  if (keys.length === 0 && from === undefined) {
    throw new InputError("give some keys, or --from FILE");
  }
  const answer = answering(file, finder);
  const typed = new Batch();
  for (const key of keys) {
    const query = parseQuery(key, finder.entries.style, options);
    typed.add(query, format([query.text]));
  }
  if (keys.length > 0) typed.putIn(finder.entries.groups.named(options));
  if (from === undefined) warnOfIdle(options, file.table);
  if (keys.length > 0) yield { batch: typed, hits: answer(typed) };
  if (from === undefined) return;
  const queries = await QueryFile.open(from, file.table, {
    ...inputOptions(options),
    in: options.in,
    onWarning,
    purpose: purposeOf("lookup", file.table.origin),
  });
  try {
    for await (const batch of queries.batches({ of: "key", format })) {
      yield { batch, hits: answer(batch) };
    }
  } finally {
    await queries.close();
  }
}
