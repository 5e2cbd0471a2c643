import { InputError } from "../../lib/errors.ts";
import { type JoinOptions, type JoinSummary, joinTable } from "../../lib/jobs/join.ts";
import type { Command } from "../common/commander.ts";
import { findIndex, indexAndFiles, STANDARD } from "../common/files.ts";
import { counted, grouped } from "../common/format.ts";
import {
  addCommand,
  parseColumns,
  threadsOption,
  withInputFlags,
  withRamFlags,
} from "../common/options.ts";
import { formulaOption, withNearestFlags } from "../common/query_flags.ts";
import { listeners, note, printCsv, showProgress } from "../common/terminal.ts";

function taken({ all, floor, nearest }: JoinOptions): string {
  if (all) return "a line for each";
  if (nearest) return "one of them. With --all, a row gets a line for each";
  return `the ${floor ? "last" : "first"}. With --all, a row gets a line for each`;
}

function printSummary(summary: JoinSummary, flags: JoinOptions): void {
  const { rows, matched, severalMatches, unreadable, firstUnreadable, keyColumn } = summary;
  const column = `column ${JSON.stringify(keyColumn)}`;
  const outcome = `${grouped(matched)} matched, ${grouped(rows - matched)} without a match`;
  note(`Joined ${counted(rows, "row")} by ${column}: ${outcome}.`);
  if (severalMatches > 0) {
    note(`${counted(severalMatches, "row")} had several matches, and got ${taken(flags)}.`);
  }
  if (unreadable === 0) return;
  const these = counted(unreadable, "row has", "rows have");
  note(`${these} an empty or unreadable key. The first is in ${firstUnreadable}.`);
  if (unreadable < rows) return;
  note("Use --key to choose another column, or --delimiter if the table is misread.");
}

/** The share of the table is known only for a file. */
function progressListeners(): Pick<JoinOptions, "onProgress" | "onRows"> {
  let share = "";
  return {
    onProgress: (done) => share = `, ${Math.floor(100 * done)}%`,
    onRows: (rows) => showProgress(`Joining: ${counted(rows, "row")}${share}`),
  };
}

async function join(args: string[], flags: JoinOptions & { output?: string }): Promise<void> {
  if (args.length > 2) throw new InputError("join takes one table at a time");
  const { path, files } = args.length === 2
    ? { path: findIndex(args[0]), files: [args[1]] }
    : indexAndFiles(args);
  const { output = STANDARD } = flags;
  const options = { ...flags, ...listeners(), ...progressListeners() };
  const summary = await joinTable(path, files[0], output === STANDARD ? printCsv : output, options);
  printSummary(summary, flags);
}

export function addJoin(program: Command): void {
  const command = addCommand(
    program,
    "join [files...]",
    "write a table as CSV, with the matching entry added to each row",
    "carmi join countries.carmi access.csv --key ip -o located.csv",
    "carmi join rates.carmi trades.csv --key traded_at --floor --within 3d",
    "carmi join genes.carmi positions.tsv --by chrom --key pos --all --matched",
    "tail -f access.log | carmi join - --delimiter space",
  ).usage("[options] [index] <file>");
  withNearestFlags(command)
    .option(
      "-o, --output <file>",
      "write to this file, which is replaced only once the join is complete",
    )
    .option("--matched", "write only the rows that have a match")
    .option("--unmatched", "write only the rows that have none, with no cells added")
    .option(
      "--columns <columns>",
      "add only these cells of the match, such as name,price",
      parseColumns,
    )
    .option("--json", "write a line of JSON for each row")
    .option("--typed", "with --json, keep the fields of a JSON table as they were written")
    .addOption(formulaOption())
    .addOption(threadsOption());
  withInputFlags(withRamFlags(command), { values: false }).action(join);
}
