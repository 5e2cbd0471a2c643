import { PACKED_END_BYTES } from "../arrays/packed_ends.ts";
import { attempt, type FileSystem } from "../host/file_system.ts";
import { hostFiles } from "../host/host.ts";
import { Ram, withWork } from "../host/ram.ts";
import { RANGE_WORK_BYTES } from "../index/ranges/range_table.ts";
import { RECORD_ARRAYS } from "../index/rows/rows.ts";
import { openSnapshot, type Snapshot, snapshotOf } from "../index/saved/snapshot.ts";
import { joined } from "../index/shards/portion.ts";
import { ShardedTable, shardsOf } from "../index/shards/sharded_table.ts";
import { portionsOf, tableOf } from "../index/shards/table_portions.ts";
import { ReadableTable } from "../index/table/readable_table.ts";
import type { StoredTable } from "../index/table/stored_table.ts";
import { migrate } from "./migrate.ts";
import { OpenFile } from "./open_file.ts";
import { Container } from "./pages.ts";
import {
  MOST_LOADED_SHARDS,
  OPEN_SHARE,
  openBytes,
  SavedShards,
  TREE_BYTES,
} from "./saved_shards.ts";
import { SavedTable } from "./saved_table.ts";
import { verifySaved } from "./verify_file.ts";

/** Files from this version on are read as they are. */
const PAGED_VERSION = 2;
/** What building such a file anew takes, for each of its bytes. */
const MIGRATION_FACTOR = 3;

/**
 * An open index file, as a table that reads pages as it needs them. It holds on to the file, so one
 * that takes its name later makes no difference. After `load` the file is no longer needed.
 */
export class IndexFile {
  /** Sharing puts another in its place. */
  table!: ReadableTable;
  /** The file's format version, if that is an earlier one: the index was then built anew. */
  readonly migratedFrom?: number;
  /** Absent for a snapshot, and for a file that was built anew. */
  saved?: SavedTable | SavedShards;
  /** All that its owner holds, given so many bytes for reading the file. This limits the cache. */
  heldWith: (bytes: number) => number = withWork;
  readonly #first?: Container;
  #identity = "";

  private constructor(source: OpenFile | ReadableTable, readonly ram = new Ram()) {
    if (source instanceof ReadableTable) {
      this.table = source;
      return;
    }
    const first = this.#first = new Container(source);
    this.#identity = `${source.identity} ${first.stamp}`;
    if (!first.manifest.isSharded && first.end < source.size) {
      source.damaged(`it has ${source.size - first.end} bytes after its end`);
    }
    if (first.version < PAGED_VERSION) {
      ram.require(MIGRATION_FACTOR * source.size, `read ${source.name}, of format version 1,`);
      this.table = migrate(first);
      this.migratedFrom = first.version;
      return;
    }
    this.#openTable(false);
    this.#shareOutMemory(source);
  }

  /** Reads and checks what says where the parts lie, and nothing else yet. */
  static open(source: string | Uint8Array, files?: FileSystem, ram?: Ram): IndexFile {
    const file = typeof source === "string"
      ? new OpenFile(attempt(`read ${source}`, () => (files ?? hostFiles()).open(source)), source)
      : OpenFile.of(source);
    try {
      return new IndexFile(file, ram);
    } catch (error) {
      file.close();
      throw error;
    }
  }

  /** As the file was once it had been loaded. */
  static ofSnapshot(snapshot: Snapshot): IndexFile {
    return new IndexFile(openSnapshot(snapshot));
  }

  /** The whole index, in memory and in one piece. */
  static read(source: string | Uint8Array, files?: FileSystem): StoredTable {
    const file = IndexFile.open(source, files);
    try {
      return file.loadUndivided();
    } finally {
      file.close();
    }
  }

  get name(): string {
    return this.#first?.file.name ?? "the snapshot";
  }

