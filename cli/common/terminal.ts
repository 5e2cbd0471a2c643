// All that the commands print. Results go to standard output, and everything else to standard error.

import { writeSync } from "node:fs";
import process from "node:process";
import { isatty } from "node:tty";
import { errorCode, fileError } from "../../lib/host/file_system.ts";

const STDOUT = 1;
const STDERR = 2;
const BUFFERED_CHARACTERS = 65536;
const PROGRESS_MS = 100;
const CLEAR_LINE = "\r\x1b[K";
/** Control characters, and those that reorder a line or break it. */
// deno-lint-ignore no-control-regex
const UNSAFE = /[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\t": "\\t", "\r": "\\r" };

const encoder = new TextEncoder();
let pending = "";
let showsProgress = false;

export function isTerminal(): boolean {
  return isatty(STDOUT);
}

/** Text from a file, with nothing in it that a terminal would act on. The escapes are JSON's. */
export function harmless(text: string): string {
  return text.replace(
    UNSAFE,
    (character) =>
      SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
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

function clearProgress(): void {
  if (showsProgress) write(STDERR, encoder.encode(CLEAR_LINE));
  showsProgress = false;
}

export function flush(): void {
  const text = pending;
  pending = "";
  clearProgress();
  write(STDOUT, encoder.encode(text));
}

export function printBytes(bytes: Uint8Array): void {
  flush();
  write(STDOUT, bytes);
}

/** A line of results. Text from a file must have been made harmless. */
export function print(line = ""): void {
  pending += `${line}\n`;
  if (pending.length >= BUFFERED_CHARACTERS) flush();
}

export function printJson(value: unknown): void {
  print(harmless(JSON.stringify(value)));
}

export function note(message: string): void {
  flush();
  write(STDERR, encoder.encode(`${message.split("\n").map(harmless).join("\n")}\n`));
}

export function warn(message: string): void {
  note(`carmi: warning: ${message}.`);
}

/** Shows how far some work is, on a terminal only. The next output wipes it. */
export function progress(label: string): ((done: number) => void) | undefined {
  if (!isatty(STDERR)) return undefined;
  let shownAt = performance.now();
  return (done) => {
    if (performance.now() - shownAt < PROGRESS_MS) return;
    shownAt = performance.now();
    showsProgress = true;
    write(STDERR, encoder.encode(`${CLEAR_LINE}${label} ${Math.floor(100 * done)}%`));
  };
}
