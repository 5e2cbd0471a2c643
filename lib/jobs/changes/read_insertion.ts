// From the files of `insert` to a change.

import type { Room } from "../../host/spill.ts";
import type { ReadableTable } from "../../index/table/readable_table.ts";
import { type FileEntries, readEntries } from "../../input/read_entries.ts";
import type { Change } from "./apply_change.ts";
import { inputOptions, type ReadOptions } from "../common/options.ts";
import { sourcesOf } from "../common/paths.ts";
import { Arrivals } from "../spilling/arrivals.ts";
import { Doomed, keysOf } from "./doomed.ts";
import { storedKeys } from "../common/stored_keys.ts";
import type { ReadChange } from "./read_change.ts";

export interface InsertOptions extends ReadOptions {
  /** First removes the entries of every key in the input. */
  replace?: boolean;
}

function insertion(table: ReadableTable, added: FileEntries, replaces?: boolean): Change {
  if (added.keys.length === 0) return {};
  const stored = storedKeys(added, table.origin);
  // A network is one key, so the others that begin at its first address stay.
  const ends = table.origin.endColumn === undefined ? stored.ends : undefined;
  const removed = replaces ? { keys: stored.keys, ends } : undefined;
  return { added: { read: added, stored }, removed };
}

export async function readInsertion(
  table: ReadableTable,
  paths: string[],
  options: InsertOptions,
  room: Room,
): Promise<ReadChange> {
  const arrivals = new Arrivals(room, options, table);
  const added = await readEntries(
    sourcesOf(paths),
    { ...inputOptions(options), room, takePiece: arrivals.takePiece },
    table,
    options.replace ? "replace" : "insert",
  );
  for (const warning of added.warnings) options.onWarning?.(warning);
  const { bytes, spilled } = added;
  return {
    bytes,
    inMemory: spilled === undefined ? () => insertion(table, added, options.replace) : undefined,
    sorted() {
      const inserted = spilled ?? added.keys.length;
      if (inserted === 0) return undefined;
      if (spilled === undefined) arrivals.keep(added);
      const { origin, size } = table;
      origin.nextPosition = Math.max(origin.nextPosition, size) + added.origin.nextPosition;
      const sorter = arrivals.sorter!;
      const doomed = new Doomed(options.replace ? keysOf(sorter.sorted(), table) : [], table);
      return { doomed, added: sorter.sorted(), inserted };
    },
  };
}
