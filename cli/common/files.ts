// Finds, opens and replaces the files that the commands name.

import { readdirSync, statSync } from "node:fs";
import { InputError } from "../../lib/errors.ts";
import { attempt } from "../../lib/host/file_system.ts";
import { kindOfCell } from "../../lib/input/spelling/spellings.ts";
import { IndexFile } from "../../lib/file/index_file.ts";
import { fileParts } from "../../lib/file/manifest.ts";
import { replaceFile } from "../../lib/file/replace_file.ts";
import type { Store } from "../../lib/index/store/store.ts";
import { note } from "./terminal.ts";

export const INDEX_ENDING = ".carmi";

function identityOf(path: string): string | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** The given path, or else the only index in the current folder. */
export function findIndex(given?: string): string {
  if (given !== undefined) return given;
  const names = attempt("list the current folder", () => readdirSync("."))
    .filter((name) => name.endsWith(INDEX_ENDING) && identityOf(name)).sort();
  if (names.length === 1) return names[0];
  throw new InputError(
    names.length === 0
      ? `there is no ${INDEX_ENDING} file in this folder.\nName an index, or make one with carmi build FILE.`
      : `there are several indexes in this folder: ${names.join(", ")}.\nName the one to use.`,
  );
}

/** Parts the arguments "[INDEX] [KEY...]". */
export function indexAndKeys([first, ...rest]: string[]): { path: string; keys: string[] } {
  if (first === undefined) return { path: findIndex(), keys: [] };
  const isPath = first.endsWith(INDEX_ENDING) ||
    (!kindOfCell(first.trim()) && (identityOf(first) || /^\D*[/\\]/.test(first)));
  return isPath ? { path: first, keys: rest } : { path: findIndex(), keys: [first, ...rest] };
}

export function refuseToOverwrite(output: string, ...inputs: (string | undefined)[]): void {
  const input = inputs.find((input) =>
    input && identityOf(input) && identityOf(input) === identityOf(output)
  );
  if (input) throw new InputError(`cannot write ${output}: that would replace the input ${input}`);
}

/** Opens an index to be read page by page. */
export async function withIndex<T>(
  path: string,
  use: (file: IndexFile) => T | Promise<T>,
): Promise<T> {
  const file = IndexFile.open(path);
  try {
    return await use(file);
  } finally {
    file.close();
  }
}

export function writeParts(
  path: string,
  produce: Parameters<typeof replaceFile>[1],
): Promise<void> {
  return replaceFile(path, produce, {
    onWait: () => note(`Waiting for another process that is changing ${path}.`),
  });
}

export function writeText(path: string, text: string): Promise<void> {
  return writeParts(path, () => [new TextEncoder().encode(text)]);
}

/** Loads an index and saves what `change` makes of it, with no other writer in between. */
export function changeIndex(
  path: string,
  change: (store: Store) => Promise<Store | undefined>,
): Promise<void> {
  IndexFile.open(path).close(); // A missing index is a fault of reading, not of writing.
  return writeParts(path, async () => {
    const changed = await change(IndexFile.read(path));
    return changed && fileParts(changed);
  });
}
