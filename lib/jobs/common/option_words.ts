// Errors are written for the command line, and name flags. A program is told of its options instead.

import { FileError, InputError, OutOfMemoryError } from "../../errors.ts";
import { FORMATS, TIME_UNIT_NAMES } from "../../input/source/options.ts";
import { ORDERS } from "../../input/spelling/conventions.ts";
import { KEY_TYPES } from "../../keys/traits.ts";

const WORDS = [
  ...FORMATS,
  ...KEY_TYPES,
  ...TIME_UNIT_NAMES,
  ...ORDERS,
  "tab|space|none|comma|semicolon|pipe|paper",
];
const QUOTED = String.raw`"(?:[^"\\\n]|\\.)*"`;
/** A user's text in quotes, or else a flag and perhaps its value. zstd's own --long= is none. */
const FLAG = new RegExp(
  String
    .raw`${QUOTED}|(?<!\S)--(no-)?([a-z]+(?:-[a-z]+)*)(?=[\s,.:]|$)(?: (\d+(?:\.\d+)?[kMG]B|\d+\b|"[^"\\\n]+"|(?:${
    WORDS.join("|")
  })\b)| FILE)?`,
  "g",
);

function optionFor(whole: string, no?: string, flag?: string, value?: string): string {
  if (!flag) return whole;
  const name = flag.replace(/-./g, (dash) => dash[1].toUpperCase());
  if (no) return `\`${name}: false\``;
  if (!value) return `\`${name}\``;
  return `\`${name}: ${/^(\d+$|")/.test(value) ? value : `"${value}"`}\``;
}

/** The same error: "--type text" has become `type: "text"`. */
function inOptionWords(error: unknown): unknown {
  const namesFlags = error instanceof InputError || error instanceof OutOfMemoryError ||
    error instanceof FileError;
  if (!namesFlags) return error;
  const { message, stack } = error;
  error.message = message.replace(FLAG, optionFor);
  error.stack = stack?.replace(message, () => error.message);
  return error;
}

/** A job as a program calls it. */
export function forPrograms<A extends unknown[], R>(
  job: (...args: A) => Promise<R>,
): (...args: A) => Promise<R> {
  return (...args) => job(...args).catch((error) => Promise.reject(inOptionWords(error)));
}

export function withOptionWords<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw inOptionWords(error);
  }
}
