// Reads a file of shards. docs/file-format.md has its layout.

import { PAGE_BYTES } from "../arrays/section.ts";
import { messageOf } from "../errors.ts";
import type { Ram } from "../host/ram.ts";
import type { Directory } from "../index/shards/directory.ts";
import { ShardedTable, type ShardSource } from "../index/shards/sharded_table.ts";
import { SPELLINGS } from "../index/table/origin.ts";
import type { ReadableTable } from "../index/table/readable_table.ts";
import type { StoredTable } from "../index/table/stored_table.ts";
import { KEY_TYPES } from "../keys/traits.ts";
import { checkType } from "../keys/types.ts";
import type { Partition } from "../tree/partition.ts";
import { resolveRecipe } from "../tree/settings.ts";
import { Container, PREFIX_BYTES } from "./pages.ts";
import { SavedTable } from "./saved_table.ts";

/** The directory's length, as a u64. */
const TRAILER_BYTES = 8;
/** What a tree takes for having a kernel and a memory of its own. */
export const TREE_BYTES = 200_000;
/** A process has a limit on those memories. */
export const MOST_LOADED_SHARDS = 4096;
/** What a shard takes while it is open, and the most of the memory that such things take beside the cache. */
const OPEN_SHARD_BYTES = 40_000;
export const OPEN_SHARE = 0.4;
const LEAST_OPEN_SHARDS = 4;

/** The most that a table holds while it is read from its file, beside the cache. */
export function openBytes({ stats }: ReadableTable): number {
  const pages = (stats.bytes + stats.rowBytes + stats.externalBytes) / PAGE_BYTES;
  const { shards, partitions, bytesBy: { root } } = stats;
  return pages * Int32Array.BYTES_PER_ELEMENT +
    (shards ? shards * OPEN_SHARD_BYTES : root + partitions * TREE_BYTES);
}

function directoryAfter({ file, end: start }: Container): Container {
  const end = file.size - TRAILER_BYTES;
  const trailer = new DataView(file.read(new Uint8Array(TRAILER_BYTES), end).buffer);
  const place = end - Number(trailer.getBigUint64(0, true));
  const container = place >= start && place + PREFIX_BYTES <= end && new Container(file, place);
  if (container && container.end === end) return container;
  return file.damaged("it is cut off, or has bytes after its end");
}

export class SavedShards implements ShardSource {
  readonly table: ShardedTable;
  /** Where each shard begins in the file, and then the directory. */
  readonly starts: number[];
  readonly stamp: number;
  /** In the order in which they were opened. */
  readonly #open = new Map<number, StoredTable>();
  /** For each tree of a shard. */
  readonly #resumers = new WeakMap<StoredTable, (() => void)[]>();
  readonly #lent: Partition[] = [];
  #loaded?: StoredTable[];

  /** `header` is the file's first container. */
  constructor(readonly header: Container, readonly ram: Ram, readonly isShared = false) {
    const container = directoryAfter(header);
    this.stamp = container.stamp;
    this.starts = [header.end];
    try {
      const directory = container.manifest as unknown as Directory;
      const { recipe: { settings, costs, lambda, external }, shards } = directory;
      const recipe = resolveRecipe({ ...settings, costs, lambda }, external);
      for (const { bytes } of shards) this.starts.push(this.starts.at(-1)! + bytes);
      this.table = new ShardedTable({ ...directory, recipe }, this);
      this.#checkDirectory(container.start);
    } catch (error) {
      throw header.damaged(`its directory is wrong: ${messageOf(error)}`);
    }
  }

  /** Shards in the file take turns in one set of partitions: a kernel for each would take 200 kB. */
  at(shard: number): StoredTable {
    if (this.#loaded) return this.#loaded[shard];
    const table = this.#open.get(shard) ?? this.#admit(shard);
    this.resume(table);
    return table;
  }

  resume(table: StoredTable): void {
    for (const resume of this.#resumers.get(table) ?? []) resume();
  }

  /** Opens a shard anew, with partitions of its own. */
  open(shard: number): SavedTable {
    return new SavedTable(this.containerOf(shard), this.isShared);
  }

  containerOf(shard: number): Container {
    const container = new Container(this.header.file, this.starts[shard]);
    const { stamp } = this.table.directory.shards[shard];
    if (container.stamp === stamp && container.end === this.starts[shard + 1]) return container;
    return container.damaged(`shard ${shard} is not the one that its directory lists`);
  }

  get isLoaded(): boolean {
    return this.#loaded !== undefined;
  }

  load(): void {
    this.#loaded ??= this.table.firsts.map((_, shard) => {
      const saved = this.open(shard);
      saved.load();
      return saved.table;
    });
  }

  #admit(shard: number): StoredTable {
    const open = this.#open;
    const each = openBytes(this.table) / this.table.firsts.length;
    if (open.size >= LEAST_OPEN_SHARDS && !this.ram.fits(open.size * each / OPEN_SHARE)) {
      open.delete(open.keys().next().value!);
      this.ram.noteDropped(each);
    }
    const { table } = new SavedTable(this.containerOf(shard), false, this.#lent);
    this.#resumers.set(
      table,
      table.store.trees.partitions.map((partition) => partition.remember()),
    );
    open.set(shard, table);
    return table;
  }

  #checkDirectory(start: number): void {
    const { firsts, lasts, traits, size, directory } = this.table;
    checkType(directory.stats.valueType, "valueType");
    const isInOrder = KEY_TYPES.includes(directory.keyType) &&
      firsts.every((first, i) =>
        traits.compare(first, lasts[i]) <= 0 &&
        (i === 0 || traits.compare(lasts[i - 1], first) <= 0)
      );
    const isSound = isInOrder && firsts.length > 0 && this.starts.at(-1) === start &&
      size === directory.stats.entries && SPELLINGS.includes(directory.origin.spelling);
    if (!isSound) throw new RangeError("its fields contradict each other");
  }
}
