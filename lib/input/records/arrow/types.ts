// What an Arrow column's type makes of the values that Flechette gives.

import { NS_PER_MS } from "../../spelling/dates.ts";
import {
  BOOLEAN,
  dateType,
  decimalType,
  DOUBLE,
  INTEGER,
  SINGLE,
  TEXT,
  timeOfDayType,
  timestampType,
  UUID,
} from "../common/column_types.ts";
import type { ColumnType } from "../common/records.ts";
import { type DataType, type Field, Precision, Type } from "./flechette.ts";

/** By Arrow's codes for seconds, milliseconds, microseconds and nanoseconds. */
const NS_PER_UNIT = [1_000_000_000n, 1_000_000n, 1000n, 1n];
const UUID_BYTES = 16;

/** "FixedSizeList" is "fixed size list". */
function nameOf({ typeId }: DataType): string {
  const [name] = Object.entries(Type).find(([, id]) => id === typeId)!;
  return name.replace(/\B[A-Z]/g, " $&").toLowerCase();
}

export function typeOfField({ type, metadata }: Pick<Field, "type" | "metadata">): ColumnType {
  switch (type.typeId) {
    case Type.Dictionary:
      return typeOfField({ type: type.dictionary, metadata });
    case Type.RunEndEncoded:
      return typeOfField(type.children[1]);
    case Type.Int:
    case Type.Duration:
    case Type.Null:
      return INTEGER;
    case Type.Float:
      return type.precision === Precision.DOUBLE ? DOUBLE : SINGLE;
    case Type.Decimal:
      return decimalType(type.scale);
    case Type.Date:
      return dateType(NS_PER_MS);
    case Type.Timestamp:
      return timestampType(NS_PER_UNIT[type.unit], Boolean(type.timezone));
    case Type.Time:
      return timeOfDayType(NS_PER_UNIT[type.unit]);
    case Type.Bool:
      return BOOLEAN;
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View:
      return TEXT;
  }
  const isUuid = type.typeId === Type.FixedSizeBinary && type.stride === UUID_BYTES &&
    metadata?.get("ARROW:extension:name") === "arrow.uuid";
  return isUuid ? UUID : { unsupported: nameOf(type) };
}
