import { InputError } from "../../lib/errors.ts";
import type { IndexFile } from "../../lib/file/index_file.ts";
import { withIndexFile } from "../../lib/jobs/common/paths.ts";
import { type LookupWay, timeLookups } from "../../profiler/lookups.ts";
import { isNoisy } from "../../profiler/profile.ts";
import type { Summary } from "../../profiler/samples.ts";
import type { Command } from "../common/commander.ts";
import { findIndex } from "../common/files.ts";
import { entriesText, nsText, printColumns, spreadText } from "../common/format.ts";
import { addCommand } from "../common/options.ts";
import { listeners, print, printJson, warn } from "../common/terminal.ts";

const WAYS: Record<LookupWay, string> = {
  plain: "get, in a plain loop",
  dependent: "get, each waiting for the last",
  batched: "getMany",
  binarySearch: "binary search, in a plain loop",
};

function printTimes(ns: Record<LookupWay, Summary>, predictedNs: number): void {
  const ways = Object.keys(WAYS) as LookupWay[];
  const rows = ways.map((way) => [
    WAYS[way],
    nsText(ns[way].median),
    spreadText(ns[way].spread),
    `${(ns.binarySearch.median / ns[way].median).toFixed(1)}×`,
  ]);
  printColumns(
    [...rows, ["predicted, each waiting", nsText(predictedNs), "", ""]],
    [...ways.map((way) => ns[way].median), predictedNs],
  );
}

function bench(path: string, file: IndexFile, flags: { json?: boolean }): void {
  const table = file.loadUndivided();
  const { entries, predictedLookupNs } = table.stats;
  if (entries === 0) throw new InputError(`cannot time ${path}: it has no entries`);
  const tree = table.store;
  const ns = timeLookups(tree, tree.readAll(), Object.keys(WAYS) as LookupWay[]);
  if (flags.json) {
    printJson({ entries, predictedLookupNs, ns });
  } else {
    print(`A lookup of a random stored key, among ${entriesText(entries)}`);
    printTimes(ns, predictedLookupNs);
  }
  if (isNoisy(Object.values(ns).map(({ spread }) => spread))) {
    warn("the machine is noisy. Close other programs, and run it again");
  }
}

export function addBench(program: Command): void {
  addCommand(
    program,
    "bench [index]",
    "time lookups, and compare them with binary search and the prediction",
    "carmi bench keys.carmi",
  )
    .option("--json", "print the times as JSON")
    .action((given: string | undefined, flags: { json?: boolean }) => {
      const path = findIndex(given);
      return withIndexFile(path, listeners(), (file) => bench(path, file, flags));
    });
}
