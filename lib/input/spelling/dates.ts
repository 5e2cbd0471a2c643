// Dates and times. The runtime's own parser guesses, uses the local zone and stops at milliseconds.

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
const LONGEST = 80;

const ZONE = String.raw`\s*(?:Z|UTC|GMT)?\s*(?:([+-])(\d\d?)(?::?(\d\d))?)?`;
const TIME = new RegExp(
  String.raw`^(?:T|,?\s+(?:at\s+)?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s*([AP]M)?${ZONE}$`,
  "i",
);
const COMPACT_TIME = new RegExp(
  String.raw`^T(\d\d)(\d\d)?(?:(\d\d)(?:[.,](\d{1,9}))?)?()${ZONE}$`,
  "i",
);

/** Each form captures its parts in the order of its letters. "?" is the day or the month. */
const FORMS: [string, RegExp][] = [
  ["ymd", /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)/],
  ["ymd", /^(\d{4})(\d\d)(\d\d)(?=T)/],
  ["dmy", /^(\d\d?)\.\s?(\d\d?)\.\s?(\d{4})/],
  ["??y", /^(\d\d?)[-/](\d\d?)[-/](\d{4})/],
  ["dmy", /^(?:[a-z]{3,9},?\s+)?(\d\d?)(?:st|nd|rd|th|\.)?[-\s/]+([a-z]{3,9})\.?,?[-\s/]+(\d{4})/i],
  ["mdy", /^(?:[a-z]{3,9},?\s+)?([a-z]{3,9})\.?[-\s]+(\d\d?)(?:st|nd|rd|th)?,?[-\s]+(\d{4})/i],
];

function monthOf(text: string): number {
  return Number(text) || MONTHS.findIndex((month) => month.startsWith(text.toLowerCase())) + 1;
}

function timeOfDay(text: string): Instant | undefined {
  if (text === "") return { ms: 0, ns: 0 };
  const match = TIME.exec(text) ?? COMPACT_TIME.exec(text);
  if (!match) return undefined;
  const [
    ,
    clockHour,
    minute = 0,
    second = 0,
    fraction = "",
    half,
    sign,
    zoneHour = 0,
    zoneMinute = 0,
  ] = match;
  const hour = half
    ? Number(clockHour) % 12 + (half.toUpperCase() === "PM" ? 12 : 0)
    : Number(clockHour);
  if (Number(clockHour) > (half ? 12 : 23) || Number(zoneHour) > 23) return undefined;
  if (Math.max(Number(minute), Number(second), Number(zoneMinute)) > 59) return undefined;
  const offset = (sign === "-" ? -1 : 1) * (Number(zoneHour) * 60 + Number(zoneMinute));
  const ns = Number(fraction.padEnd(9, "0"));
  return {
    ms: ((hour * 60 + Number(minute) - offset) * 60 + Number(second)) * 1000 + Math.floor(ns / 1e6),
    ns: ns % 1e6,
  };
}

/** `order` settles forms such as 01/02/2024. Dates with dots have the day first everywhere. */
export function parseInstant(text: string, order: DateOrder): Instant | undefined {
  if (text.length > LONGEST) return undefined;
  for (const [letters, form] of FORMS) {
    const match = form.exec(text);
    if (!match) continue;
    const part = (letter: string) =>
      match[1 + (letters[0] === "?" ? order : letters).indexOf(letter)];
    const month = monthOf(part("m"));
    const day = Number(part("d"));
    const date = new Date(0);
    date.setUTCFullYear(Number(part("y")), month - 1, day);
    const time = timeOfDay(text.slice(match[0].length));
    const isReal = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
    return time && isReal ? { ms: date.getTime() + time.ms, ns: time.ns } : undefined;
  }
  return undefined;
}

export function nanosecondsOf({ ms, ns }: Instant): bigint {
  return BigInt(ms) * NS_PER_MS + BigInt(ns);
}

/** ISO 8601 in UTC, with no more digits than the time needs. Undefined past the calendar's ends. */
export function formatInstant(nanoseconds: bigint, mayOmitMidnight: boolean): string | undefined {
  const rest = (nanoseconds % NS_PER_MS + NS_PER_MS) % NS_PER_MS;
  const date = new Date(Number((nanoseconds - rest) / NS_PER_MS));
  if (Number.isNaN(date.getTime())) return undefined;
  const text = (date.toISOString().slice(0, -1) + String(rest).padStart(6, "0")).replace(
    /\.0{9}$|(000){1,2}$/,
    "",
  );
  return mayOmitMidnight && text.endsWith("T00:00:00") ? text.slice(0, -9) : `${text}Z`;
}
