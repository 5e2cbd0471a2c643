// All that the commands print. Results go to standard output, and everything else to standard error.

import { writeSync } from "node:fs";
import process from "node:process";
import { isatty } from "node:tty";
import { errorCode, fileError } from "../../lib/host/file_system.ts";
import type { Listeners } from "../../lib/jobs/common/options.ts";
import { harmless, harmlessLines, jsonText } from "../../lib/jobs/text/cells.ts";

export { harmless };

const STDOUT = 1;
const STDERR = 2;
const BUFFERED_CHARACTERS = 65536;
const PROGRESS_MS = 100;

const encoder = new TextEncoder();
let pending = "";
/** The length of the progress on show. */
let progressLength = 0;
let progressAt = performance.now();
let printsToTerminal: boolean | undefined;

export function isTerminal(): boolean {
  return printsToTerminal ??= isatty(STDOUT);
}

function write(stream: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(stream, bytes, done);
    } catch (error) {
      if (errorCode(error) === "EAGAIN") {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1); // The reader is behind.
      } else if (stream === STDERR) {
        return;
      } else if (errorCode(error) === "EPIPE") {
        process.exit(0);
      } else {
        throw fileError("write the output", error);
      }
    }
  }
}

/** With spaces, not an escape code, so that any terminal can do it. */
function clearProgress(): void {
  if (progressLength > 0) write(STDERR, encoder.encode(`\r${" ".repeat(progressLength)}\r`));
  progressLength = 0;
}

export function flush(): void {
  const text = pending;
  pending = "";
  clearProgress();
  write(STDOUT, encoder.encode(text));
}

export function printBytes(bytes: Uint8Array): void {
  if (pending !== "" || (progressLength > 0 && isTerminal())) flush();
  write(STDOUT, bytes);
}

/** Whole lines of CSV. A pipe or a file gets the cells as they are, and a terminal gets them harmless. */
export function printCsv(lines: Uint8Array): void {
  if (!isTerminal()) return printBytes(lines);
  printBytes(encoder.encode(harmlessLines(new TextDecoder().decode(lines))));
}

/** A line of results. Text from a file must have been made harmless. */
export function print(line = ""): void {
  pending += `${line}\n`;
  if (pending.length >= BUFFERED_CHARACTERS) flush();
}

export function printJson(value: unknown): void {
  print(jsonText(value));
}

export function note(message: string): void {
  flush();
  write(STDERR, encoder.encode(`${harmlessLines(message)}\n`));
}

export function warn(message: string): void {
  note(`carmi: warning: ${message}.`);
}

/** Says how far some work is, on a terminal only. The next output wipes it. */
export function showProgress(text: string): void {
  if (performance.now() - progressAt < PROGRESS_MS) return;
  progressAt = performance.now();
  if (!isatty(STDERR)) return;
  write(STDERR, encoder.encode(`\r${text.padEnd(progressLength)}`));
  progressLength = Math.max(progressLength, text.length);
}

function showShare(done: number, stage: string): void {
  showProgress(`${stage} ${Math.floor(100 * done)}%`);
}

export function progress(stage: string): ((done: number) => void) | undefined {
  return isatty(STDERR) ? (done) => showShare(done, stage) : undefined;
}

/** Makes a job report here. */
export function listeners(): Listeners {
  return {
    onWarning: warn,
    onProgress: isatty(STDERR) ? showShare : undefined,
    onWait: (path) => note(`Waiting for another process that is changing ${path}.`),
  };
}
