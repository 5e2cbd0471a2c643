// Flags that several commands share, and the parsers of their values.

import { countOf, delimiterOf, nonNegativeOf, sizeOf } from "../../lib/input/source/flag_values.ts";
import { FORMATS, type InputOptions, TIME_UNIT_NAMES } from "../../lib/input/source/options.ts";
import { MAX_THREADS, type ThreadOptions } from "../../lib/host/crew.ts";
import { LEAST_RAM_BYTES } from "../../lib/host/ram.ts";
import { KEY_TYPES } from "../../lib/keys/traits.ts";
import { NUMBER_TYPES } from "../../lib/keys/types.ts";
import type { BuildOptions } from "../../lib/tree/settings.ts";
import { type Command, InvalidArgumentError, Option } from "./commander.ts";

export { delimiterWord } from "../../lib/input/source/flag_values.ts";

/** A parser for the command line, which says what a bad value must be instead. */
function parser<T>(read: (text: string) => T | undefined, rule: string): (text: string) => T {
  return (text) => {
    const value = read(text);
    if (value === undefined) throw new InvalidArgumentError(`It must be ${rule}.`);
    return value;
  };
}

export const parseNonNegative = parser(nonNegativeOf, "a number, 0 or more");
export const parseCount = parser(countOf, "a whole number, 0 or more, such as 5000 or 16M");
export const parseSize = parser(sizeOf, "a size, such as 500MB or 2GiB");
const parseDelimiter = parser(delimiterOf, "one character, or tab, space or none");

function threadsOf(text: string): ThreadOptions["threads"] {
  if (text === "auto") return text;
  const count = countOf(text) ?? 0;
  return count >= 1 && count <= MAX_THREADS ? count : undefined;
}

export function threadsOption(): Option {
  return new Option("--threads <count>", "how many threads do the work")
    .argParser(parser(threadsOf, `a whole number from 1 to ${MAX_THREADS}, or auto`))
    .default("auto", "auto, the machine's cores if the input is large");
}

function ramOf(text: string): number | undefined {
  const bytes = sizeOf(text) ?? 0;
  return bytes >= LEAST_RAM_BYTES ? bytes : undefined;
}

/** A command that `spills` may keep on disk what does not fit. */
export function withRamFlags(command: Command, { spills = false } = {}): Command {
  command.option(
    "--ram <size>",
    "the most memory to use, such as 256MB (default: half of the machine's)",
    parser(ramOf, "a size of 64KiB or more, such as 256MB or 2GiB"),
  );
  return spills
    ? command.option(
      "--temp <folder>",
      "where to keep what memory does not hold (default: beside the index)",
    )
    : command;
}

/** For a flag that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function parseColumns(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((name) => name.trim())];
}

export function addCommand(
  program: Command,
  usage: string,
  description: string,
  ...examples: string[]
): Command {
  const lines = examples.map((example) => `  ${example}`).join("\n");
  return program.command(usage).description(description).addHelpText(
    "after",
    `\nExample:\n${lines}`,
  );
}

/** How numbers and dates are written, in a file or in the arguments. */
export function withSpellingFlags(command: Command): Command {
  return command
    .addOption(new Option("--decimal <mark>", "the decimal mark: 2.5 or 2,5").choices([".", ","]))
    .addOption(
      new Option("--date-order <order>", "whether 01/02/2024 has the day or the month first")
        .choices(["dmy", "mdy"]),
    );
}

export function withInputFlags(command: Command, { values }: { values: boolean }): Command {
  command.optionsGroup("Reading the file (its format and layout are detected if left out):")
    .option("--key <column>", "the key's column: a header name, or a number from 1")
    .option(
      "--by <column>",
      "a column that names the row's group; repeat it for several",
      repeated,
    );
  if (values) {
    command
      .option(
        "--end <column>",
        "make each row a range, from its key up to and including this column",
      )
      .option("--open-ends", "let a range whose end is empty have no bound")
      .option("--value <column>", "store this column's number instead of the row");
  }
  return withSpellingFlags(command)
    .addOption(new Option("--type <type>", "the type of the keys").choices(KEY_TYPES))
    .addOption(
      new Option(
        "--format <format>",
        "the file's format; sosd is a count and then binary keys, raw is only the keys",
      ).choices(FORMATS),
    )
    .option("--records <path>", "the array of rows inside a JSON document, such as data.items")
    .option(
      "--delimiter <character>",
      "what separates the cells: a character, or tab, space or none",
      parseDelimiter,
    )
    .option("--header-line <line>", "the header's line, or 0 for none", parseCount)
    .option("--quotes", "read quoted text as one cell, even if it looks like several rows")
    .option("--no-quotes", "read quotes as ordinary characters")
    .option("--backslash-escapes", 'read \\" in a quoted cell as a quote')
    .option("--encoding <name>", "the text's encoding, such as utf-8, utf-16le or shift_jis")
    .option("--skip-invalid", "leave out rows that cannot be read, and count them");
}

export interface ConstructionFlags
  extends InputOptions, Omit<BuildOptions, "costs" | "onProgress"> {
  costs?: string;
  workload?: string;
  external?: boolean;
  ram?: number;
}

export function withConstructionFlags(command: Command): Command {
  command
    .option(
      "--costs <file>",
      'a cost table from carmi profile, or "paper" for the CARMI paper\'s (default: the saved table)',
    )
    .option(
      "--workload <file>",
      'past reads and expected inserts: rows of "read,KEY" and "insert,KEY"',
    )
    .option("--external", "make a smaller index: a sorted array of keys under a small tree");
  return withInputFlags(command, { values: true })
    .option("--end-exclusive", "let a range stop just before its end, as in BED files")
    .option("--prefixes", "let a row cover all text that begins with its key; the longest wins")
    .option(
      "--columns <columns>",
      "store only these cells of each row, such as name,price",
      parseColumns,
    )
    .addOption(new Option("--value-type <type>", "the type of --value").choices(NUMBER_TYPES))
    .addOption(
      new Option(
        "--time-unit <unit>",
        "the precision of times; numbers with a fraction are then read as seconds since 1970",
      ).choices(TIME_UNIT_NAMES),
    )
    .optionsGroup("Shaping the tree (rarely needed):")
    .option("--block-bytes <bytes>", "the size of a block of entries: 128, 256 or 512", parseCount)
    .option("--leaf-capacity <entries>", "the most entries in a leaf", parseCount)
    .option(
      "--leaf-threshold <entries>",
      "make a leaf of up to this many entries without trying a subtree",
      parseCount,
    )
    .option(
      "--dp-threshold <entries>",
      "search for the best subtree for up to this many entries; estimate for more",
      parseCount,
    )
    .option("--split-fanout <leaves>", "how many leaves a full leaf splits into", parseCount)
    .option(
      "--growth <share>",
      "how much growth to leave room for: 0.2 is a fifth more entries, 0 is none",
      parseNonNegative,
    )
    .option(
      "--partition-entries <entries>",
      "divide a tree into separate trees at this many entries",
      parseCount,
    )
    .option("--no-prefetch", "always go through the leaves, without predicting a key's block");
}
