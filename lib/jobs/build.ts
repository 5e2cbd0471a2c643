// From files of keys to an index file.

import type { CostTable } from "../cost/table.ts";
import { describe, InputError } from "../errors.ts";
import { fileParts } from "../file/manifest.ts";
import type { Chunks } from "../file/replace_file.ts";
import { ShardWriter } from "../file/shard_writer.ts";
import type { Crew, ThreadOptions } from "../host/crew.ts";
import type { Room } from "../host/spill.ts";
import { openSource } from "../host/streams.ts";
import { buildAnyForm } from "../index/build/build_store.ts";
import { buildInGroups } from "../index/groups/numbered_table.ts";
import { RangeTable, type RangeTableOptions } from "../index/ranges/range_table.ts";
import { keyFrom } from "../index/shards/directory.ts";
import { PointTable } from "../index/table/point_table.ts";
import type { ReadableTable } from "../index/table/readable_table.ts";
import type { StoredTable } from "../index/table/stored_table.ts";
import type { EntriesRequest } from "../input/entries/entries.ts";
import { type FileEntries, readEntries } from "../input/read_entries.ts";
import { readWorkload } from "../input/read_workload.ts";
import { refuseTogether, refuseWithout } from "../input/source/contradictions.ts";
import { sizeOf } from "../input/source/flag_values.ts";
import { flagOf } from "../input/source/options.ts";
import { styleOf } from "../input/spelling/spellings.ts";
import { printerFor } from "../keys/print.ts";
import { resolveRecipe, type Settings } from "../tree/settings.ts";
import { Groups } from "./answers/groups.ts";
import { readCostFile } from "./cost_file.ts";
import { crewFor } from "./crews.ts";
import {
  checkFlags,
  type Column,
  inputOptions,
  progressOf,
  type ReadOptions,
} from "./common/options.ts";
import { packRows } from "./pack_rows.ts";
import {
  checkPath,
  checkPaths,
  type Output,
  type Path,
  refuseToOverwrite,
  sourcesOf,
  writeOutput,
} from "./common/paths.ts";
import { withRoom } from "./common/room.ts";
import { Arrivals, storedType } from "./spilling/arrivals.ts";
import { sendingTo } from "./spilling/shard_threads.ts";
import { shardWeightIn, type Sorter } from "./spilling/sorter.ts";
import { type FileStats, statsOf } from "./stats.ts";
import { groupedKeys, storedKeys } from "./common/stored_keys.ts";

/** The flags of `carmi build`, in camel case. */
export interface BuildIndexOptions extends ReadOptions, ThreadOptions, Partial<Settings> {
  /** A range stops just before its end. */
  endExclusive?: boolean;
  /** Keys are text, and a row covers all that begins with its key. */
  prefixes?: boolean;
  /** The cells to store, if not all. */
  columns?: readonly Column[];
  /** The price of memory, in ns of lookup time per MiB. */
  lambda?: number;
  /** Instead of `lambda`: the most bytes for the tree, or a size such as "500MB". */
  maxMemory?: number | string;
  /**
   * A cost table, its file, "paper", or a function that makes one once the input is read, as `profile`
   * does. By default that of a typical server.
   */
  costs?: CostTable | Path | (() => Promise<CostTable>);
  /** A file of past reads and expected inserts. */
  workload?: Path;
  /** The compact form: a small tree over the sorted keys. */
  external?: boolean;
}

/** What `buildIndex` read and made. */
export interface BuildSummary {
  /** The input's format, in words. */
  format: string;
  /** Sentences on how the input was understood: its columns, its header and its keys. */
  notes: string[];
  warnings: string[];
  /** The least and the greatest key, as they are printed, each after its group. */
  smallest: string;
  largest: string;
  valueKind: "position" | "number" | "row";
  stats: FileStats;
}

/** Entries that are read, and can be built into an index of any size. */
export interface Construction {
  entries: FileEntries;
  costs?: CostTable | "paper";
  workload?: RangeTableOptions["workload"];
  build(size: { lambda?: number; maxBytes?: number }, stage: string): StoredTable;
}

interface Built {
  entries: FileEntries;
  parts(): Chunks;
  /** What the file has, once its parts have been read. */
  table(): Pick<ReadableTable, "stats" | "origin" | "keyType" | "extremes">;
}

function isPath(costs: BuildIndexOptions["costs"]): costs is Path {
  return costs !== "paper" && (typeof costs === "string" || costs instanceof URL);
}

function bytesIn(size: number | string | undefined): number | undefined {
  const bytes = typeof size === "string" ? sizeOf(size) : size;
  if (size === undefined || bytes !== undefined) return bytes;
  throw new RangeError(`maxMemory must be a size, such as 500MB or 2GiB, not ${describe(size)}`);
}

/** Refuses the flags that contradict each other. */
function checkForm(options: BuildIndexOptions): void {
  refuseWithout(options, "endExclusive", "end");
  refuseWithout(options, "openEnds", "end");
  refuseTogether(options, "prefixes", "end");
  refuseTogether(options, "columns", "value");
  refuseTogether(options, "by", "external", "workload");
  if (options.prefixes && (options.type ?? "text") !== "text") {
    throw new InputError("--prefixes makes keys of text, so leave --type out");
  }
}

/** Warnings of what only a tree that takes inserts would heed. */
function idleSettings(
  options: BuildIndexOptions,
  { ends }: FileEntries,
  inserts: number,
): string[] {
  const idle = options.external ? ["blockBytes", "growth"] as const : [];
  const warnings = idle.filter((name) => options[name] !== undefined)
    .map((name) => `${flagOf(name)} has no effect here: the external form has no blocks`);
  if (inserts > 0 && (options.external || ends)) {
    warnings.push("the workload's inserts have no effect here: each change builds this index anew");
  }
  return warnings;
}

