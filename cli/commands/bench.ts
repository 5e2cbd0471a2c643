import { InputError } from "../../lib/errors.ts";
import { IndexFile } from "../../lib/file/index_file.ts";
import { type LookupWay, timeLookups } from "../../profiler/lookups.ts";
import { isNoisy } from "../../profiler/profile.ts";
import type { Command } from "../common/commander.ts";
import { findIndex } from "../common/files.ts";
import { counted, nsText, printColumns, spreadText } from "../common/format.ts";
import { addCommand } from "../common/options.ts";
import { print, printJson, warn } from "../common/terminal.ts";

const WAYS: Record<LookupWay, string> = {
  plain: "get, in a plain loop",
  dependent: "get, each waiting for the last",
  batched: "getMany",
  binarySearch: "binary search, in a plain loop",
};

export function addBench(program: Command): void {
  addCommand(
    program,
    "bench [index]",
    "time an index beside binary search and its predicted time",
    "carmi bench keys.carmi",
  )
    .option("--json", "print the times as JSON")
    .action((given: string | undefined, flags: { json?: boolean }) => {
      const path = findIndex(given);
      const store = IndexFile.read(path);
      const { entries, predictedLookupNs } = store.stats;
      if (entries === 0) throw new InputError(`cannot time ${path}: it has no entries`);
      const ways = Object.keys(WAYS) as LookupWay[];
      const ns = timeLookups(store, store.readAll(), ways);
      if (flags.json) {
        printJson({ entries, predictedLookupNs, ns });
      } else {
        print(`A lookup of a random stored key, among ${counted(entries, "entry", "entries")}`);
        const rows = ways.map((
          way,
        ) => [
          WAYS[way],
          nsText(ns[way].median),
          spreadText(ns[way].spread),
          `${(ns.binarySearch.median / ns[way].median).toFixed(1)}×`,
        ]);
        printColumns([...rows, ["predicted, each waiting", nsText(predictedLookupNs), "", ""]], [
          ...ways.map((way) => ns[way].median),
          predictedLookupNs,
        ]);
      }
      if (isNoisy(ways.map((way) => ns[way].spread))) {
        warn("the machine is noisy. Close other programs, and run it again");
      }
    });
}
