// What the suites of whole jobs share: their files, and the timing of a process that writes one.

import { createReadStream } from "node:fs";
import { crc32 } from "node:zlib";
import { replaceFile } from "../../lib/file/replace_file.ts";
import { denoCommand, run, type Usage } from "./processes.ts";
import { times } from "./tables.ts";
import { type Target, verdict } from "./targets.ts";

const NEWLINE = 10;
const ROWS_PER_PART = 100_000;

export function ratioText(ratio: number, target: Target): string {
  return `${times(ratio)} ${verdict(ratio, target)}`;
}

export function writeLines(
  path: string,
  header: string,
  rows: number,
  line: (row: number) => string,
) {
  const encoder = new TextEncoder();
  return replaceFile(path, function* () {
    yield encoder.encode(`${header}\n`);
    for (let from = 0; from < rows; from += ROWS_PER_PART) {
      const length = Math.min(ROWS_PER_PART, rows - from);
      yield encoder.encode(Array.from({ length }, (_, i) => `${line(from + i)}\n`).join(""));
    }
  });
}

export async function linesOf(path: string): Promise<string[]> {
  return (await Deno.readTextFile(path)).split("\n").slice(0, -1);
}

/** Times a program of the project, with its output going to a file. A miss is exit code 1. */
export function job(output: string, file: string, ...args: string[]): () => Promise<Usage> {
  return timing(output, denoCommand(["--no-lock"], file, ...args));
}

export function timing(output: string, command: string[]): () => Promise<Usage> {
  return async () => {
    await Deno.remove(output).catch(() => {});
    const start = performance.now();
    await run(["sh", "-c", '"$@" > "$0" || [ $? = 1 ]', output, ...command]);
    return { ns: (performance.now() - start) * 1e6, peakBytes: NaN, output };
  };
}

/** For files that are too large to compare as strings. */
export async function digestOf(path: string): Promise<{ checksum: number; lines: number }> {
  let checksum = 0;
  let lines = 0;
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 22 })) {
    checksum = crc32(chunk, checksum);
    for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, at + 1)) lines++;
  }
  return { checksum, lines };
}
