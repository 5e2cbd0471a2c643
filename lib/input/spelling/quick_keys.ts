// From the usual spelling of a key straight to the key. In a lookup by text, making a `Query` would
// cost more than the lookup.

import { integerIn, LAST_INTEGER } from "../../keys/digits.ts";
import { TRAITS } from "../../keys/traits.ts";
import type { Key, KeyType, Scalar } from "../../keys/types.ts";
import { ipv4In, parseAddress, parseIpv4, parseUuid, wideAddress } from "./addresses.ts";
import { type Instant, NS_PER_MS, plainInstant, plainInstantIn } from "./dates.ts";
import { MAX_SAFE_DIGITS, PLAIN_DECIMAL, plainInteger } from "./numbers.ts";
import { instantQuery } from "./queries.ts";
import { type Conventions, type KeyStyle, TIME_UNITS } from "./spellings.ts";

export type QuickKeys = (text: string) => Key | undefined;

export type QuickKeysIn = (bytes: Uint8Array, from: number, to: number) => Key | undefined;

const INTEGER = /^-?\d{1,39}$/;

function wholeMs(instant: Instant | undefined): Key | undefined {
  return instant?.ns === 0 ? BigInt(instant.ms) : undefined;
}

function quickTimes(style: KeyStyle): QuickKeys {
  const isMs = countsMs(style);
  return (text) => {
    const instant = plainInstant(text);
    if (isMs) return wholeMs(instant);
    return instant && instantQuery(text, instant, style).key;
  };
}

function countsMs({ spelling }: KeyStyle): boolean {
  return TIME_UNITS[spelling] === NS_PER_MS;
}

function quickWideAddress(text: string): Key | undefined {
  const address = parseAddress(text);
  return address === undefined ? undefined : wideAddress(address);
}

function quickDoubles(hasPoint: boolean): QuickKeys {
  return (text) => {
    const plain = plainInteger(text);
    if (plain >= 0) return plain;
    const isPlain = (hasPoint && PLAIN_DECIMAL.test(text)) ||
      (text.length <= MAX_SAFE_DIGITS && INTEGER.test(text));
    return isPlain ? Number(text) + 0 : undefined;
  };
}

function smallKey(whole: number, type: KeyType): Scalar | undefined {
  if (type === "u32") return whole >>> 0 === whole ? whole : undefined;
  return type === "f64" ? whole : BigInt(whole);
}

/** With a decimal comma, 1.100.200.100 is a number too. */
function quickIntegers(type: KeyType, hasPoint: boolean): QuickKeys {
  const takesAddresses = hasPoint && type !== "u128";
  return (text) => {
    const plain = plainInteger(text);
    if (plain >= 0) return smallKey(plain, type);
    if (INTEGER.test(text)) return TRAITS[type].equalTo(BigInt(text));
    // 1.000.000.000 is a number everywhere.
    const address = takesAddresses && !/\.0\d/.test(text) ? parseIpv4(text) : undefined;
    return address === undefined ? undefined : smallKey(address, type);
  };
}

/**
 * A function that gives what `parseQuery` would have as its `key`, or else undefined. Then
 * `parseQuery` may yet read the text.
 */
export function quickKeys(style: KeyStyle, given: Conventions = {}): QuickKeys {
  const { type, spelling } = style;
  if (TIME_UNITS[spelling]) return quickTimes(style);
  if (type === "text") return (text) => text.isWellFormed() ? text : undefined;
  if (spelling === "ipv4" && type === "u32") return (text) => parseIpv4(text);
  if (spelling === "uuid") return parseUuid;
  if (spelling === "ipv6" || spelling === "ip") return quickWideAddress;
  const hasPoint = given.decimal !== ",";
  return type === "f64" ? quickDoubles(hasPoint) : quickIntegers(type, hasPoint);
}

/** The same from bytes, for the commonest keys: making their text would take as long again. */
export function quickKeysIn(style: KeyStyle): QuickKeysIn | undefined {
  const { type, spelling } = style;
  if (countsMs(style)) return (bytes, from, to) => wholeMs(plainInstantIn(bytes, from, to));
  if (spelling === "ipv4" && type === "u32") return ipv4In;
  if (spelling !== "number") return undefined;
  return (bytes, from, to) => {
    const whole = integerIn(bytes, from, to);
    if (whole > Number.MAX_SAFE_INTEGER) return TRAITS[type].equalTo(LAST_INTEGER[0]);
    return whole < 0 ? undefined : smallKey(whole, type);
  };
}
