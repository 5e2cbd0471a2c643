// Dates and times. The runtime's own parser guesses, uses the local zone and stops at milliseconds.

import { type Decimal, integerBounds, nearestDouble } from "./numbers.ts";

export type DateOrder = "dmy" | "mdy";

/** Since 1970 in UTC: whole milliseconds, and the nanoseconds after them. */
export interface Instant {
  ms: number;
  ns: number;
}

export const DAY_MS = 86_400_000;
export const NS_PER_MS = 1_000_000n;
const MONTHS =
  "january february march april may june july august september october november december".split(
    " ",
  );
const LONGEST = 100;
/** As far from 1970 as the calendar reaches. */
const MAX_SECONDS = 8.64e12;
const FRACTION_DIGITS = 9;
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** The calendar repeats after 400 years. This is the day of 0000-03-01, when a cycle began. */
const CYCLE_YEARS = 400;
const CYCLE_DAYS = 146_097;
const CYCLE_START_DAY = -719_468;
const [ZERO, PLUS, DASH, POINT, COLON, SPACE, T, Z] = Array.from(
  "0+-.: TZ",
  (c) => c.charCodeAt(0),
);
const NS_BY_DIGITS = Int32Array.from({ length: FRACTION_DIGITS + 1 }, (_, i) => 10 ** (9 - i));
/** Long enough for a plain time with nine decimals and an offset. */
const PLAIN_BYTES = new Uint8Array(35);

/** Each captures the hour, minute, second, fraction and AM or PM, then the zone. */
const TIME =
  /^(?:T|:|,?\s+(?:at\s+)?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*([AP]M\b)?\s*(.*)$/i;
const COMPACT_TIME = /^T(\d\d)(\d\d)?(?:(\d\d)(?:[.,](\d+))?)?()\s*(.*)$/i;
/** After an offset, Go, JavaScript and Java also name the zone. The name adds nothing. */
const ZONE = new RegExp(
  String.raw`^(?:Z|UTC?|GMT)?\s*(?:([+\-−])(\d\d?)(?::?(\d\d)(?::?(\d\d))?)?` +
    String.raw`(?:\s+[a-z]{1,5}|\s+[+-]\d{2,4}|\s*\([^)]*\)|\[[^\]]*\])?)?(?:\[UTC\])?$`,
  "i",
);
const ZONE_NAME = /^[a-z][\w/]*$/i;

/** Each form captures its parts in the order of its letters. "?" is the day or the month. */
const FORMS: [string, RegExp][] = [
  ["ymd", /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)/],
  ["ymd", /^(\d{4})(\d\d)(\d\d)(?=T)/],
  ["??y", /^(\d\d?)\.\s?(\d\d?)\.\s?(\d{4})/],
  ["??y", /^(\d\d?)[-/](\d\d?)[-/](\d{4})/],
  ["dmy", /^(?:[a-z]{3,9},?\s+)?(\d\d?)(?:st|nd|rd|th|\.)?[-\s/]+([a-z]{3,9})\.?,?[-\s/]+(\d{4})/i],
  ["mdy", /^(?:[a-z]{3,9},?\s+)?([a-z]{3,9})\.?[-\s]+(\d\d?)(?:st|nd|rd|th)?,?[-\s]+(\d{4})/i],
  ["ymd", /^([12]\d{3})-(\d\d)()$/],
];

const MONTH_AND_NUMBER = new RegExp(
  String.raw`^(?:[a-z]{3},?\s+|\d\d?[-\s])?(?:${
    MONTHS.map((month) => `${month}|${month.slice(0, 3)}`).join("|")
  })\.?[-\s/]+\d`,
  "i",
);

/** Text that no form reads, with the reason. */
const NEAR_MISSES: [RegExp, string][] = [
  [/^\d\d?([-/. ])(\d\d?|[a-z]{3})\1\d\d(?![\d.])/i, "has a year of only two digits"],
  [/^\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([AP]M|Z)?$/i, "is a time of day without a date"],
  [/^\d{4}-?[WQ]\d/i, "is a week or a quarter, which is not read as a date"],
  [MONTH_AND_NUMBER, "is a date in a form that is not read"],
];

function monthOf(text: string): number {
  return Number(text) || MONTHS.findIndex((month) => month.startsWith(text.toLowerCase())) + 1;
}

