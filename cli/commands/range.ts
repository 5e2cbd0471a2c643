import type { ReadableTable } from "../../lib/index/table/readable_table.ts";
import { warnOfIdle } from "../../lib/input/read_queries.ts";
import {
  countIn,
  entriesIn,
  type IndexRangeOptions,
  spansWithin,
} from "../../lib/jobs/answers/bounds.ts";
import { Entries } from "../../lib/jobs/answers/entries.ts";
import type { RamOptions } from "../../lib/jobs/common/options.ts";
import { withIndexFile } from "../../lib/jobs/common/paths.ts";
import { lineFormat } from "../../lib/jobs/text/cells.ts";
import type { Command } from "../common/commander.ts";
import { findIndex } from "../common/files.ts";
import { addCommand, parseCount, withRamFlags, withSpellingFlags } from "../common/options.ts";
import { type OutputFlags, withBoundFlags, withCsvFlags } from "../common/query_flags.ts";
import { isTerminal, listeners, print, printJson } from "../common/terminal.ts";

interface RangeFlags extends IndexRangeOptions, OutputFlags, RamOptions {
  count?: boolean;
}

function printRange(table: ReadableTable, flags: RangeFlags): void {
  warnOfIdle({ ...flags, ...listeners() }, table);
  const entries = new Entries(table, { isListing: true });
  const spans = spansWithin(table, flags);
  const format = lineFormat({ ...flags, isForTerminal: isTerminal() });
  if (flags.count) return printJson(countIn(table, spans));
  if (flags.csv && table.origin.columns) print(format(entries.names));
  for (const hit of entriesIn(table, spans)) {
    if (flags.json) printJson(entries.show(hit));
    else print(format(entries.cellsOf(hit)));
  }
}

export function addRange(program: Command): void {
  const command = addCommand(
    program,
    "range [index]",
    "print the entries between two keys, in order",
    "carmi range --gte 2024-01-01 --lt 2024-02-01 --limit 10",
    "carmi range urls.carmi --prefix https://example.com/ --csv",
  );
  withBoundFlags(command)
    .option("--limit <entries>", "stop after this many", parseCount)
    .option("--reverse", "from the largest key down")
    .option("--count", "print only how many there are")
    .option("--json", "print a line of JSON for each entry");
  withSpellingFlags(withCsvFlags(withRamFlags(command))).action((
    given: string | undefined,
    flags: RangeFlags,
  ) =>
    withIndexFile(
      findIndex(given),
      { ...flags, ...listeners() },
      ({ table }) => printRange(table, flags),
    )
  );
}
