// IP addresses, networks and UUIDs. A lookup by address spends much of its time here, so the
// parsers go through the characters once and make no strings.

import { FIRST_MAPPED, isMapped } from "../../keys/ipv4.ts";
import type { Scalar } from "../../keys/types.ts";

const DASH = 45;
const DOT = 46;
const ZERO = 48;
const COLON = 58;
const IPV4_PARTS = 4;
const LONGEST_IPV4 = 15;
const IPV4_BYTES = new Uint8Array(LONGEST_IPV4 + 3);
const IPV6_GROUPS = 8;
export const IPV4_BITS = 32;
export const IPV6_BITS = 128;
/** A UUID without its hyphens, which only a query can be: in a new index it is text. */
export const BARE_UUID = /^[\da-f]{32}$/i;
/** Groups of three digits, one of them padded, as a number's thousands are too. */
const GROUPED = /^(?=.*\.0)[1-9]\d\d(\.\d{3}){3}$/;
/** An address with a port or a zone: 192.0.2.9:443, [2001:db8::1]:443 or fe80::1%eth0. */
const ENDPOINT = /^([\d.]+):\d{1,5}$|^\[([^\]%]+)(?:%[^\]]+)?\](?::\d{1,5})?$|^([^%]*:[^%]*)%\S+$/;
const UUID_LENGTH = 36;
const UUID_DASHES = [8, 13, 18, 23];
/** Where each group of four digits begins in a UUID. */
const UUID_GROUPS = [0, 4, 9, 14, 19, 24, 28, 32];
const UUID_WRAPPING = /^urn:uuid:(.*)$|^\{(.*)\}$/i;

/** The 128 bits that are being parsed. */
const groups = new DataView(new ArrayBuffer(2 * IPV6_GROUPS));
/** By character, the value of a hexadecimal digit, or -1. */
const HEX_DIGITS = Int8Array.from({ length: 128 }, (_, code) => {
  const digit = parseInt(String.fromCharCode(code), 16);
  return Number.isNaN(digit) ? -1 : digit;
});

/** 1 for a digit's value, and else 0. */
function isDigit(value: number): number {
  return Number(value >>> 0 <= 9);
}

/** How many digits a part has cannot be predicted, so no branch asks. It looks two bytes past `to`. */
export function ipv4In(bytes: Uint8Array, from: number, to: number): number | undefined {
  let address = 0;
  let faults = 0;
  let at = from;
  for (let parts = 1; parts <= IPV4_PARTS && at < to; parts++) {
    const first = bytes[at] - ZERO;
    const second = bytes[at + 1] - ZERO;
    const third = bytes[at + 2] - ZERO;
    const hasSecond = isDigit(second);
    const hasThird = hasSecond & isDigit(third);
    let part = first + (9 * first + second & -hasSecond);
    part += 9 * part + third & -hasThird;
    faults |= isDigit(first) ^ 1 | part >> 8;
    address = address << 8 | part;
    at += 1 + hasSecond + hasThird;
    if (parts === IPV4_PARTS) return faults === 0 && at === to ? address >>> 0 : undefined;
    faults |= bytes[at++] ^ DOT;
  }
}

/** The IPv4 address that the text holds from `from` to its end. */
export function parseIpv4(text: string, from = 0): number | undefined {
  const length = text.length - from;
  if (length > LONGEST_IPV4) return undefined;
  let bits = 0;
  for (let i = 0; i < length; i++) bits |= IPV4_BYTES[i] = text.charCodeAt(from + i);
  IPV4_BYTES[length] = 0;
  return bits > 0x7f ? undefined : ipv4In(IPV4_BYTES, 0, length);
}

/** The value of the hexadecimal digit at a place in a text, or -1. */
function hexDigitAt(text: string, at: number): number {
  const code = at < text.length ? text.charCodeAt(at) : 0;
  return code < HEX_DIGITS.length ? HEX_DIGITS[code] : -1;
}

function parsedBits(): bigint {
  return groups.getBigUint64(0) << 64n | groups.getBigUint64(8);
}

/** Any form of RFC 4291: in full, with "::" for some groups of zeros, or ending in IPv4's form. */
export function parseIpv6(text: string): bigint | undefined {
  let count = 0;
  let gap = text.startsWith("::") ? 0 : -1;
  let at = gap === 0 ? 2 : 0;
  while (at < text.length) {
    const start = at;
    let group = 0;
    for (let digit; (digit = hexDigitAt(text, at)) >= 0; at++) group = group << 4 | digit;
    if (at < text.length && text.charCodeAt(at) === DOT) {
      const tail = parseIpv4(text, start);
      if (tail === undefined || count > IPV6_GROUPS - 2) return undefined;
      groups.setUint32(2 * count, tail);
      return joinGroups(count + 2, gap);
    }
    if (at === start || at - start > 4 || count === IPV6_GROUPS) return undefined;
    groups.setUint16(2 * count++, group);
    if (at === text.length) break;
    if (text.charCodeAt(at++) !== COLON || at === text.length) return undefined;
    if (text.charCodeAt(at) === COLON && gap < 0) {
      gap = count;
      at++;
    }
  }
  return joinGroups(count, gap);
}

