// Keys to and from the text that a user types and reads.

import { describe, InputError } from "../../errors.ts";
import { exactKey } from "../../keys/ordinals.ts";
import { isBig, type NumberType, type Scalar } from "../../keys/types.ts";
import type { Spelling } from "../../index/store/origin.ts";
import { formatInstant, nanosecondsOf, parseInstant } from "./dates.ts";
import {
  formatIpv4,
  integerBounds,
  nearestDouble,
  parseDecimal,
  parseIpv4,
  plainInteger,
  survivesAsDouble,
  valueOf,
} from "./numbers.ts";
import type { InputOptions } from "../source/options.ts";

/** The nanoseconds in one step of a time key. */
export const TIME_UNITS: Partial<Record<Spelling, bigint>> = {
  "date": 1_000_000n,
  "time-ms": 1_000_000n,
  "time-us": 1_000n,
  "time-ns": 1n,
};

/** What a cell holds. The unit of times is only known after the last row. */
export type Kind = "number" | "ipv4" | "time";

export const KIND_NAMES: Record<Kind, string> = {
  number: "a number",
  ipv4: "an IPv4 address",
  time: "a date or time",
};

export function kindOfSpelling(spelling: Spelling): Kind {
  return spelling === "number" || spelling === "ipv4" ? spelling : "time";
}

/** 1.000.000.000 is a number, but 192.168.100.200 an address. */
export function kindOfCell(text: string): Kind | undefined {
  const isNumber = plainInteger(text) >= 0 || parseDecimal(text, ".") || parseDecimal(text, ",");
  if (parseIpv4(text) !== undefined && !(isNumber && /\.0/.test(text))) return "ipv4";
  if (isNumber) return "number";
  return parseInstant(text, "dmy") ?? parseInstant(text, "mdy") ? "time" : undefined;
}

/** What an index's keys are, and how they are written. */
export interface KeyStyle {
  type: NumberType;
  spelling: Spelling;
}

/** A query that need not be a key of the type. The keys at or below it are those at or below `floor`. */
export interface Query {
  text: string;
  /** The key that it equals, if any does. */
  key?: Scalar;
  floor: Scalar;
  ceiling: Scalar;
}

type Conventions = Pick<InputOptions, "decimal" | "dateOrder">;

function timeBounds(
  text: string,
  unit: bigint,
  { dateOrder }: Conventions,
): [Scalar, Scalar] | undefined {
  const [one, other] = [
    parseInstant(text, dateOrder ?? "dmy"),
    parseInstant(text, dateOrder ?? "mdy"),
  ];
  if (one && other && one.ms !== other.ms) {
    throw new InputError(
      `${
        describe(text)
      } may have the day or the month first.\nWrite it as YYYY-MM-DD, or use --date-order.`,
    );
  }
  const instant = one ?? other;
  if (!instant) return undefined;
  const ns = nanosecondsOf(instant);
  const rest = (ns % unit + unit) % unit;
  const floor = (ns - rest) / unit;
  return [floor, rest === 0n ? floor : floor + 1n];
}

function numberBounds(
  text: string,
  style: KeyStyle,
  { decimal: mark }: Conventions,
): [Scalar, Scalar] | undefined {
  const plain = plainInteger(text);
  if (plain >= 0) return [plain, plain];
  const decimal = parseDecimal(text, mark ?? ".") ?? parseDecimal(text, mark ?? ",");
  const address = style.spelling === "ipv4" || !decimal || (!mark && kindOfCell(text) === "ipv4")
    ? parseIpv4(text)
    : undefined;
  if (address !== undefined) return [address, address];
  if (!decimal) return undefined;
  if (style.type !== "f64") return integerBounds(decimal);
  const value = valueOf(decimal);
  const isExact = typeof value === "bigint" && !decimal.isScientific && !survivesAsDouble(value);
  return isExact ? [value, value] : [nearestDouble(decimal), nearestDouble(decimal)];
}

/** Numbers and addresses stand for each other. Throws if the text is not a key of this spelling. */
export function parseQuery(typed: string, style: KeyStyle, conventions: Conventions = {}): Query {
  const text = typed.trim();
  const unit = TIME_UNITS[style.spelling];
  const bounds = unit
    ? timeBounds(text, unit, conventions)
    : numberBounds(text, style, conventions);
  if (!bounds) {
    throw new InputError(`${describe(text)} is not ${KIND_NAMES[kindOfSpelling(style.spelling)]}`);
  }
  const [floor, ceiling] = bounds;
  return { text, key: floor === ceiling ? exactKey(floor, style.type) : undefined, floor, ceiling };
}

/** A query that came as a number. */
export function queryOf(value: Scalar, style: KeyStyle): Query {
  const key = exactKey(value, style.type);
  return {
    text: key === undefined ? String(value) : formatKey(key, style),
    key,
    floor: value,
    ceiling: value,
  };
}

export function formatKey(key: Scalar, { type, spelling }: KeyStyle): string {
  if (spelling === "ipv4" && exactKey(key, "u32") !== undefined) return formatIpv4(Number(key));
  const unit = isBig(type) && TIME_UNITS[spelling];
  return (unit && formatInstant((key as bigint) * unit, spelling === "date")) || String(key);
}
