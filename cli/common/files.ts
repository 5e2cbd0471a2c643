// Finds the files that the commands name, and writes those that they make.

import { readdirSync } from "node:fs";
import { InputError } from "../../lib/errors.ts";
import { IndexFile } from "../../lib/file/index_file.ts";
import { attempt } from "../../lib/host/file_system.ts";
import { kindOfCell } from "../../lib/input/spelling/spellings.ts";
import { identityOf, isIndexFile, type Output, writeOutput } from "../../lib/jobs/common/paths.ts";
import { listeners, printBytes } from "./terminal.ts";

export { refuseToOverwrite } from "../../lib/jobs/common/paths.ts";

export const INDEX_ENDING = ".carmi";
/** As the name of a file: standard input, or standard output. */
export const STANDARD = "-";

function indexesHere(): string[] {
  return attempt("list the current folder", () => readdirSync("."))
    .filter((name) => name.endsWith(INDEX_ENDING) && identityOf(name)).sort();
}

/** The given path, or else the only index in the current folder. */
export function findIndex(given?: string): string {
  if (given !== undefined) return given;
  const names = indexesHere();
  if (names.length === 1) return names[0];
  throw new InputError(
    names.length === 0
      ? `there is no ${INDEX_ENDING} file in this folder.\nName an index, or make one with carmi build FILE.`
      : `there are several indexes in this folder: ${names.join(", ")}.\nName the one to use.`,
  );
}

function isOnlyIndexOfText(): boolean {
  const names = indexesHere();
  if (names.length !== 1) return false;
  const file = IndexFile.open(names[0]);
  file.close();
  return file.table.origin.spelling === "text";
}

/** A key of text may well look like a path, or be the name of a file. */
function namesIndex(argument: string): boolean {
  if (argument.endsWith(INDEX_ENDING)) return true;
  if (kindOfCell(argument.trim())) return false;
  if (isIndexFile(argument)) return true;
  const looksLikePath = identityOf(argument) !== undefined || /^\D*[/\\]/.test(argument);
  return looksLikePath && !isOnlyIndexOfText();
}

/** Parts the arguments "[INDEX] [KEY...]". */
export function indexAndKeys(args: string[]): { path: string; keys: string[] } {
  if (args.length === 0 || !namesIndex(args[0])) return { path: findIndex(), keys: args };
  return { path: args[0], keys: args.slice(1) };
}

/** Parts the arguments "[INDEX] FILE...". */
export function indexAndFiles(args: string[]): { path: string; files: string[] } {
  const [first, ...rest] = args;
  const isIndex = first?.endsWith(INDEX_ENDING) || (rest.length > 0 && isIndexFile(first));
  const files = isIndex ? rest : args;
  if (files.length === 0) throw new InputError('name the file to read, or "-" for standard input');
  return { path: findIndex(isIndex ? first : undefined), files };
}

export function outputOf(path: string): Output {
  return path === STANDARD ? printBytes : path;
}

export function writeParts(
  path: string,
  produce: Parameters<typeof writeOutput>[1],
): Promise<void> {
  return writeOutput(outputOf(path), produce, listeners());
}

export function writeText(path: string, text: string): Promise<void> {
  return writeParts(path, () => [new TextEncoder().encode(text)]);
}