/** The address of `count` groups, with zeros put in before group `gap` unless that is -1. */
function joinGroups(count: number, gap: number): bigint | undefined {
  const missing = IPV6_GROUPS - count;
  if (gap < 0 !== (missing === 0)) return undefined;
  for (let group = IPV6_GROUPS - 1; missing > 0 && group >= gap; group--) {
    groups.setUint16(
      2 * group,
      group - missing >= gap ? groups.getUint16(2 * (group - missing)) : 0,
    );
  }
  return parsedBits();
}

/** An IPv4 address is a number, also if it is written as IPv6 maps it. Any other is a bigint. */
export function parseAddress(text: string): Scalar | undefined {
  const address = parseIpv4(text) ?? parseIpv6(text);
  return typeof address === "bigint" ? unmapped(address) : address;
}

/** The address in front of a port or a zone, as logs write it. Only a query may have those. */
export function parseEndpoint(text: string): Scalar | undefined {
  const match = ENDPOINT.exec(text);
  return match ? parseAddress(match[1] ?? match[2] ?? match[3]) : undefined;
}

/** Whether the text is like 192.000.002.010, which is both an address and a number. */
export function isAddressOrNumber(text: string): boolean {
  return GROUPED.test(text) && parseIpv4(text) !== undefined;
}

function unmapped(address: bigint): Scalar {
  return isMapped(address) ? Number(address - FIRST_MAPPED) : address;
}

/** An address of either family as a key of type u128. */
export function wideAddress(address: Scalar): bigint {
  return typeof address === "bigint" ? address : FIRST_MAPPED + BigInt(address);
}

/** Its two addresses are of one family, as `parseAddress` gives them. */
export interface Network {
  first: Scalar;
  last: Scalar;
  /** Whether the text had bits set past its prefix, as an interface's address has. */
  hadHostBits: boolean;
}

/** The length of a prefix, given as a number or as a mask such as 255.255.255.0. */
function prefixOf(text: string, mayBeMask: boolean): number | undefined {
  if (/^\d{1,3}$/.test(text)) return Number(text);
  const mask = mayBeMask ? parseIpv4(text) : undefined;
  if (mask === undefined) return undefined;
  const ones = Math.clz32(~mask);
  return mask === 2 ** IPV4_BITS - 2 ** (IPV4_BITS - ones) ? ones : undefined;
}

function parseAddressRange(text: string): Network | undefined {
  const dash = text.search(/[-–]/);
  const first = dash < 0 ? undefined : parseAddress(text.slice(0, dash).trimEnd());
  if (first === undefined) return undefined;
  const last = parseAddress(text.slice(dash + 1).trimStart());
  const isRange = last !== undefined && typeof last === typeof first && first <= last;
  return isRange ? { first, last, hadHostBits: false } : undefined;
}

/** Such as 192.0.2.0/24, 192.0.2.0/255.255.255.0 or 192.0.2.0-192.0.2.99. */
export function parseNetwork(text: string): Network | undefined {
  const slash = text.indexOf("/");
  if (slash < 0) return parseAddressRange(text);
  const ipv4 = parseIpv4(text.slice(0, slash));
  const prefix = prefixOf(text.slice(slash + 1), ipv4 !== undefined);
  if (prefix === undefined) return undefined;
  if (ipv4 !== undefined) {
    if (prefix > IPV4_BITS) return undefined;
    const size = 2 ** (IPV4_BITS - prefix);
    const first = ipv4 - ipv4 % size;
    return { first, last: first + size - 1, hadHostBits: first !== ipv4 };
  }
  const ipv6 = parseIpv6(text.slice(0, slash));
  if (ipv6 === undefined || prefix > IPV6_BITS) return undefined;
  const hostBits = (1n << BigInt(IPV6_BITS - prefix)) - 1n;
  const first = ipv6 & ~hostBits;
  const last = ipv6 | hostBits;
  const hadHostBits = first !== ipv6;
  if (prefix < IPV6_BITS - IPV4_BITS) return { first, last, hadHostBits };
  return { first: unmapped(first), last: unmapped(last), hadHostBits };
}

/** In either letter case, bare, in braces or as a URN. */
export function parseUuid(written: string): bigint | undefined {
  const text = written.length > UUID_LENGTH ? written.replace(UUID_WRAPPING, "$1$2") : written;
  if (text.length !== UUID_LENGTH) return undefined;
  for (const at of UUID_DASHES) if (text.charCodeAt(at) !== DASH) return undefined;
  for (let group = 0; group < UUID_GROUPS.length; group++) {
    const start = UUID_GROUPS[group];
    let bits = 0;
    for (let at = start; at < start + 4; at++) bits = bits << 4 | hexDigitAt(text, at);
    if (bits < 0) return undefined;
    groups.setUint16(2 * group, bits);
  }
  return parsedBits();
}
