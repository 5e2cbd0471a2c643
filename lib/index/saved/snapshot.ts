// A table in shared memory, which any number of threads read and none writes.

import { savedArrays } from "../../arrays/section.ts";
import { checkSharing, isShared, sharedBufferOf, weigh } from "../../arrays/shared.ts";
import { describe } from "../../errors.ts";
import { Partition } from "../../tree/partition.ts";
import type { Directory } from "../shards/directory.ts";
import { ShardedTable, shardsOf } from "../shards/sharded_table.ts";
import type { ReadableTable } from "../table/readable_table.ts";
import type { StoredTable } from "../table/stored_table.ts";
import { describeTable, type Manifest } from "./manifest.ts";
import { openSavedTable } from "./open_table.ts";

/** Changes with the layout of memory, since a program may have two releases loaded. */
const VERSION = 1;

/** An index as it was when it was shared. `postMessage` passes it on without copying its entries. */
export interface Snapshot {
  readonly carmiSnapshot: number;
}

/** It has buffers and no views, since Deno's node:worker_threads walks through each item of a view. */
interface SharedTable {
  manifest: Manifest;
  memories: WebAssembly.Memory[];
  buffers: SharedArrayBuffer[];
}

interface Parts extends Snapshot {
  /** One, or those of the directory. */
  tables: SharedTable[];
  directory?: Directory;
}

function weighed(parts: SharedTable): SharedTable {
  for (const memory of parts.memories) weigh(memory, memory.buffer.byteLength);
  for (const buffer of parts.buffers) weigh(buffer, buffer.byteLength);
  return parts;
}

function shared(table: StoredTable): SharedTable {
  const { manifest, arrays } = describeTable(table);
  return weighed({
    manifest: structuredClone(manifest),
    memories: table.store.trees.partitions.map((partition) => partition.share()),
    buffers: arrays.map(sharedBufferOf),
  });
}

/** Copies all of a loaded table that is not in shared memory yet. */
export function snapshotOf(table: ReadableTable): Snapshot {
  checkSharing();
  const parts: Parts = { carmiSnapshot: VERSION, tables: shardsOf(table).map(shared) };
  if (table instanceof ShardedTable) parts.directory = structuredClone(table.directory);
  return parts;
}

export function isSnapshot(value: unknown): value is Snapshot {
  return typeof value === "object" && value !== null && "carmiSnapshot" in value;
}

function partsOf(snapshot: unknown): Parts {
  if (!isSnapshot(snapshot)) {
    throw new TypeError(`expected what share() gave, not ${describe(snapshot)}`);
  }
  const { carmiSnapshot, tables } = snapshot as Parts;
  if (carmiSnapshot !== VERSION) {
    throw new TypeError("the snapshot is from another release of carmi");
  }
  const isWhole = ({ memories, buffers }: SharedTable) =>
    memories?.every((memory) => isShared(memory?.buffer)) && buffers?.every(isShared);
  if (tables?.every(isWhole)) return snapshot as Parts;
  throw new TypeError(
    "the snapshot has lost its memory. Pass it to a thread of this process by postMessage, not as JSON.",
  );
}

function opened(table: SharedTable): StoredTable {
  const { manifest, memories, buffers } = weighed(table);
  const arrays = manifest.arrays.map((name, i) => [name, new Uint8Array(buffers[i])]);
  return openSavedTable(structuredClone(manifest), {
    ...savedArrays(Object.fromEntries(arrays)),
    partition: (index, shape) => new Partition(shape, memories[index]),
  });
}

export function openSnapshot(snapshot: Snapshot): ReadableTable {
  const { tables, directory } = partsOf(snapshot);
  const shards = tables.map(opened);
  if (!directory) return shards[0];
  return new ShardedTable(directory, {
    isLoaded: true,
    isShared: true,
    at: (i) => shards[i],
    resume() {},
  });
}
