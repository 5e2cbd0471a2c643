// What all jobs take: the commands' flags as options, and listeners in place of a terminal.

import { describe } from "../errors.ts";
import { delimiterOf } from "../input/source/flag_values.ts";
import type { InputOptions } from "../input/source/options.ts";

/** A job never prints. It tells these, all of which are optional. */
export interface Listeners {
  /** Told how a file was read, where that may not be what was meant. */
  onWarning?: (warning: string) => void;
  /** Called now and then with the share that is done of a stage, such as "Reading". */
  onProgress?: (done: number, stage: string) => void;
  /** Called once if the job has to wait for another process that is writing this file. */
  onWait?: (path: string) => void;
}

/** A header name, or a number from 1. */
export type Column = string | number;

/** How to read a file. Each is a flag of the commands, and is detected if left out. */
export interface ReadOptions
  extends
    Listeners,
    Omit<InputOptions, "key" | "value" | "end" | "deletes" | "live" | "onProgress"> {
  key?: Column;
  value?: Column;
  end?: Column;
}

function columnText(column: Column | undefined): string | undefined {
  return column === undefined ? undefined : String(column);
}

function checkDelimiter(given: string | undefined): string | undefined {
  const delimiter = given === undefined ? undefined : delimiterOf(given);
  if (given === undefined || delimiter) return delimiter;
  throw new RangeError(
    `delimiter must be one character, or tab, space or none, not ${describe(given)}`,
  );
}

export function progressOf(
  { onProgress }: Listeners,
  stage: string,
): ((done: number) => void) | undefined {
  return onProgress && ((done) => onProgress(done, stage));
}

export function inputOptions(options: ReadOptions, stage = "Reading"): InputOptions {
  return {
    ...options,
    key: columnText(options.key),
    value: columnText(options.value),
    end: columnText(options.end),
    delimiter: checkDelimiter(options.delimiter),
    onProgress: progressOf(options, stage),
  };
}
