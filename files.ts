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

export { DamagedIndexError, FileError, InputError, OutOfMemoryError } from "./lib/errors.ts";
export type { Bounds, IndexQuery, IndexRangeOptions } from "./lib/jobs/answers/bounds.ts";
export type { Found } from "./lib/jobs/answers/entries.ts";
export type { FindOptions } from "./lib/jobs/answers/finder.ts";
export { buildIndex, type BuildIndexOptions, type BuildSummary } from "./lib/jobs/build.ts";
export {
  type ChangeSummary,
  deleteFromIndex,
  type DeleteOptions,
  insertIntoIndex,
  type InsertOptions,
  upgradeIndex,
} from "./lib/jobs/change.ts";
export { type JoinOptions, type JoinSummary, joinTable } from "./lib/jobs/join.ts";
export { type OpenIndex, openIndex, type QueryOptions } from "./lib/jobs/open_index.ts";
export type { Listeners, ReadOptions } from "./lib/jobs/options.ts";
export type { Output, Path } from "./lib/jobs/paths.ts";
export type { FileStats } from "./lib/jobs/stats.ts";
