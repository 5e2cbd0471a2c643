// What a Parquet column's type makes of its stored values.

import type { SchemaElement, SchemaTree } from "npm:hyparquet@1.33.0";
import { parseFloat16 } from "npm:hyparquet@1.33.0/src/convert.js";
import {
  BOOLEAN,
  dateType,
  decimalType,
  DOUBLE,
  INTEGER,
  NS_PER_DAY,
  SINGLE,
  timeOfDayType,
  timestampType,
  UUID,
} from "../common/column_types.ts";
import type { ColumnType } from "../common/records.ts";

const NS_PER_UNIT: Record<string, bigint> = { MILLIS: 1_000_000n, MICROS: 1000n, NANOS: 1n };
const JULIAN_DAY_OF_1970 = 2_440_588n;

const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const UTF8: ColumnType = { text: (bytes: Uint8Array) => decoder.decode(bytes) };
const NANOSECONDS = timestampType(1n, true);

/** Spark's and Impala's timestamps: a Julian day, above 64 bits of nanoseconds. */
const INT96: ColumnType = {
  nsPerUnit: 1n,
  text: (value: bigint) =>
    NANOSECONDS.text!(
      ((value >> 64n) - JULIAN_DAY_OF_1970) * NS_PER_DAY + BigInt.asUintN(64, value),
    ),
};

const HALF: ColumnType = {
  number: "float",
  text: (bytes: Uint8Array) => String(parseFloat16(bytes)),
};

const UNANNOTATED: Record<string, ColumnType> = {
  BOOLEAN,
  INT32: INTEGER,
  INT64: INTEGER,
  INT96,
  FLOAT: SINGLE,
  DOUBLE,
};

function bigEndian(bytes: Uint8Array): bigint {
  const unsigned = bytes.reduce((value, byte) => value << 8n | BigInt(byte), 0n);
  return BigInt.asIntN(8 * bytes.length, unsigned);
}

function storedDecimal(scale: number): ColumnType {
  const { number, text } = decimalType(scale);
  return { number, text: (value) => text!(value instanceof Uint8Array ? bigEndian(value) : value) };
}

/** Older writers give only a "converted type", such as TIMESTAMP_MICROS or UINT_32. */
function annotationOf({ logical_type, converted_type = "" as never, scale }: SchemaElement) {
  const [type, detail] = converted_type.split("_");
  const older = { type, unit: detail, scale, isAdjustedToUTC: true, isSigned: type !== "UINT" };
  return { ...older, ...logical_type };
}

export function isUnsigned(element: SchemaElement): boolean {
  return !annotationOf(element).isSigned;
}

export function typeOfColumn({ element, children }: SchemaTree): ColumnType {
  const { type, unit, scale = 0, isAdjustedToUTC } = annotationOf(element);
  if (children.length > 0) return { unsupported: type.toLowerCase() || "struct" };
  if (element.repetition_type === "REPEATED") return { unsupported: "list" };
  switch (type) {
    case "":
      return UNANNOTATED[element.type!] ?? { unsupported: "binary" };
    case "INTEGER":
    case "INT":
    case "UINT":
    case "NULL":
      return INTEGER;
    case "STRING":
    case "UTF8":
    case "ENUM":
    case "JSON":
      return UTF8;
    case "UUID":
      return UUID;
    case "FLOAT16":
      return HALF;
    case "DECIMAL":
      return storedDecimal(scale);
    case "DATE":
      return dateType(NS_PER_DAY);
    case "TIMESTAMP":
      return timestampType(NS_PER_UNIT[unit], isAdjustedToUTC);
    case "TIME":
      return timeOfDayType(NS_PER_UNIT[unit]);
    default:
      return { unsupported: type.toLowerCase() };
  }
}
