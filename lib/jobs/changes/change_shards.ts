// A change that keeps within its memory. The shards that it touches are built again, and the others are
// copied. An index that has no shards yet counts as one, and so gets them.

import type { IndexFile } from "../../file/index_file.ts";
import { fileParts } from "../../file/manifest.ts";
import { SavedShards } from "../../file/saved_shards.ts";
import { ShardWriter } from "../../file/shard_writer.ts";
import { readThrough } from "../../file/verify_file.ts";
import type { Room } from "../../host/spill.ts";
import { countBelow, keyAt, type Keyed, type Portion, sliced } from "../../index/shards/portion.ts";
import { emptyPortion, portionsOf, tableOf } from "../../index/shards/table_portions.ts";
import type { ReadableTable } from "../../index/table/readable_table.ts";
import { areEqual } from "../../keys/traits.ts";
import type { Key } from "../../keys/types.ts";
import type { ChangeSummary } from "./apply_change.ts";
import type { Doomed } from "./doomed.ts";
import { merge } from "../spilling/merge.ts";
import { shardWeightIn, stepWeightIn } from "../spilling/sorter.ts";

export interface SortedChange {
  doomed: Doomed;
  added: Iterable<Portion>;
  inserted: number;
  onProgress?: (done: number) => void;
}

/** Portions in key order, which are handed out up to one bound after another. */
class Supply {
  readonly #rest: Iterator<Portion>;
  #next?: Portion;

  constructor(portions: Iterable<Portion>, readonly keyed: Keyed) {
    this.#rest = portions[Symbol.iterator]();
    this.#next = this.#rest.next().value;
  }

  hasBelow(bound?: Key): boolean {
    const { keyed } = this;
    if (!this.#next || bound === undefined) return this.#next !== undefined;
    return keyed.traits.compare(keyAt(this.#next, 0, keyed), bound) < 0;
  }

  *below(bound?: Key): Generator<Portion> {
    while (this.hasBelow(bound)) {
      const next = this.#next!;
      const count = bound === undefined ? Infinity : countBelow(next, bound, false, this.keyed);
      const isSplit = count < next.keys.length;
      this.#next = isSplit ? sliced(next, count) : this.#rest.next().value;
      yield isSplit ? sliced(next, 0, count) : next;
    }
  }
}

export class ShardChange {
  /** Set once all of `bytes` is read. */
  summary!: ChangeSummary;
  readonly #writer: ShardWriter;
  readonly #added: Supply;
  #deleted = 0;
  /** How many keys the deleted entries had, and the last of those. */
  #deletedKeys = 0;
  #lastDeleted?: Key;

  constructor(readonly file: IndexFile, readonly change: SortedChange, readonly room: Room) {
    const { keyType, origin, recipe, size } = file.table;
    this.#added = new Supply(change.added, file.table);
    this.#writer = new ShardWriter({
      keyType,
      origin,
      recipe,
      entries: size + change.inserted,
    }, {
      ram: room.ram,
      shardWeight: shardWeightIn(room, size + change.inserted),
      onProgress: change.onProgress,
    });
  }

  /** Those of the new file. */
  async *bytes(): AsyncGenerator<Uint8Array> {
    const { file: { table, saved }, change: { inserted } } = this;
    const writer = this.#writer;
    yield* saved instanceof SavedShards ? this.#byShard(saved) : this.#rebuilt(table);
    yield* writer.isEmpty
      ? fileParts(tableOf(emptyPortion(table), table, table.recipe))
      : writer.finish();
    const { entries = 0, distinctKeys = 0 } = writer.isEmpty ? {} : writer.directory.stats;
    const newKeys = distinctKeys - (table.stats.distinctKeys - this.#deletedKeys);
    const duplicates = inserted > 0 ? inserted - newKeys : 0;
    this.summary = { inserted, duplicates, deleted: this.#deleted, entries };
  }

  /** An entry goes to the last shard that begins at or below its key, and so after all its equals. */
  async *#byShard(saved: SavedShards): AsyncGenerator<Uint8Array> {
    const { firsts, lasts, directory } = saved.table;
    const { doomed, inserted } = this.change;
    for (const [shard, first] of firsts.entries()) {
      const bound = firsts[shard + 1];
      if (inserted === 0 && doomed.covers(first, lasts[shard])) {
        this.#deleted += directory.shards[shard].entries;
      } else if (doomed.touches(first, lasts[shard]) || this.#added.hasBelow(bound)) {
        yield* this.#rebuilt(readThrough(saved.open(shard), this.room.ram), bound);
      } else yield* this.#writer.copy(saved, shard);
    }
  }

  async *#rebuilt(table: ReadableTable, bound?: Key): AsyncGenerator<Uint8Array> {
    const streams = [portionsOf(table, (key) => this.#spares(key)), this.#added.below(bound)];
    for (const portion of merge(streams, table, stepWeightIn(this.room))) {
      yield* this.#writer.add(portion);
    }
  }

  #spares(key: Key): boolean {
    if (!this.change.doomed.touches(key, key)) return true;
    const last = this.#lastDeleted;
    if (last === undefined || !areEqual(this.file.table.traits, last, key)) this.#deletedKeys++;
    this.#lastDeleted = key;
    this.#deleted++;
    return false;
  }
}
