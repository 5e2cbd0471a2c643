import type { AnyStore } from "../../index/store/store.ts";
import type { Key } from "../../keys/types.ts";
import type { Finder } from "../answers/finder.ts";
import type { Hits } from "../answers/hits.ts";
import type { Batch } from "../queries/batch.ts";
import { ByteBuffer } from "../text/byte_buffer.ts";
import type { LineFormat } from "../text/cells.ts";
import { EntryTexts } from "./entry_texts.ts";

/** A batch of queries, with the entry that answers each. */
export interface Answered {
  batch: Batch;
  hits: Hits;
}

/** Marks the ids of the entries whose key has others too. */
function idsOfDuplicates(store: AnyStore, areRanges: boolean): Uint8Array {
  const marks = new Uint8Array(areRanges ? store.size : store.rows!.count);
  let position = 0;
  let lastKey: Key | undefined;
  let lastId = 0;
  store.forEach((value, key) => {
    const id = areRanges ? position++ : Number(value);
    if (key === lastKey) marks[lastId] = marks[id] = 1;
    lastKey = key;
    lastId = id;
  }, undefined);
  return marks;
}

/** Writes a line for each entry. Unless its key is the query, the line begins with the query. */
export class LookupLines {
  readonly #output = new ByteBuffer();
  readonly #texts: EntryTexts;
  readonly #areAllLone: boolean;
  #duplicates?: Uint8Array;

  constructor(readonly finder: Finder, format: LineFormat) {
    const { entries, isExact, covers } = finder;
    const between = format(["", ""]);
    const before = isExact ? "" : between;
    const leavesNumbers = format(["-Infinity"]) === "-Infinity";
    this.#areAllLone = covers || entries.store.stats.distinctKeys === entries.store.size;
    this.#texts = new EntryTexts(entries, {
      textOf: (cells) => `${before}${format(cells)}\n`,
      bare: leavesNumbers ? { before, between } : undefined,
    });
  }

  /** The bytes are good until the next call. */
  of({ batch, hits }: Answered, from = 0, to = hits.length): Uint8Array {
    const output = this.#output;
    const { isExact } = this.finder;
    if (to - from === hits.length) this.#texts.fetch(hits);
    for (let i = from; i < to; i++) {
      if (!hits.has(i)) continue;
      if (this.#isLone(hits, i)) {
        if (!isExact) batch.writeEcho(i, output);
        this.#texts.writeAt(hits, i, output);
        continue;
      }
      for (const equal of this.finder.allOf(hits.at(i))) {
        if (!isExact) batch.writeEcho(i, output);
        this.#texts.write(equal, output);
      }
    }
    return output.take();
  }

  /** Whether a match is known to be its key's only entry. One pass over a loaded index tells. */
  #isLone({ ids, inBatch }: Hits, i: number): boolean {
    if (this.#areAllLone) return true;
    if (ids[i] < 0 || !inBatch) return false;
    const { store, ranges } = this.finder.entries;
    this.#duplicates ??= idsOfDuplicates(store, ranges !== undefined);
    return this.#duplicates[ids[i]] === 0;
  }
}
