/**
 * Index files from a program: all that the commands do, on Deno and Node.
 *
 * ```ts
 * import { buildIndex, openIndex } from "./files.ts";
 *
 * export async function countryOf(address: string): Promise<string | undefined> {
 *   await buildIndex("ranges.csv", "ip.carmi", { end: 2 });
 *   using index = await openIndex("ip.carmi");
 *   return index.find(address)?.row?.[2];
 * }
 * ```
 *
 * @module
 */

import * as build from "./lib/jobs/build.ts";
import * as change from "./lib/jobs/change.ts";
import * as join from "./lib/jobs/join.ts";
import { forPrograms } from "./lib/jobs/common/option_words.ts";

/** Reads one file, or several of the same columns, and writes their index: `carmi build`. */
export const buildIndex: typeof build.buildIndex = forPrograms(build.buildIndex);
/** Writes a table with the matching entry added to each row: `carmi join`. */
export const joinTable: typeof join.joinTable = forPrograms(join.joinTable);
/** Adds the entries of one file or several, each after any equal ones: `carmi insert`. */
export const insertIntoIndex: typeof change.insertIntoIndex = forPrograms(change.insertIntoIndex);
/** Removes every entry of some keys, or of a range of keys: `carmi delete`. */
export const deleteFromIndex: typeof change.deleteFromIndex = forPrograms(change.deleteFromIndex);

export { DamagedIndexError, FileError, InputError, OutOfMemoryError } from "./lib/errors.ts";
export type { Bounds, IndexQuery, IndexRangeOptions } from "./lib/jobs/answers/bounds.ts";
export type { Found } from "./lib/jobs/answers/entries.ts";
export type { FindOptions } from "./lib/jobs/answers/finder.ts";
export type { GroupOptions } from "./lib/jobs/answers/groups.ts";
export type { BuildIndexOptions, BuildSummary } from "./lib/jobs/build.ts";
export { upgradeIndex } from "./lib/jobs/change.ts";
export type { ChangeSummary } from "./lib/jobs/changes/apply_change.ts";
export type { DeleteOptions } from "./lib/jobs/changes/read_deletion.ts";
export type { InsertOptions } from "./lib/jobs/changes/read_insertion.ts";
export type { JoinOptions, JoinSummary } from "./lib/jobs/join.ts";
export { type OpenIndex, openIndex, type QueryOptions } from "./lib/jobs/open_index.ts";
export type { Listeners, RamOptions, ReadOptions } from "./lib/jobs/common/options.ts";
export type { Output, Path } from "./lib/jobs/common/paths.ts";
export type { FileStats } from "./lib/jobs/stats.ts";
export type { Snapshot } from "./lib/index/saved/snapshot.ts";
export type { ThreadOptions } from "./lib/host/crew.ts";
