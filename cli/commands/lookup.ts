import process from "node:process";
import type { IndexFile } from "../../lib/file/index_file.ts";
import { lookUp, type LookupOptions } from "../../lib/jobs/lookup.ts";
import { withIndexFile } from "../../lib/jobs/common/paths.ts";
import { NAMED_MISSES } from "../../lib/jobs/replies/lookup_replier.ts";
import { type Command, Option } from "../common/commander.ts";
import { printPath } from "../common/describe_path.ts";
import { indexAndKeys } from "../common/files.ts";
import { counted } from "../common/format.ts";
import { addCommand, threadsOption, withInputFlags, withRamFlags } from "../common/options.ts";
import { withCsvFlags, withNearestFlags } from "../common/query_flags.ts";
import { flush, isTerminal, listeners, note, printBytes } from "../common/terminal.ts";

async function printAnswers(file: IndexFile, options: LookupOptions): Promise<void> {
  const namesMisses = !options.json;
  let missed = 0;
  for await (const { bytes, path, queries, matched, misses = [] } of lookUp(file, options)) {
    printBytes(bytes);
    if (path) printPath(path);
    flush();
    const named = misses.slice(0, namesMisses ? Math.max(NAMED_MISSES - missed, 0) : 0);
    for (const query of named) note(`No match for ${query}.`);
    missed += queries - matched;
  }
  if (missed > NAMED_MISSES && namesMisses) note(`No match for ${counted(missed, "key")} in all.`);
  if (missed > 0) process.exitCode = 1;
}

export function addLookup(program: Command): void {
  const command = addCommand(
    program,
    "lookup [keys...]",
    "print every entry of each key, or the range that covers it",
    "carmi lookup keys.carmi 42 -7",
    "carmi lookup genes.carmi --in chr1 150 --all",
    "carmi lookup --floor 2024-03-02 --within 3d",
  )
    .usage("[options] [index] [keys...]")
    .option(
      "--from <file>",
      'read the keys from a table or a binary file, or "-" for standard input',
    );
  withNearestFlags(command)
    .addOption(
      new Option("--explain", "show each node on the path, its choice and its predicted cost")
        .conflicts("csv"),
    )
    .option("--json", "print a line of JSON for each query")
    .addOption(threadsOption());
  withInputFlags(withCsvFlags(withRamFlags(command)), { values: false }).action(
    (args, flags: LookupOptions) => {
      const { path, keys } = indexAndKeys(args);
      const options = { ...flags, ...listeners(), keys, isForTerminal: isTerminal() };
      return withIndexFile(path, options, (file) => printAnswers(file, options));
    },
  );
}