/** NaN if the calendar has no such day. */
function midnightOf(year: number, month: number, day: number): number {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 && isLeap ? 29 : DAYS_IN_MONTH[month - 1];
  if (!(day >= 1 && day <= days)) return NaN;
  // In years that begin in March, a leap day comes last, and five months always have 153 days.
  const years = year + CYCLE_YEARS - Number(month < 3);
  const leapDays = (years >> 2) - (years / 100 | 0) + (years / CYCLE_YEARS | 0);
  const inYear = ((153 * ((month + 9) % 12) + 2) / 5 | 0) + day - 1;
  return (365 * years + leapDays + inYear + CYCLE_START_DAY - CYCLE_DAYS) * DAY_MS;
}

/** The seconds that a zone is ahead of UTC, or why that is not known. */
function offsetOf(zone: string): number | string {
  if (zone === "") return 0;
  const match = ZONE.exec(zone);
  if (!match) {
    return ZONE_NAME.test(zone)
      ? `has the zone ${zone}, but only UTC and offsets such as +01:00 are read`
      : "has text after its time";
  }
  const hours = Number(match[2] ?? 0);
  const minutes = Number(match[3] ?? 0);
  const seconds = Number(match[4] ?? 0);
  if (hours > 23 || minutes > 59 || seconds > 59) return "has an offset that no zone has";
  return (match[1] === "+" ? 1 : -1) * ((hours * 60 + minutes) * 60 + seconds);
}

/** The nanoseconds in the digits of a fraction of a second, or NaN if they are not whole. */
function nanosecondsIn(fraction: string): number {
  if (/[1-9]/.test(fraction.slice(FRACTION_DIGITS))) return NaN;
  return Number(fraction.slice(0, FRACTION_DIGITS).padEnd(FRACTION_DIGITS, "0"));
}

/** The instant that the text after a date names, or why it names none. */
function timeAfter(midnight: number, text: string): Instant | string {
  if (text === "") return { ms: midnight, ns: 0 };
  const match = TIME.exec(text) ?? COMPACT_TIME.exec(text);
  if (!match) return "has text after its date that is not a time of day";
  const [, , , , fraction, half, zone] = match;
  const clockHour = Number(match[1]);
  const minute = Number(match[2] ?? 0);
  const second = Number(match[3] ?? 0);
  const ns = fraction === undefined ? 0 : nanosecondsIn(fraction);
  if (!Number.isInteger(ns)) return "is more precise than a nanosecond";
  const isEndOfDay = !half && clockHour === 24 && minute + second + ns === 0;
  if ((clockHour > (half ? 12 : 23) && !isEndOfDay) || minute > 59 || second > 60) {
    return "has a time of day that no clock shows";
  }
  if (second === 60) return "is in a leap second, which times counted from 1970 have no place for";
  const offset = offsetOf(zone);
  if (typeof offset === "string") return offset;
  const afternoon = half?.toUpperCase() === "PM" ? 12 : 0;
  const hour = half ? clockHour % 12 + afternoon : clockHour;
  const seconds = (hour * 60 + minute) * 60 + second - offset;
  return { ms: midnight + seconds * 1000 + Math.floor(ns / 1e6), ns: ns % 1e6 };
}

/** The number in two digits, or one far below 0. */
function pairAt(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >>> 0 > 9 || ones >>> 0 > 9 ? -10_000 : 10 * tens + ones;
}

/** The minutes in Z, +01 or +01:00, or NaN. */
function plainOffset(bytes: Uint8Array, from: number, to: number): number {
  if (to === from + 1 && bytes[from] === Z) return 0;
  const hasMinutes = to === from + 6 && bytes[from + 3] === COLON;
  const hours = hasMinutes || to === from + 3 ? pairAt(bytes, from + 1) : -1;
  const minutes = hasMinutes ? pairAt(bytes, from + 4) : 0;
  if (hours >>> 0 > 23 || minutes >>> 0 > 59) return NaN;
  if (bytes[from] === PLUS) return 60 * hours + minutes;
  return bytes[from] === DASH ? -60 * hours - minutes : NaN;
}

