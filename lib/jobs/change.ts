// Changes to an index file. Each is saved all at once or not at all, with no other writer in between.

import { IndexFile } from "../file/index_file.ts";
import { fileParts } from "../file/manifest.ts";
import type { Chunks } from "../file/replace_file.ts";
import { MAX_BYTES } from "../arrays/byte_strings.ts";
import { attempt } from "../host/file_system.ts";
import { hostFiles } from "../host/host.ts";
import type { Room } from "../host/spill.ts";
import { RANGE_WORK_BYTES } from "../index/ranges/range_table.ts";
import { StoredTable } from "../index/table/stored_table.ts";
import { applyChange, type ChangeSummary } from "./changes/apply_change.ts";
import type { ReadChange } from "./changes/read_change.ts";
import { checkDeletion, type DeleteOptions, readDeletion } from "./changes/read_deletion.ts";
import { type InsertOptions, readInsertion } from "./changes/read_insertion.ts";
import { checkFlags, type Listeners, progressOf, type RamOptions } from "./common/options.ts";
import { checkPath, checkPaths, type Path, writeOutput } from "./common/paths.ts";
import { withRoom } from "./common/room.ts";
import { ShardChange } from "./changes/change_shards.ts";

/** A change in memory may copy the rows, or build the tree anew beside the old one. */
const CHANGE_FACTOR = 2;
/** The rest is for sorting the change, and for building shards. */
const CACHE_SHARE = 1 / 4;

/** Saves what `edit` makes of the index, if anything. */
function changeIndex(
  index: Path,
  options: Listeners & RamOptions,
  edit: (file: IndexFile, room: Room) => Promise<Chunks | undefined> | Chunks | undefined,
): Promise<void> {
  const path = checkPath(index, "the index");
  // A missing index is a fault of reading, not of writing.
  attempt(`read ${path}`, () => hostFiles().open(path)).close();
  return withRoom(options, path, async (room) => {
    let file: IndexFile | undefined;
    try {
      await writeOutput(
        path,
        () => edit(file = IndexFile.open(path, undefined, room.ram), room),
        options,
      );
    } finally {
      file?.close();
    }
  });
}

/** Whether a table can take a change of so many bytes in memory. One of ranges knows no other way. */
function changesInMemory(file: IndexFile, bytes: number, { ram }: Room): boolean {
  const { table, loadedBytes } = file;
  const needed = CHANGE_FACTOR * loadedBytes + bytes +
    (table.covers ? table.size * RANGE_WORK_BYTES : 0);
  if (table.covers) ram.require(needed, `resolve the ranges of ${file.name} again`);
  const rowsFit = !table.hasRows || table.stats.rowBytes + bytes < MAX_BYTES;
  return table.covers || (table instanceof StoredTable && rowsFit && ram.fits(needed));
}

async function change(
  index: Path,
  options: Listeners & RamOptions,
  stage: string,
  read: (file: IndexFile, room: Room) => Promise<ReadChange>,
): Promise<ChangeSummary> {
  let summary!: () => ChangeSummary;
  const onProgress = progressOf(options, stage);
  await changeIndex(index, options, async (file, room) => {
    file.heldWith = (bytes) => bytes / CACHE_SHARE;
    const change = await read(file, room);
    const entries = file.table.size;
    summary = () => ({ inserted: 0, duplicates: 0, deleted: 0, entries });
    if (change.inMemory && changesInMemory(file, change.bytes, room)) {
      const { added, removed } = change.inMemory();
      const table = removed ? file.loadUndivided() : file.loadToAdd(added?.stored.keys.length ?? 0);
      const changed = applyChange(table, { added, removed }, onProgress);
      summary = () => changed.summary;
      return changed.summary.inserted + changed.summary.deleted > 0
        ? fileParts(changed.table)
        : undefined;
    }
    const sorted = change.sorted();
    if (!sorted) return undefined;
    const byShards = new ShardChange(file, { ...sorted, onProgress }, room);
    summary = () => byShards.summary;
    return byShards.bytes();
  });
  return summary();
}

/** Adds the entries of one file or several, each after any equal ones. */
export async function insertIntoIndex(
  index: Path,
  input: Path | readonly Path[],
  options: InsertOptions = {},
): Promise<ChangeSummary> {
  checkFlags(options);
  const paths = checkPaths(input);
  return await change(
    index,
    options,
    "Inserting",
    ({ table }, room) => readInsertion(table, paths, options, room),
  );
}

/** Removes every entry of some keys, or of a range of keys. An absent key is no error. */
export async function deleteFromIndex(index: Path, options: DeleteOptions): Promise<ChangeSummary> {
  checkDeletion(options);
  return await change(
    index,
    options,
    "Deleting",
    (file, room) => {
      if (changesInMemory(file, 0, room)) file.load();
      return readDeletion(file.table, options, room);
    },
  );
}

/** Saves an index of an earlier format version in the current one. Gives that earlier version. */
export async function upgradeIndex(
  index: Path,
  options: Listeners & RamOptions = {},
): Promise<number | undefined> {
  let version: number | undefined;
  await changeIndex(index, options, (file) => {
    version = file.migratedFrom;
    if (version === undefined && file.fits) file.load(); // So that damage is not passed over.
    return version === undefined ? undefined : fileParts(file.loadUndivided());
  });
  return version;
}
