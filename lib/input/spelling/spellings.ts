// What a cell holds, and how an index's keys are written.

import { describe } from "../../errors.ts";
import type { Origin, Spelling } from "../../index/table/origin.ts";
import type { KeyType } from "../../keys/types.ts";
import { parseEndpoint, parseIpv4, parseIpv6, parseNetwork, parseUuid } from "./addresses.ts";
import { parseInstant, whyNoInstant } from "./dates.ts";
import { parseDecimal, plainInteger } from "./numbers.ts";

export { formatKey } from "../../keys/print.ts";

/** The nanoseconds in one step of a time key. */
export const TIME_UNITS: Partial<Record<Spelling, bigint>> = {
  "date": 1_000_000n,
  "time-ms": 1_000_000n,
  "time-us": 1_000n,
  "time-ns": 1n,
};

/** What a column holds. Its spelling, such as the unit of times, is known after the last row. */
export type Kind = "number" | "address" | "uuid" | "time" | "text";

const KIND_NAMES: Record<Kind, string> = {
  number: "a number",
  address: "an IP address",
  uuid: "a UUID",
  time: "a date or time",
  text: "text",
};

/** The shapes of cells that were meant as a kind, whether or not they can be read as it. */
const RESEMBLANCES: [Kind, RegExp][] = [
  [
    "address",
    /^(\d+\.){3}\d+([/:][\d.]*| ?- ?(\d+\.){3}\d+)?$|^\[?([\da-f]*:){6}|^\[?[\da-f:]*::[\da-f]*\b/i,
  ],
  ["uuid", /^\{?[\da-f]{7,9}(-[\da-f]{3,5}){3}-/i],
  ["time", /^\d+([-/.])\d\d?\1\d+(\s|T|$)/],
];

export function kindOfSpelling(spelling: Spelling): Kind {
  if (spelling === "number" || spelling === "uuid" || spelling === "text") return spelling;
  return TIME_UNITS[spelling] ? "time" : "address";
}

/** Undefined for text. 1.000.000.000 is a number, but 192.168.100.200 an address. */
export function kindOfCell(cell: string): Kind | undefined {
  const text = cell.trim();
  const isNumber = plainInteger(text) >= 0 || parseDecimal(text, ".") || parseDecimal(text, ",");
  if (parseIpv4(text) !== undefined && !(isNumber && /\.0/.test(text))) return "address";
  if (isNumber) return "number";
  if (parseInstant(text, "dmy") ?? parseInstant(text, "mdy")) return "time";
  if ((parseIpv6(text) ?? parseNetwork(text) ?? parseEndpoint(text)) !== undefined) {
    return "address";
  }
  return parseUuid(text) === undefined ? undefined : "uuid";
}

/** The kind that a cell was probably meant as, though `kindOfCell` finds none. */
export function kindResembled(text: string): Kind | undefined {
  if (whyNoInstant(text)) return "time";
  return RESEMBLANCES.find(([, shape]) => shape.test(text))?.[0];
}

/** Why a cell is not of a kind, as exactly as can be told. */
export function whyNot(kind: Kind, text: string): string {
  if (text === "") return "the cell is empty";
  const reason = kind === "time" ? whyNoInstant(text) : undefined;
  return `${describe(text)} ${reason ?? `is not ${KIND_NAMES[kind]}`}`;
}

/** How a file or a user writes 1,5 and 01/02/2024. */
export type Conventions = Pick<Origin, "decimal" | "dateOrder">;

/** What an index's keys are, and how they are written. */
export interface KeyStyle
  extends Conventions, Pick<Origin, "spelling" | "hasEnds" | "hasSeconds" | "cutsTimes"> {
  type: KeyType;
}

/** The part of an index that tells how to read a file for it. */
export interface Indexed {
  keyType: KeyType;
  origin: Origin;
}

export function styleOf({ keyType, origin }: Indexed): KeyStyle {
  const { spelling, hasEnds, decimal, dateOrder, hasSeconds, cutsTimes } = origin;
  return {
    type: origin.parts?.at(-1) ?? keyType,
    spelling,
    hasEnds,
    decimal,
    dateOrder,
    hasSeconds,
    cutsTimes,
  };
}
