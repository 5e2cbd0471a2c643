// Flags that several commands share, and the parsers of their values.

import type { BuildOptions } from "../../lib/tree/settings.ts";
import { NO_DELIMITER } from "../../lib/input/table/delimiter.ts";
import { FORMATS, type InputOptions } from "../../lib/input/source/options.ts";
import { NUMBER_TYPES } from "../../lib/keys/types.ts";
import { type Command, InvalidArgumentError, Option } from "./commander.ts";

const NUMBER = String.raw`(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)`;
const PREFIXES = "kmgt";
const DELIMITER_WORDS: Record<string, string> = {
  tab: "\t",
  "\\t": "\t",
  comma: ",",
  semicolon: ";",
  pipe: "|",
  space: " ",
  none: NO_DELIMITER,
};

export function parseNonNegative(text: string): number {
  const value = new RegExp(`^${NUMBER}$`, "i").test(text.trim()) ? Number(text) : NaN;
  if (Number.isFinite(value)) return value;
  throw new InvalidArgumentError("It must be a number, 0 or more.");
}

function scaled(text: string, unit: string): number {
  const match = new RegExp(`^${NUMBER}\\s*(?:([${PREFIXES}])(i?))?${unit}$`, "i").exec(
    text.trim().replace(/[_,](?=\d{3})/g, ""),
  );
  const power = match?.[2] ? PREFIXES.indexOf(match[2].toLowerCase()) + 1 : 0;
  return match
    ? Number((Number(match[1]) * (match[3] ? 1024 : 1000) ** power).toPrecision(15))
    : NaN;
}

export function parseCount(text: string): number {
  const count = scaled(text, "");
  if (Number.isSafeInteger(count)) return count;
  throw new InvalidArgumentError("It must be a whole number, 0 or more, such as 5000 or 16M.");
}

export function parseSize(text: string): number {
  const bytes = Math.floor(scaled(text, "b?"));
  if (Number.isFinite(bytes)) return bytes;
  throw new InvalidArgumentError("It must be a size, such as 500MB or 2GiB.");
}

function parseDelimiter(text: string): string {
  const delimiter = Object.hasOwn(DELIMITER_WORDS, text) ? DELIMITER_WORDS[text] : text;
  if (delimiter.length === 1 && !/["\r\n]/.test(delimiter)) return delimiter;
  throw new InvalidArgumentError("It must be one character, or tab, space or none.");
}

/** A flag's value as it can be typed again. */
export function delimiterWord(value: string): string {
  return value === "\t" ? "tab" : value === NO_DELIMITER ? "none" : value;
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

export function typeOption(description: string): Option {
  return new Option("--type <type>", description).choices(NUMBER_TYPES);
}

/** How numbers and dates are written, in a file or in the arguments. */
export function withSpellingFlags(command: Command): Command {
  return command
    .addOption(new Option("--decimal <mark>", "the decimal mark").choices([".", ","]))
    .addOption(
      new Option("--date-order <order>", "how to read 01/02/2024").choices(["dmy", "mdy"]),
    );
}

export function withInputFlags(command: Command, { values }: { values: boolean }): Command {
  command.optionsGroup("Reading the file (all are detected if left out):")
    .option("--key <column>", "the key's column: a header name, or a number from 1");
  if (values) command.option("--value <column>", "store this column's number instead of the row");
  return withSpellingFlags(command)
    .addOption(typeOption("the type of the keys"))
    .addOption(new Option("--format <format>", "raw is a headerless array").choices(FORMATS))
    .option("--delimiter <character>", "or tab, space or none", parseDelimiter)
    .option("--header-line <line>", "the header's line, or 0 for none", parseCount)
    .option("--no-quotes", "read quotes as ordinary characters")
    .option("--encoding <name>", "such as utf-8, utf-16le or shift_jis")
    .option("--skip-invalid", "leave bad rows out, and count them");
}

export interface ConstructionFlags
  extends InputOptions, Omit<BuildOptions, "costs" | "onProgress"> {
  costs?: string;
  workload?: string;
  external?: boolean;
}

export function withConstructionFlags(command: Command): Command {
  command
    .option("--costs <file>", 'a cost table, or "paper" (default: the saved profile)')
    .option(
      "--workload <file>",
      'past reads and expected inserts: rows of "read,KEY" and "insert,KEY"',
    )
    .option("--external", "the compact form: a small tree over the sorted keys");
  return withInputFlags(command, { values: true }).optionsGroup("The construction's parameters:")
    .option("--block-bytes <bytes>", "128, 256 or 512", parseCount)
    .option("--leaf-capacity <entries>", "the most entries in a leaf", parseCount)
    .option("--leaf-threshold <entries>", "up to this many become a leaf at once", parseCount)
    .option(
      "--dp-threshold <entries>",
      "up to this many are planned exactly, more greedily",
      parseCount,
    )
    .option("--split-fanout <leaves>", "the leaves that a split makes", parseCount)
    .option(
      "--growth <share>",
      "the growth to leave room for; 0 for data that stays",
      parseNonNegative,
    )
    .option("--partition-entries <entries>", "the entries at which a partition divides", parseCount)
    .option("--no-prefetch", "never predict blocks");
}
