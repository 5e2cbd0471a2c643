// Reads a span of any store piece by piece.

import { WINDOW_ENTRIES } from "../../kernel/layout.ts";
import type { ArrayOf, KeyType, NumberArray, Scalar } from "../../keys/types.ts";
import { type Span, spanAfter } from "../../keys/span.ts";

/** What each kind of iterator gives. */
export interface Walked<T extends KeyType> {
  entries: [key: Scalar<T>, value: Scalar];
  keys: Scalar<T>;
  values: Scalar;
}

export type Kind = keyof Walked<KeyType>;

/** The part of a store that a walk needs. */
interface Readable<T extends KeyType> {
  readonly keyType: T;
  readonly version: number;
  newChunk(length: number): { keys: ArrayOf<T>; values: NumberArray };
  read(span: Span<T>, keys: ArrayOf<T>, values: NumberArray): number;
  entriesOf(key: Scalar<T>): { keys: ArrayOf<T>; values: NumberArray };
}

/** Buffers of up to 64 bytes live on the JavaScript heap, where they cost much less to make. */
const FIRST_CHUNK_ENTRIES = 8;
const CHUNK_GROWTH = 8;

export function* walk<T extends KeyType, W extends Kind>(
  store: Readable<T>,
  span: Span<T>,
  kind: W,
): Generator<Walked<T>[W], undefined> {
  let buffer = store.newChunk(FIRST_CHUNK_ENTRIES);
  while (span.limit > 0) {
    let { keys, values } = buffer;
    let count = store.read(span, keys, values);
    if (count === 0) return;
    const isLast = count < keys.length || count === span.limit;
    if (!isLast) {
      // The last key may have more entries. Leave it for next time, unless it is the only one.
      while (count > 0 && keys[count - 1] === keys[keys.length - 1]) count--;
      if (count === 0) {
        ({ keys, values } = store.entriesOf(keys[0] as Scalar<T>));
        if (span.reverse) values.reverse();
        count = Math.min(keys.length, span.limit);
      }
    }

    const { version } = store;
    const column = kind === "keys" ? keys : values;
    let given = 0;
    do {
      yield (kind === "entries" ? [keys[given], values[given]] : column[given]) as Walked<T>[W];
      given++;
    } while (given < count && (store.version === version || keys[given] === keys[given - 1]));

    if (store.version === version) {
      if (isLast) return;
      const size = buffer.keys.length * CHUNK_GROWTH;
      if (size <= WINDOW_ENTRIES) buffer = store.newChunk(size);
    } else if (buffer.keys.length > FIRST_CHUNK_ENTRIES) {
      buffer = store.newChunk(FIRST_CHUNK_ENTRIES);
    }
    span = spanAfter(span, store.keyType, keys[given - 1], given);
  }
}
