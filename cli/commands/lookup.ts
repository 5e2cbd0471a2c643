import process from "node:process";
import { explain, type Explanation } from "../../lib/tree/inspect/explain.ts";
import type { Query } from "../../lib/input/spelling/spellings.ts";
import { newArray, type Scalar } from "../../lib/keys/types.ts";
import { iterate } from "../../lib/index/store/iterate.ts";
import type { Store } from "../../lib/index/store/store.ts";
import { type Command, Option } from "../common/commander.ts";
import { entryLine, queriesOf, type QueryFlags, showEntry } from "../common/entries.ts";
import { indexAndKeys, withIndex } from "../common/files.ts";
import { counted, grouped, NODE_NAMES, nsText, printColumns } from "../common/format.ts";
import { addCommand, withInputFlags } from "../common/options.ts";
import { flush, harmless, note, print, printJson } from "../common/terminal.ts";

interface LookupFlags extends QueryFlags {
  floor?: boolean;
  ceiling?: boolean;
  explain?: boolean;
  json?: boolean;
}

type Matches = Iterable<[Scalar, Scalar]>;

/** Past this many queries, reading the whole index for the batched path beats reading by pages. */
const MOST_PAGED_QUERIES = 1000;
const NAMED_MISSES = 10;
const CHOICES = { root: "child", inner: "child", prefetch: "block", leaf: "block" };

function entriesOf(store: Store, key: Scalar | undefined): Matches {
  return key === undefined
    ? []
    : iterate(store, { low: key, high: key, reverse: false, limit: Infinity });
}

function findOne(store: Store, query: Query, flags: LookupFlags): Matches {
  if (flags.floor) return entriesOf(store, store.first({ lte: query.floor, reverse: true })?.[0]);
  return entriesOf(store, flags.ceiling ? store.first({ gte: query.ceiling })?.[0] : query.key);
}

function batchFinder(
  store: Store,
  queries: Query[],
  flags: LookupFlags,
): (query: Query, i: number) => Matches {
  const keys = newArray(store.keyType, queries.length);
  queries.forEach(({ key }, i) => keys[i] = key ?? keys[i]);
  const { values, found } = store.findMany(keys);
  const isUnique = store.stats.distinctKeys === store.size;
  return (query, i) => {
    if (found[i] && query.key !== undefined) {
      return isUnique ? [[query.key, values[i]]] : entriesOf(store, query.key);
    }
    return flags.floor || flags.ceiling ? findOne(store, query, flags) : [];
  };
}

function printPath({ steps, predictedNs }: Explanation): void {
  printColumns([
    ...steps.map(({ role, type, choice, choices, predictedNs }) => [
      type === "block"
        ? "predicted block"
        : role === "leaf"
        ? NODE_NAMES[type]
        : `${NODE_NAMES[type]} ${role === "root" ? role : "node"}`,
      choices === 0
        ? "empty"
        : `${type === "externalLeaf" ? "key" : CHOICES[role]} ${grouped(choice + 1)} of ${
          grouped(choices)
        }`,
      nsText(predictedNs),
    ]),
    ["in all", "", nsText(predictedNs)],
  ]);
}

/** Returns whether there was a match. */
function printAnswer(store: Store, query: Query, matches: Matches, flags: LookupFlags): boolean {
  const shown = [...matches].map((entry) => showEntry(store, entry));
  const path = flags.explain ? explain(store.trees, query.ceiling) : undefined;
  if (flags.json) {
    printJson({ query: query.text, matches: shown, explain: path });
  } else {
    const start = flags.floor || flags.ceiling ? `${harmless(query.text)}\t` : "";
    for (const entry of shown) print(start + entryLine(entry));
    if (path) printPath(path);
  }
  return shown.length > 0;
}

export function addLookup(program: Command): void {
  const command = addCommand(
    program,
    "lookup [keys...]",
    "print every entry of each key",
    "carmi lookup keys.carmi 42 -7",
    "carmi lookup --floor 8.8.8.8",
  )
    .usage("[options] [index] [keys...]")
    .option("--from <file>", 'read keys from a text, binary or SOSD lookup file, or "-"')
    .addOption(new Option("--floor", "take the nearest key at or below").conflicts("ceiling"))
    .option("--ceiling", "take the nearest key at or above")
    .option("--explain", "show each node on the path, its choice and its predicted cost")
    .option("--json", "print a line of JSON for each query");
  withInputFlags(command, { values: false }).action((args: string[], flags: LookupFlags) => {
    const { path, keys } = indexAndKeys(args);
    return withIndex(path, async (file) => {
      const { store } = file;
      let asked = 0;
      let missed = 0;
      for await (const queries of queriesOf(store, keys, flags)) {
        const isBatched = (asked += queries.length) > MOST_PAGED_QUERIES;
        if (isBatched) file.load();
        const find = isBatched
          ? batchFinder(store, queries, flags)
          : (query: Query) => findOne(store, query, flags);
        queries.forEach((query, i) => {
          if (printAnswer(store, query, find(query, i), flags)) return;
          if (++missed <= NAMED_MISSES && !flags.json) note(`No match for ${query.text}.`);
        });
        flush();
      }
      if (missed > NAMED_MISSES && !flags.json) {
        note(`No match for ${counted(missed, "key")} in all.`);
      }
      if (missed > 0) process.exitCode = 1;
    });
  });
}
