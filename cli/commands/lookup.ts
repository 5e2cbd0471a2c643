import process from "node:process";
import type { IndexFile } from "../../lib/file/index_file.ts";
import { Entries } from "../../lib/jobs/answers/entries.ts";
import { Finder, type FindOptions, type Questions } from "../../lib/jobs/answers/finder.ts";
import { lookUp, type LookupOptions } from "../../lib/jobs/lookup.ts";
import { withIndexFile } from "../../lib/jobs/paths.ts";
import { distinctNames, type LineFormat } from "../../lib/jobs/text/cells.ts";
import { type Answered, LookupLines } from "../../lib/jobs/writing/lookup_lines.ts";
import type { Explanation } from "../../lib/tree/inspect/explain.ts";
import { type Command, Option } from "../common/commander.ts";
import { printPath } from "../common/describe_path.ts";
import { indexAndKeys } from "../common/files.ts";
import { counted } from "../common/format.ts";
import { addCommand, withInputFlags } from "../common/options.ts";
import {
  lineFormatOf,
  type OutputFlags,
  withCsvFlags,
  withNearestFlags,
} from "../common/query_flags.ts";
import { flush, listeners, note, print, printBytes, printJson } from "../common/terminal.ts";

interface LookupFlags extends LookupOptions, FindOptions, OutputFlags {
  explain?: boolean;
}

type Printer = (answered: Answered) => void;

const NAMED_MISSES = 10;

function pathOf(finder: Finder, { questions, groups }: Questions, i: number): Explanation {
  const { entries, covers } = finder;
  const question = finder.stored(questions[i]!, groups[i]);
  if (typeof question !== "object") return entries.table.store.explain(question);
  return entries.table.store.explain(covers ? question.floor : question.ceiling);
}

function jsonPrinter(finder: Finder, flags: LookupFlags): Printer {
  return ({ batch, hits }) =>
    batch.questions.forEach((question, i) =>
      printJson({
        query: batch.echoAt(i),
        matches: finder.allOf(hits.at(i), question!, batch.groups[i]).map((equal) =>
          finder.entries.show(equal)
        ),
        explain: flags.explain ? pathOf(finder, batch, i) : undefined,
      })
    );
}

function linePrinter(finder: Finder, format: LineFormat, flags: LookupFlags): Printer {
  const lines = new LookupLines(finder, format);
  if (!flags.explain) return (answered) => printBytes(lines.of(answered));
  return (answered) =>
    answered.batch.questions.forEach((_, i) => {
      printBytes(lines.of(answered, i, i + 1));
      printPath(pathOf(finder, answered.batch, i));
    });
}

function headerOf({ entries, isExact }: Finder): string[] {
  const { names } = entries;
  return isExact ? names : [...distinctNames(["query"], names), ...names];
}

async function printAnswers(file: IndexFile, flags: LookupFlags): Promise<void> {
  const finder = new Finder(new Entries(file.table), flags);
  const format = flags.json ? ([query]: readonly string[]) => query : lineFormatOf(flags);
  const printBatch = flags.json ? jsonPrinter(finder, flags) : linePrinter(finder, format, flags);
  let needsHeader = flags.csv && file.table.origin.columns;
  let missed = 0;
  for await (const answered of lookUp(file, finder, format, flags)) {
    if (needsHeader) print(format(headerOf(finder)));
    needsHeader = false;
    printBatch(answered);
    flush();
    for (let i = 0; i < answered.hits.length; i++) {
      if (answered.hits.has(i) || ++missed > NAMED_MISSES || flags.json) continue;
      note(`No match for ${answered.batch.echoAt(i)}.`);
    }
  }
  if (needsHeader) print(format(headerOf(finder)));
  if (missed > NAMED_MISSES && !flags.json) note(`No match for ${counted(missed, "key")} in all.`);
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
    .option("--json", "print a line of JSON for each query");
  withInputFlags(withCsvFlags(command), { values: false }).action((args, flags: LookupFlags) => {
    const { path, keys } = indexAndKeys(args);
    const options = { ...flags, ...listeners(), keys };
    return withIndexFile(path, options, (file) => printAnswers(file, options));
  });
}