  /** The memory that it needs to be loaded, with some for the work. */
  get loadedBytes(): number {
    return withWork((this.#first?.file.size ?? 0) + (this.table.stats.shards ?? 0) * TREE_BYTES);
  }

  /** Whether it is loaded, or could be within its memory. */
  get fits(): boolean {
    const { isLoaded, stats: { shards = 1 } } = this.table;
    return isLoaded || (shards <= MOST_LOADED_SHARDS && this.ram.fits(this.loadedBytes));
  }

  /** Whether both have one file open, which has not been overwritten in between. */
  isSameAs(other: IndexFile): boolean {
    return this.#identity === other.#identity;
  }

  /** Reads and checks every page. Throws if it was given less memory than that takes. */
  load(): void {
    if (this.table.isLoaded) return;
    this.ram.require(this.loadedBytes, `load ${this.name}`);
    this.#first!.file.cache.clear();
    this.saved!.load();
  }

  /** One shard in memory. A table that is not divided is its own only shard. */
  loadShard(shard: number): StoredTable {
    const { saved, table } = this;
    if (table.isLoaded || !(saved instanceof SavedShards)) {
      this.load();
      return shardsOf(table)[shard];
    }
    const one = saved.open(shard);
    one.load();
    return one.table;
  }

  /** The table in memory. One that has shards is built anew from them. */
  loadUndivided(): StoredTable {
    const { table } = this;
    if (!(table instanceof ShardedTable)) return this.loadShard(0);
    const parts = table.firsts.map((_, shard) => joined([...portionsOf(this.loadShard(shard))]));
    return tableOf(joined(parts), table, table.recipe);
  }

  /** The same for a change that adds some entries and removes none. It can then only be saved. */
  loadToAdd(count: number): StoredTable {
    const { saved, table } = this;
    // With many more rows, it is worth finding anew which of all are alike.
    if (!(saved instanceof SavedTable) || count >= table.size) return this.loadUndivided();
    saved.load(RECORD_ARRAYS);
    return saved.table;
  }

  /** For work that holds something for each range, if it has ranges. */
  requireForRanges(verb: string): void {
    const { table } = this;
    if (table.covers) {
      this.ram.require(table.size * RANGE_WORK_BYTES, `${verb} the ranges of ${this.name}`);
    }
  }

  /** Throws a DamagedIndexError that names the first fault. It loads an index that fits. */
  verify(): void {
    const { table, saved, ram } = this;
    this.requireForRanges("verify");
    if (this.fits) this.load();
    verifySaved(this.name, table, saved, ram);
  }

  /** How many pages some reads ask for, whether or not they are cached. Undefined once it is loaded. */
  countPages(read: () => void): number | undefined {
    if (this.table.isLoaded) return undefined;
    const { file } = this.#first!;
    const counted = file.counted = new Set<string>();
    try {
      read();
    } finally {
      file.counted = undefined;
    }
    return counted.size;
  }

  /** Unless it is loaded, it starts over in shared memory, so that `share` has nothing to copy. */
  prepareToShare(): void {
    if (!this.table.isLoaded && !this.table.isShared) this.#openTable(true);
  }

  /** Loads the index, and keeps no other copy than the snapshot. */
  share(): Snapshot {
    this.prepareToShare();
    this.load();
    const snapshot = snapshotOf(this.table);
    if (!this.table.isShared) this.table = openSnapshot(snapshot);
    this.saved = undefined;
    return snapshot;
  }

  /** From now on, a read that needs a page throws. */
  close(): void {
    this.#first?.file.close();
  }

  /** The cache gets what the open tables leave, and the rows' ends if there is room to keep those. */
  #shareOutMemory(file: OpenFile): void {
    const { ram } = this;
    const open = openBytes(this.table);
    const withEnds = open + this.table.ids * PACKED_END_BYTES;
    file.mayPackRowEnds = () => withEnds > open && ram.fits(this.heldWith(withEnds) / OPEN_SHARE);
    file.cache.mayHold = (bytes) => {
      const beside = file.mayPackRowEnds() ? withEnds : ram.atMost(open, OPEN_SHARE);
      return ram.fits(this.heldWith(bytes + beside));
    };
  }

  #openTable(isShared: boolean): void {
    const first = this.#first!;
    this.saved = first.manifest.isSharded
      ? new SavedShards(first, this.ram, isShared)
      : new SavedTable(first, isShared);
    this.table = this.saved.table;
    if (this.saved instanceof SavedShards) {
      this.#identity = `${first.file.identity} ${this.saved.stamp}`;
    }
  }
}
