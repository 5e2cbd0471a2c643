// From files of keys to an index file.

import type { CostTable } from "../cost/table.ts";
import { describe, InputError } from "../errors.ts";
import { fileParts } from "../file/manifest.ts";
import type { Crew, ThreadOptions } from "../host/crew.ts";
import { openSource } from "../host/streams.ts";
import { buildAnyForm } from "../index/build/build_store.ts";
import { buildInGroups } from "../index/groups/numbered_table.ts";
import { RangeTable, type RangeTableOptions } from "../index/ranges/range_table.ts";
import { PointTable } from "../index/table/point_table.ts";
import { StoredTable } from "../index/table/stored_table.ts";
import { type FileEntries, readEntries } from "../input/read_entries.ts";
import { readWorkload } from "../input/read_workload.ts";
import { refuseTogether, refuseWithout } from "../input/source/contradictions.ts";
import { sizeOf } from "../input/source/flag_values.ts";
import { flagOf } from "../input/source/options.ts";
import { spanOf } from "../keys/span.ts";
import { resolveRecipe, type Settings } from "../tree/settings.ts";
import { Entries } from "./answers/entries.ts";
import { readCostFile } from "./cost_file.ts";
import { checkFlags, type Column, inputOptions, progressOf, type ReadOptions } from "./options.ts";
import { packRows } from "./pack_rows.ts";
import {
  checkPath,
  checkPaths,
  crewFor,
  type Output,
  type Path,
  refuseToOverwrite,
  sourcesOf,
  writeOutput,
} from "./paths.ts";
import { type FileStats, statsOf } from "./stats.ts";
import { groupedKeys, storedKeys } from "./stored_keys.ts";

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
  build(size: { lambda?: number; maxBytes?: number }, stage: string): StoredTable;
}

interface Built {
  table: StoredTable;
  entries: FileEntries;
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
  crew?: Crew,
): Promise<Construction> {
  const { costs: given, workload: workloadPath, external = false } = options;
  const table = isPath(given) ? readCostFile(checkPath(given, "costs")) : given;
  const known = typeof table === "function" ? undefined : table;
  const maxBytes = bytesIn(options.maxMemory);
  // Bad options fail before a long read.
  checkForm(options);
  resolveRecipe({ ...options, costs: known, maxBytes, onProgress: undefined }, external);
  const type = options.prefixes ? "text" : options.type;
  const entries = await readEntries(sourcesOf(paths), { ...inputOptions(options), type, crew });
  const workload = workloadPath === undefined
    ? undefined
    : await readWorkload(openSource(checkPath(workloadPath, "workload")), entries);
  entries.warnings.push(...idleSettings(options, entries, workload?.inserts.length ?? 0));
  for (const warning of entries.warnings) options.onWarning?.(warning);
  const costs = typeof table === "function" ? await table() : known;
  const tableOf = builderOf(entries);
  return {
    entries,
    build(size, stage) {
      const onProgress = progressOf(options, stage);
      const settings = { ...options, ...size, costs, workload, onProgress };
      return tableOf(settings);
    },
  };
}

async function construct(paths: string[], options: BuildIndexOptions): Promise<Built> {
  const crew = crewFor(paths, options);
  try {
    const { entries, build } = await prepare(paths, options, crew);
    const packing = packRows(entries, crew);
    packing.catch(() => {}); // The tree may fail first.
    const table = build(
      { lambda: options.lambda, maxBytes: bytesIn(options.maxMemory) },
      "Building",
    );
    const { stats } = table;
    await packing;
    table.stats = { ...stats, rowBytes: table.rows?.byteLength ?? 0 };
    return { table, entries };
  } finally {
    await crew.stop();
  }
}

function summaryOf(table: StoredTable, { format, notes, warnings }: FileEntries): BuildSummary {
  const entries = new Entries(table);
  const [smallest, largest] = [false, true].map((reverse) => {
    const [hit] = table.in(spanOf({ reverse, limit: 1 }, table.keyType));
    const { key, in: group = [] } = entries.show(hit);
    return [...group, key].join(" ");
  });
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
  let built!: Built;
  await writeOutput(output, () => fileParts(built.table), options, {
    prepare: async () => void (built = await construct(paths, options)),
  });
  return summaryOf(built.table, built.entries);
}
