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
import { resolveRecipe } from "../tree/settings.ts";
import { Container, PREFIX_BYTES } from "./pages.ts";
import { SavedTable } from "./saved_table.ts";

/** The directory's length, as a u64. */
export const TRAILER_BYTES = 8;
/** What a tree takes just for being open: its kernel, its objects and the scratch that reads use. */
const OPEN_TREE_BYTES = 128 * 1024;
/** Each is a WebAssembly memory, and a process has a limit on those. */
export const MOST_OPEN_SHARDS = 4096;
const LEAST_OPEN_SHARDS = 4;
/** The most of the memory that open trees take. */
export const ROOTS_SHARE = 0.4;

/** The most that a table holds while it is read from its file, beside the cache. */
export function openBytes({ stats }: ReadableTable): number {
  const frameLists = (stats.bytes + stats.rowBytes + stats.externalBytes) / PAGE_BYTES *
    Int32Array.BYTES_PER_ELEMENT;
  return frameLists + stats.bytesBy.root + stats.partitions * OPEN_TREE_BYTES;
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
  isLoaded = false;
  /** Where each shard begins in the file, and then the directory. */
  readonly starts: number[];
  readonly stamp: number;
  /** In the order in which they were opened. */
  readonly #open = new Map<number, SavedTable>();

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

  at(shard: number): StoredTable {
    const open = this.#open;
    if (open.has(shard)) return open.get(shard)!.table;
    const each = openBytes(this.table) / this.table.firsts.length;
    const hasRoom = open.size < MOST_OPEN_SHARDS && this.ram.fits(open.size * each / ROOTS_SHARE);
    if (!hasRoom && open.size >= LEAST_OPEN_SHARDS) {
      open.delete(open.keys().next().value!);
      this.ram.noteDropped(each);
    }
    return open.set(shard, this.open(shard)).get(shard)!.table;
  }

  /** Opens a shard anew, for a caller that needs it only once. */
  open(shard: number): SavedTable {
    return new SavedTable(this.containerOf(shard), this.isShared);
  }

  containerOf(shard: number): Container {
    const container = new Container(this.header.file, this.starts[shard]);
    const { stamp } = this.table.directory.shards[shard];
    if (container.stamp === stamp && container.end === this.starts[shard + 1]) return container;
    return container.damaged(`shard ${shard} is not the one that its directory lists`);
  }

  load(): void {
    for (let shard = 0; shard < this.table.firsts.length && !this.isLoaded; shard++) {
      if (!this.#open.has(shard)) this.#open.set(shard, this.open(shard));
      this.#open.get(shard)!.load();
    }
    this.isLoaded = true;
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