/** Does the work that every size of the index needs, and gives a function that does the rest. */
function builderOf(entries: FileEntries): (options: RangeTableOptions) => StoredTable {
  const recipeOf = (options: RangeTableOptions) =>
    resolveRecipe(options, options.external ?? false);
  const grouped = groupedKeys(entries);
  if (grouped) return (options) => buildInGroups(grouped, entries, options, recipeOf(options));
  const { values, origin } = entries;
  const { keyType, keys, ends } = storedKeys(entries, origin);
  return (options) => {
    options = { ...options, keyType };
    if (ends) return RangeTable.build({ keys, ends, values }, entries, options);
    return new PointTable(buildAnyForm(keys, { ...options, values }, recipeOf(options)), entries);
  };
}

/** The entries' rows are not packed yet. */
export async function prepare(
  paths: string[],
  options: BuildIndexOptions,
  means: Pick<EntriesRequest, "crew" | "room" | "takePiece"> = {},
): Promise<Construction> {
  const { costs: given, workload: workloadPath, external = false } = options;
  const table = isPath(given) ? readCostFile(checkPath(given, "costs")) : given;
  const known = typeof table === "function" ? undefined : table;
  const maxBytes = bytesIn(options.maxMemory);
  // Bad options fail before a long read.
  checkForm(options);
  resolveRecipe({ ...options, costs: known, maxBytes, onProgress: undefined }, external);
  const type = options.prefixes ? "text" : options.type;
  const entries = await readEntries(sourcesOf(paths), { ...inputOptions(options), type, ...means });
  const workload = workloadPath === undefined
    ? undefined
    : await readWorkload(openSource(checkPath(workloadPath, "workload")), entries);
  entries.warnings.push(...idleSettings(options, entries, workload?.inserts.length ?? 0));
  for (const warning of entries.warnings) options.onWarning?.(warning);
  const costs = typeof table === "function" ? await table() : known;
  let tableOf: ReturnType<typeof builderOf> | undefined;
  return {
    entries,
    costs,
    workload,
    build(size, stage) {
      const onProgress = progressOf(options, stage);
      const settings = { ...options, ...size, costs, workload, onProgress };
      return (tableOf ??= builderOf(entries))(settings);
    },
  };
}

/** The shards are built as the file is written. */
function inShards(
  { entries, costs, workload }: Construction,
  sorter: Sorter,
  crew: Crew,
  options: BuildIndexOptions,
): Built {
  const { origin, spilled } = entries;
  const keyType = storedType(entries);
  const writer = new ShardWriter({
    keyType,
    origin,
    recipe: resolveRecipe({ ...options, costs, onProgress: undefined }, options.external ?? false),
    entries: spilled!,
    maxBytes: bytesIn(options.maxMemory),
    workload,
  }, {
    ram: sorter.room.ram,
    shardWeight: shardWeightIn(sorter.room, spilled!),
    onProgress: progressOf(options, "Building"),
    ...sendingTo(crew),
  });
  return {
    entries,
    async *parts() {
      for (const portion of sorter.sorted()) yield* writer.add(portion);
      yield* writer.finish();
    },
    table() {
      const { stats, shards } = writer.directory;
      const extremes = () =>
        [shards[0].first, shards.at(-1)!.last].map((key) => keyFrom(key, keyType));
      return { stats, origin, keyType, extremes };
    },
  };
}

async function construct(
  paths: string[],
  options: BuildIndexOptions,
  room: Room,
  crew: Crew,
): Promise<Built> {
  const arrivals = new Arrivals(room, options);
  const construction = await prepare(paths, options, { crew, room, takePiece: arrivals.takePiece });
  if (arrivals.sorter) return inShards(construction, arrivals.sorter, crew, options);
  const { entries, build } = construction;
  const packing = packRows(entries, crew);
  packing.catch(() => {}); // The tree may fail first.
  const table = build({ lambda: options.lambda, maxBytes: bytesIn(options.maxMemory) }, "Building");
  const { stats } = table;
  await packing;
  await crew.stop();
  table.stats = { ...stats, rowBytes: table.rows?.byteLength ?? 0 };
  return { entries, parts: () => fileParts(table), table: () => table };
}

function summaryOf(built: Built): BuildSummary {
  const table = built.table();
  const { format, notes, warnings } = built.entries;
  const groups = new Groups(table.origin);
  const [smallest, largest] = table.extremes().map((key) =>
    [...groups.namesOf(key), printerFor(styleOf(table))(groups.lastOf(key))].join(" ")
  );
  const { valueKind } = table.origin;
  return { format, notes, warnings, smallest, largest, valueKind, stats: statsOf(table) };
}

/**
 * Reads one file, or several of the same columns, and writes their index all at once or not at all.
 * The path "-" is standard input.
 */
export async function buildIndex(
  input: Path | readonly Path[],
  output: Output,
  options: BuildIndexOptions = {},
): Promise<BuildSummary> {
  checkFlags(options);
  const paths = checkPaths(input);
  const others = [options.workload, options.costs].filter(isPath);
  refuseToOverwrite(output, ...paths, ...others.map((path) => checkPath(path, "an option")));
  const beside = typeof output === "function" ? undefined : checkPath(output, "the output");
  return await withRoom(options, beside, async (room) => {
    const crew = crewFor(paths, options);
    let built!: Built;
    await writeOutput(output, () => built.parts(), options, {
      prepare: async () => void (built = await construct(paths, options, room, crew)),
    }).finally(() => crew.stop());
    return summaryOf(built);
  });
}
