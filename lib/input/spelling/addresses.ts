// IP addresses, networks and UUIDs. A lookup by address spends much of its time here, so the
// parsers go through the characters once and make no strings.

import type { Scalar } from "../../keys/types.ts";

const DOT = 46;
const ZERO = 48;
const COLON = 58;
const LOWER_A = 97;
const LOWER_CASE_BIT = 32;
const IPV6_GROUPS = 8;
export const IPV4_BITS = 32;
export const IPV6_BITS = 128;
/** ::ffff:0:0, where IPv6 has the IPv4 addresses. */
const FIRST_MAPPED = 0xffff_0000_0000n;
const UUID =
  /^(?:urn:uuid:)?\{?([\da-f]{8})-([\da-f]{4})-([\da-f]{4})-([\da-f]{4})-([\da-f]{12})\}?$/i;

const groups = new DataView(new ArrayBuffer(2 * IPV6_GROUPS));
const groupBytes = new Uint8Array(groups.buffer);

/** The IPv4 address that the text holds from `from` to its end. */
export function parseIpv4(text: string, from = 0): number | undefined {
  let address = 0;
  let part = 0;
  let digits = 0;
  let dots = 0;
  for (let at = from; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === DOT) {
      if (digits === 0 || part > 255) return undefined;
      address = address << 8 | part;
      part = digits = 0;
      dots++;
    } else {
      if ((code - ZERO) >>> 0 > 9 || ++digits > 3) return undefined;
      part = part * 10 + code - ZERO;
    }
  }
  return dots === 3 && digits > 0 && part <= 255 ? (address << 8 | part) >>> 0 : undefined;
}

/** The value of a hexadecimal digit, or -1. */
function hexDigit(code: number): number {
  if (code >= ZERO && code <= ZERO + 9) return code - ZERO;
  const letter = (code | LOWER_CASE_BIT) - LOWER_A;
  return letter >= 0 && letter < 6 ? 10 + letter : -1;
}

/** Any form of RFC 4291: in full, with "::" for some groups of zeros, or ending in IPv4's form. */
export function parseIpv6(text: string): bigint | undefined {
  let count = 0;
  let gap = text.startsWith("::") ? 0 : -1;
  let at = gap === 0 ? 2 : 0;
  while (at < text.length) {
    const start = at;
    let group = 0;
    for (let digit; (digit = hexDigit(text.charCodeAt(at))) >= 0; at++) group = group << 4 | digit;
    if (text.charCodeAt(at) === DOT) {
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
  if (missing > 0) {
    groupBytes.copyWithin(2 * (gap + missing), 2 * gap, 2 * count);
    groupBytes.fill(0, 2 * gap, 2 * (gap + missing));
  }
  return groups.getBigUint64(0) << 64n | groups.getBigUint64(8);
}

/** An IPv4 address is a number, also if it is written as IPv6 maps it. Any other is a bigint. */
export function parseAddress(text: string): Scalar | undefined {
  const address = parseIpv4(text) ?? parseIpv6(text);
  return typeof address === "bigint" ? unmapped(address) : address;
}

function unmapped(address: bigint): Scalar {
  const isMapped = address >= FIRST_MAPPED && address <= FIRST_MAPPED + 0xffff_ffffn;
  return isMapped ? Number(address - FIRST_MAPPED) : address;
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

/** A network in CIDR's form, such as 192.0.2.0/24. */
export function parseNetwork(text: string): Network | undefined {
  const slash = text.indexOf("/");
  if (slash < 0 || !/^\d{1,3}$/.test(text.slice(slash + 1))) return undefined;
  const prefix = Number(text.slice(slash + 1));
  const ipv4 = parseIpv4(text.slice(0, slash));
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
export function parseUuid(text: string): bigint | undefined {
  const match = UUID.exec(text);
  return match ? BigInt(`0x${match[1]}${match[2]}${match[3]}${match[4]}${match[5]}`) : undefined;
}
