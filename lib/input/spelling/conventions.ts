// The two things that files write in either of two ways: the decimal mark, and the order of the
// day and the month.

import { describe } from "../../errors.ts";
import type { Fault } from "../source/options.ts";
import { type DateOrder, isDotted, parseInstant } from "./dates.ts";
import { type DecimalMark, parseDecimal } from "./numbers.ts";

export const MARKS = [".", ","] as const;
export const ORDERS = ["dmy", "mdy"] as const;

/** The one way in which some cell can only be read, if no cell can only be read in the other. */
function wayShown<Way>(
  cells: string[],
  [one, other]: readonly [Way, Way],
  read: (cell: string, way: Way) => unknown,
): Way | undefined {
  const showsOne = cells.some((cell) => read(cell, one) && !read(cell, other));
  const showsOther = cells.some((cell) => read(cell, other) && !read(cell, one));
  if (showsOne === showsOther) return undefined;
  return showsOne ? one : other;
}

export function markShown(cells: string[]): DecimalMark | undefined {
  const numbers = cells.filter((cell) => /^-?\d+[.,]\d+$/.test(cell));
  return wayShown(numbers, MARKS, parseDecimal);
}

export function orderShown(cells: string[]): DateOrder | undefined {
  return wayShown(cells, ORDERS, parseInstant);
}

/**
 * The order of a date such as 01.02.2024, or undefined if it may be either. An index that has the
 * month first does not know whether its dates had dots, and other people's may have the day first.
 */
export function dottedOrder(given?: DateOrder, remembered?: DateOrder): DateOrder | undefined {
  return given ?? (remembered === "mdy" ? undefined : "dmy");
}

export function doubtfulMarkFault(text: string): Fault {
  return {
    cause: `${describe(text)} may have a decimal mark or a thousands mark`,
    advice: 'Use --decimal "." or --decimal ","',
  };
}

export function doubtfulOrderFault(text: string): Fault {
  return {
    cause: `${describe(text)} may have the day or the month first`,
    advice: "Use --date-order dmy or --date-order mdy",
  };
}

export function otherMarkFault(text: string, mark: DecimalMark): Fault {
  return { cause: `${describe(text)} is not a number with "${mark}" as its decimal mark` };
}

export function otherOrderFault(text: string, order: DateOrder): Fault {
  const first = order === "dmy" ? "day" : "month";
  const cause = `${describe(text)} is not a date with the ${first} first`;
  // No other row can show that dates with dots have the month first.
  return { cause, advice: order === "dmy" && isDotted(text) ? "Use --date-order mdy" : undefined };
}
