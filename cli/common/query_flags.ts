// The flags that choose entries and say how to print them.

import type { CsvOptions } from "../../lib/jobs/text/cells.ts";
import { type Command, Option } from "./commander.ts";
import { repeated } from "./options.ts";

export interface OutputFlags extends CsvOptions {
  csv?: boolean;
  json?: boolean;
}

function withGroupFlag(command: Command): Command {
  return command.option(
    "--in <group>",
    "the group, in an index built with --by: once for each of its columns",
    repeated,
  );
}

export function withNearestFlags(command: Command): Command {
  return withGroupFlag(command)
    .addOption(new Option("--floor", "take the nearest key at or below").conflicts("ceiling"))
    .option("--ceiling", "take the nearest key at or above")
    .option("--nearest", "take the closer of those two, or the floor if they tie")
    .option("--strict", "with --floor or --ceiling, never take an equal key")
    .option(
      "--all",
      "give a line for each match: all entries of the key, or all ranges that cover it",
    )
    .option("--within <distance>", "how far away that nearest key may be, such as 10, 500ms or 3d");
}

export function withBoundFlags(command: Command): Command {
  return withGroupFlag(command)
    .addOption(new Option("--gte <key>", "keys at or above this one").conflicts("gt"))
    .option("--gt <key>", "keys above this one")
    .addOption(new Option("--lte <key>", "keys at or below this one").conflicts("lt"))
    .option("--lt <key>", "keys below this one")
    .option("--prefix <text>", "keys of text that begin with this");
}

export function formulaOption(): Option {
  const meaning = "in CSV, put ' before each cell that a spreadsheet would run as a formula";
  return new Option("--escape-formulas", meaning).conflicts("json");
}

export function withCsvFlags(command: Command): Command {
  return command
    .addOption(
      new Option("--csv", "print CSV, with a header if the index has one").conflicts("json"),
    )
    .addOption(formulaOption());
}
