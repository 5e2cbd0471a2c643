// The types of column that Parquet and Arrow share, and their values as text.

import { formatKey } from "../../../keys/print.ts";
import { NS_PER_MS } from "../../spelling/dates.ts";
import type { ColumnType } from "./records.ts";

export const NS_PER_DAY = 86_400_000_000_000n;
const SINGLE_DIGITS = { fewest: 6, most: 9 };

export const INTEGER: ColumnType = { text: String, number: "integer" };
export const TEXT: ColumnType = { text: String };
export const BOOLEAN: ColumnType = { text: String, unsupported: "boolean" };

/** The shortest text of a large whole double names another integer. */
function doubleText(value: number): string {
  const size = Math.abs(value);
  return String(size > Number.MAX_SAFE_INTEGER && size <= 2 ** 64 ? BigInt(value) : value);
}

export const DOUBLE: ColumnType = { text: doubleText, number: "float" };

/** A float of 32 bits is the shortest decimal that names it: 19.99, and not 19.989999771118164. */
export const SINGLE: ColumnType = {
  number: "float",
  text(value: number) {
    for (let digits = SINGLE_DIGITS.fewest;; digits++) {
      const short = Number(value.toPrecision(digits));
      if (Math.fround(short) === value || digits === SINGLE_DIGITS.most) return String(short);
    }
  },
};

export const UUID: ColumnType = {
  text(bytes: Uint8Array) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, 16);
    const uuid = view.getBigUint64(0) << 64n | view.getBigUint64(8);
    return formatKey(uuid, { type: "u128", spelling: "uuid" });
  },
};

/** `value` is the number times 10 to the power of `scale`. */
function decimalText(value: bigint | number, scale: number): string {
  if (scale <= 0) return String(BigInt(value) * 10n ** BigInt(-scale));
  const digits = String(value < 0 ? -value : value).padStart(scale + 1, "0");
  return `${value < 0 ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

export function decimalType(scale: number): ColumnType {
  return {
    number: scale === 0 ? "integer" : "decimal",
    text: (value: bigint | number) => decimalText(value, scale),
  };
}

/** A time past the calendar's ends, as some writers give for infinity, reads as a bad cell. */
function instantText(nanoseconds: bigint, isDate: boolean): string {
  const text = isDate
    ? formatKey(nanoseconds / NS_PER_MS, { type: "i64", spelling: "date" })
    : formatKey(nanoseconds, { type: "i64", spelling: "time-ns" });
  return text.replace(/^(-?)\d+$/, "$1infinity");
}

export function dateType(nsPerUnit: bigint): ColumnType {
  return { nsPerUnit, text: (value: number) => instantText(BigInt(value) * nsPerUnit, true) };
}

/** A time without a zone is written without one, and counts as UTC like any such text. */
export function timestampType(nsPerUnit: bigint, hasZone: boolean): ColumnType {
  return {
    nsPerUnit,
    text(value: bigint) {
      const text = instantText(value * nsPerUnit, false);
      return hasZone || !text.endsWith("Z") ? text : text.slice(0, -1);
    },
  };
}

export function timeOfDayType(nsPerUnit: bigint): ColumnType {
  return {
    unsupported: "time of day",
    text: (value: bigint | number) =>
      instantText(BigInt(value) * nsPerUnit, false).replace(/^.*T|Z$/g, ""),
  };
}
