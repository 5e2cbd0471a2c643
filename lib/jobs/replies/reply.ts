import type { Batch } from "../queries/batch.ts";
import type { Echo } from "../queries/table_batches.ts";

/** Some of a job's output, and the count of the queries that it settles. */
export interface Reply {
  /** Good until the next reply. */
  bytes: Uint8Array;
  queries: number;
  matched: number;
  severalMatches?: number;
  /** The first few queries that have no match. */
  misses?: string[];
}

/** Answers batches of queries, and writes what a job makes of the answers. */
export interface Replier {
  echo: Echo;
  reply(batch: Batch): Iterable<Reply>;
}

/** Output that settles no query: a header, or a part of a long answer. */
export function replyOf(bytes: Uint8Array): Reply {
  return { bytes, queries: 0, matched: 0 };
}
