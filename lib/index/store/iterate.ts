// Reads a span piece by piece.

import { WINDOW_ENTRIES } from "../../kernel/layout.ts";
import type { Scalar } from "../../keys/types.ts";
import { type Span, spanOf } from "../../keys/span.ts";
import type { Chunk, Store } from "./store.ts";

/** Buffers of up to 64 bytes live on the JavaScript heap, where they cost much less to make. */
const FIRST_CHUNK_ENTRIES = 8;
const CHUNK_GROWTH = 8;

/** The rest of a span, once all entries up to those of `key` are read. */
function after(store: Store, { low, high, reverse, limit }: Span, key: Scalar, read: number): Span {
  const bounds = reverse ? { gte: low, lt: key } : { gt: key, lte: high };
  return spanOf({ ...bounds, reverse, limit: limit - read }, store.keyType);
}

/**
 * Yields the entries of a span. The entries of one key are read together, when the first of them is
 * reached. If the store changes, reading goes on from the next key as the store is then.
 */
export function* iterate(store: Store, span: Span): Generator<[Scalar, Scalar], undefined> {
  let buffer: Chunk = store.newChunk(FIRST_CHUNK_ENTRIES);
  while (span.limit > 0) {
    let { keys, values } = buffer;
    let count = store.read(span, keys, values);
    if (count === 0) return;
    const isLast = count < keys.length || count === span.limit;
    if (!isLast) {
      // The last key may have more entries. Leave it for next time, unless it is the only one.
      while (count > 0 && keys[count - 1] === keys[keys.length - 1]) count--;
      if (count === 0) {
        ({ keys, values } = store.readAll({ ...span, low: keys[0], high: keys[0] }));
        count = keys.length;
      }
    }

    const { version } = store;
    let given = 0;
    do yield [keys[given], values[given]]; while (
      ++given < count && (store.version === version || keys[given] === keys[given - 1])
    );
    if (store.version === version) {
      if (isLast) return;
      const size = buffer.keys.length * CHUNK_GROWTH;
      if (size <= WINDOW_ENTRIES) buffer = store.newChunk(size);
    } else if (buffer.keys.length > FIRST_CHUNK_ENTRIES) {
      buffer = store.newChunk(FIRST_CHUNK_ENTRIES);
    }
    span = after(store, span, keys[given - 1], given);
  }
}
