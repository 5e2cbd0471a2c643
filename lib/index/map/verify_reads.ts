// Checks a map as its users see it: whatever a scan gives, each other way of reading finds too.

import { DamagedIndexError } from "../../errors.ts";
import { WINDOW_ENTRIES } from "../../kernel/layout.ts";
import { spanAfter, spanOf } from "../../keys/span.ts";
import { lowerBound, type Scalar } from "../../keys/types.ts";
import type { Chunk } from "../store/sorted.ts";
import { partOf } from "./chunks.ts";
import type { MapReads } from "./map_reads.ts";

function fail(key: Scalar, fault: string): never {
  throw new DamagedIndexError(`a scan gives the key ${key}, but ${fault}`);
}

/** All entries in order, in pieces that never part the entries of a key. */
function* piecesOf(store: MapReads): Generator<Chunk> {
  const buffer = store.newChunk(WINDOW_ENTRIES);
  for (let span = spanOf({}, store.keyType); span.limit > 0;) {
    const count = store.read(span, buffer.keys, buffer.values);
    if (count === 0) return;
    const last = buffer.keys[count - 1];
    yield partOf(buffer, 0, lowerBound(buffer.keys, last, 0, count));
    yield store.entriesOf(last);
    span = spanAfter(span, store.keyType, last, 0);
  }
}

function checkPiece(store: MapReads, { keys, values }: Chunk): void {
  const batch = store.trees.isLoaded ? store.findMany(keys) : undefined;
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    if (i === 0 || key !== keys[i - 1]) {
      if (!Object.is(store.get(key), values[i])) fail(key, "get does not find its first value");
      if (batch && (!batch.found[i] || !Object.is(batch.values[i], values[i]))) {
        fail(key, "a batch does not find its first value");
      }
    }
    if (key > keys[i + 1]) fail(key, `then the smaller key ${keys[i + 1]}`);
    if (key === keys[i + 1]) continue;
    const floor = store.floor(key);
    if (floor?.[0] !== key || !Object.is(floor[1], values[i])) {
      fail(key, "floor does not find its last value");
    }
  }
}

/** Throws a DamagedIndexError for the first fault. The trees themselves must be sound. */
export function verifyReads(store: MapReads): void {
  let scanned = 0;
  for (const piece of piecesOf(store)) {
    checkPiece(store, piece);
    scanned += piece.keys.length;
  }
  if (scanned !== store.size) {
    throw new DamagedIndexError(`a scan gives ${scanned} entries, but there are ${store.size}`);
  }
}
