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

/** Text that answers no query, such as a header. */
export function replyOf(text: string): Reply {
  return { bytes: new TextEncoder().encode(text), queries: 0, matched: 0 };
}
