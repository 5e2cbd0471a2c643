// The files that jobs read and write.

import { statSync } from "node:fs";
import { join } from "node:path";
import { describe, InputError } from "../../errors.ts";
import { IndexFile } from "../../file/index_file.ts";
import { PREFIX_BYTES, resemblesIndex } from "../../file/pages.ts";
import { type Chunks, replaceFile, type ReplaceOptions } from "../../file/replace_file.ts";
import { attempt } from "../../host/file_system.ts";
import { dataFilesIn } from "../../host/folders.ts";
import { hostFiles, pathOf } from "../../host/host.ts";
import { type ByteSource, openSource } from "../../host/streams.ts";
import type { Listeners, RamOptions } from "./options.ts";
import { ramOf } from "./room.ts";

export type Path = string | URL;

/** A file to replace all at once, or a function that takes the bytes piece by piece. */
export type Output = Path | ((bytes: Uint8Array) => unknown);

type Parts = Chunks | undefined;

export function checkPath(path: Path, role: string): string {
  if (path === "") throw new InputError(`${role} has an empty name`);
  if (typeof path === "string" || path instanceof URL) return pathOf(path);
  throw new TypeError(`${role} must be a path or a file URL, not ${describe(path)}`);
}

export function checkPaths(paths: Path | readonly Path[]): string[] {
  const list: Path[] = Array.isArray(paths) ? paths : [paths];
  if (list.length === 0) throw new RangeError("give at least one file to read");
  return list.map((path) => checkPath(path, "a file to read"));
}

/** Opens each file only when its turn comes. */
export function* sourcesOf(paths: string[]): Generator<ByteSource> {
  for (const path of paths) yield openSource(path);
}

/** The same for all names of one regular file, and undefined for anything else. */
export function identityOf(path: string): string | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a regular file begins as an index does. */
export function isIndexFile(path: string): boolean {
  if (!identityOf(path)) return false;
  const file = attempt(`read ${path}`, () => hostFiles().open(path));
  try {
    const start = new Uint8Array(PREFIX_BYTES);
    return resemblesIndex(start.subarray(0, file.read(start, 0)));
  } finally {
    file.close();
  }
}

export function refuseToOverwrite(output: Output, ...inputs: (string | undefined)[]): void {
  if (typeof output === "function") return;
  const path = checkPath(output, "the output");
  const identity = identityOf(path);
  if (!identity) return;
  const input = inputs.filter((input) => input !== undefined)
    .flatMap((input) => dataFilesIn(input)?.map((file) => join(input, file)) ?? input)
    .find((input) => identityOf(input) === identity);
  if (input) throw new InputError(`cannot write ${path}: that would replace the input ${input}`);
}

/** Writes what `produce` gives, if anything. For a file, it is called once no other writer has it. */
export async function writeOutput(
  output: Output,
  produce: () => Parts | Promise<Parts>,
  { onWait }: Listeners,
  { durable, prepare }: Pick<ReplaceOptions, "durable" | "prepare"> = {},
): Promise<void> {
  if (typeof output === "function") {
    await prepare?.();
    // A copy, since the memory behind a part is used again.
    for await (const part of await produce() ?? []) await output(part.slice());
    return;
  }
  const path = checkPath(output, "the output");
  await replaceFile(path, produce, { durable, prepare, onWait: () => onWait?.(path) });
}

/** Opens an index to be read page by page. */
export function openIndexFile(index: Path, options: Listeners & RamOptions): IndexFile {
  const path = checkPath(index, "the index");
  const file = IndexFile.open(path, undefined, ramOf(options));
  if (file.migratedFrom === undefined) return file;
  file.close(); // It has been read whole.
  options.onWarning?.(
    `${path} has format version ${file.migratedFrom}, so each command builds it anew as it ` +
      "opens. carmi upgrade does that once and for all",
  );
  return file;
}

export async function withIndexFile<T>(
  index: Path,
  options: Listeners & RamOptions,
  use: (file: IndexFile) => T | Promise<T>,
): Promise<T> {
  const file = openIndexFile(index, options);
  try {
    return await use(file);
  } finally {
    file.close();
  }
}
