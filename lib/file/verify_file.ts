// Checks an index file: one table at a time, and page by page if memory holds none.

import { DamagedIndexError, FileError, messageOf, OutOfMemoryError } from "../errors.ts";
import type { Ram } from "../host/ram.ts";
import { ShardedTable } from "../index/shards/sharded_table.ts";
import type { ReadableTable } from "../index/table/readable_table.ts";
import type { StoredTable } from "../index/table/stored_table.ts";
import type { SavedShards } from "./saved_shards.ts";
import type { SavedTable } from "./saved_table.ts";

/** The last few shards may be waiting for the collector. */
const LOADED_SHARDS = 4;

/** Loads the table if that leaves room for the rest of a job, and else only checks its pages. */
export function readThrough(saved: SavedTable, ram: Ram): StoredTable {
  const { container, container: { start, end } } = saved;
  ram.noteDropped(end - start);
  if (ram.fits(LOADED_SHARDS * (end - start))) saved.load();
  else container.checkPages();
  return saved.table;
}

function verifyShards(whole: ShardedTable, tableAt: (shard: number) => StoredTable): void {
  whole.directory.shards.forEach(({ first, last, entries }, shard) => {
    const table = tableAt(shard);
    table.verify();
    const isListed = table.size === entries && entries > 0 && table.keyType === whole.keyType &&
      table.hasRows === whole.hasRows && (table.rows?.count ?? entries) === entries &&
      table.extremes().every((key, i) => String(key) === [first, last][i]);
    if (!isListed) throw new DamagedIndexError("the entries are not as the directory has them");
  });
}

/** `saved` is what the table is read through, unless it is loaded. */
export function verifySaved(
  name: string,
  table: ReadableTable,
  saved: SavedTable | SavedShards | undefined,
  ram: Ram,
): void {
  let place = "";
  try {
    if (table instanceof ShardedTable) {
      return verifyShards(table, (shard) => {
        place = `in shard ${shard}, `;
        return table.isLoaded
          ? table.source.at(shard)
          : readThrough((saved as SavedShards).open(shard), ram);
      });
    }
    if (!table.isLoaded) (saved as SavedTable).container.checkPages();
    (table as StoredTable).verify();
  } catch (error) {
    const isNamed = error instanceof DamagedIndexError &&
      error.message.startsWith(`${name} is damaged`);
    if (isNamed || error instanceof OutOfMemoryError || error instanceof FileError) throw error;
    if (error instanceof RangeError && /allocat/i.test(error.message)) {
      throw new OutOfMemoryError(`out of memory: no room to verify ${name}`, { cause: error });
    }
    throw new DamagedIndexError(`${name} is damaged: ${place}${messageOf(error)}`);
  }
}