/** The usual keys, quickly: 2024-03-01, or 2024-03-01T10:00:00 with perhaps a fraction and a zone. */
export function plainInstantIn(bytes: Uint8Array, from: number, to: number): Instant | undefined {
  const hasClock = to - from >= 19;
  if ((!hasClock && to - from !== 10) || bytes[from + 4] !== DASH || bytes[from + 7] !== DASH) {
    return;
  }
  const year = 100 * pairAt(bytes, from) + pairAt(bytes, from + 2);
  let ms = year < 0 ? NaN : midnightOf(year, pairAt(bytes, from + 5), pairAt(bytes, from + 8));
  let ns = 0;
  if (hasClock) {
    const hour = pairAt(bytes, from + 11);
    const minute = pairAt(bytes, from + 14);
    const second = pairAt(bytes, from + 17);
    const isParted = (bytes[from + 10] === T || bytes[from + 10] === SPACE) &&
      bytes[from + 13] === COLON && bytes[from + 16] === COLON;
    if (!isParted || hour >>> 0 > 23 || minute >>> 0 > 59 || second >>> 0 > 59) return undefined;
    let at = from + 19;
    if (at < to && bytes[at] === POINT) {
      const first = ++at;
      const most = Math.min(to, first + FRACTION_DIGITS);
      for (; at < most && bytes[at] - ZERO >>> 0 <= 9; at++) ns = 10 * ns + bytes[at] - ZERO;
      if (at === first) return undefined;
      ns *= NS_BY_DIGITS[at - first];
    }
    const offset = at < to ? plainOffset(bytes, at, to) : 0;
    ms += ((hour * 60 + minute - offset) * 60 + second) * 1000 + (ns / 1e6 | 0);
  }
  return Number.isNaN(ms) ? undefined : { ms, ns: ns % 1e6 };
}

export function plainInstant(text: string): Instant | undefined {
  const { length } = text;
  if (length > PLAIN_BYTES.length || text.charCodeAt(4) !== DASH) return undefined;
  let bits = 0;
  for (let i = 0; i < length; i++) bits |= PLAIN_BYTES[i] = text.charCodeAt(i);
  return bits > 0x7f ? undefined : plainInstantIn(PLAIN_BYTES, 0, length);
}

/** An instant, or why the text is none though it is much like one, or else undefined. */
function readInstant(text: string, order: DateOrder): Instant | string | undefined {
  if (text.length > LONGEST) return undefined;
  for (const [letters, form] of FORMS) {
    const match = form.exec(text);
    if (!match) continue;
    const places = letters[0] === "?" ? order : letters;
    const part = (letter: string) => match[1 + places.indexOf(letter)];
    const month = monthOf(part("m"));
    if (month === 0 && /\D/.test(part("m"))) return undefined;
    const midnight = midnightOf(Number(part("y")), month, Number(part("d") || 1));
    if (Number.isNaN(midnight)) return "is not a day of the calendar";
    return timeAfter(midnight, text.slice(match[0].length));
  }
  return undefined;
}

/** `order` settles forms such as 01/02/2024. A month such as 2024-01 is its first day. */
export function parseInstant(text: string, order: DateOrder): Instant | undefined {
  const instant = plainInstant(text) ?? readInstant(text, order);
  return typeof instant === "string" ? undefined : instant;
}

/** For text that is much like a time but is none in either order: the reason, to follow the text. */
export function whyNoInstant(text: string): string | undefined {
  const reasons = [readInstant(text, "dmy"), readInstant(text, "mdy")];
  // If one order gives a real day, the fault lies after the date.
  const reason = reasons.find((reason) => !String(reason).endsWith("calendar")) ?? reasons[0];
  if (typeof reason === "string") return reason;
  return NEAR_MISSES.find(([pattern]) => pattern.test(text))?.[1];
}

/** Whether the text is like 01/02/2024, which is commonly written in either order. */
export function dependsOnOrder(text: string): boolean {
  return /^\d\d?[-/]\d/.test(text);
}

/** Whether the text is like 01.02.2024, which nearly everyone writes with the day first. */
export function isDotted(text: string): boolean {
  return /^\d\d?\.\s?\d/.test(text);
}

export function nanosecondsOf({ ms, ns }: Instant): bigint {
  return BigInt(ms) * NS_PER_MS + BigInt(ns);
}

/** The instant so many seconds after 1970, if the calendar has it and its nanoseconds are whole. */
export function instantAfter(seconds: Decimal): Instant | undefined {
  if (!(Math.abs(nearestDouble(seconds)) <= MAX_SECONDS)) return undefined;
  const [ns, above] = integerBounds({ ...seconds, exponent: seconds.exponent + FRACTION_DIGITS });
  if (ns !== above) return undefined;
  const [ms] = integerBounds({ ...seconds, exponent: seconds.exponent + 3 });
  return { ms: Number(ms), ns: Number(ns - ms * NS_PER_MS) };
}

/** Without the digits past a unit of a millisecond or less. */
export function cutTo({ ms, ns }: Instant, unitNs: number): Instant {
  return { ms, ns: ns - ns % unitNs };
}
