// Sets of text and u128 keys.

import type { Random } from "../../lib/datasets/distributions.ts";
import type { WideType } from "../../lib/keys/types.ts";
import { englishWords, ipv6Starts, systemPaths } from "./real_keys.ts";

export type WideKey = string | bigint;

export interface WideSet {
  keyType: WideType;
  isLarge: boolean;
  /** Distinct, and in the order in which they are stored. All text is ASCII, so `<` orders it. */
  keys(random: Random): WideKey[] | Promise<WideKey[]>;
  /** What a `Map` should be given in a key's place. */
  forMap?(key: WideKey): WideKey;
}

const LARGE_KEYS = 2_000_000;
const HOSTS = 2000;
const SECTIONS = ["articles", "catalog/products", "docs/reference/latest", "media/images", "users"];

function hexDigits(count: number, random: Random): string {
  let digits = "";
  while (digits.length < count) {
    digits += Math.floor(random() * 2 ** 32).toString(16).padStart(8, "0");
  }
  return digits.slice(0, count);
}

function uuid(random: Random): string {
  const hex = hexDigits(30, random);
  const variant = "89ab"[Math.floor(4 * random())];
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(12, 15)}-` +
    `${variant}${hex.slice(15, 18)}-${hex.slice(18)}`;
}

/** A few hosts have most of the pages. */
function url(random: Random): string {
  const host = Math.floor(HOSTS ** random());
  const section = SECTIONS[Math.floor(random() * SECTIONS.length)];
  const year = 2015 + Math.floor(10 * random());
  return `https://www.site-${host}.example.com/${section}/${year}/item-${
    hexDigits(12, random)
  }.html`;
}

function large(keyType: WideType, draw: (random: Random) => WideKey): WideSet {
  const keys = (random: Random) => Array.from({ length: LARGE_KEYS }, () => draw(random));
  return { keyType, isLarge: true, keys };
}

export const WIDE_SETS: Record<string, WideSet> = {
  "UUIDs": large("u128", (random) => BigInt(`0x${uuid(random).replaceAll("-", "")}`)),
  "UUIDs as text": large("text", uuid),
  "URLs": large("text", url),
  "paths": { keyType: "text", isLarge: false, keys: systemPaths },
  "words": { keyType: "text", isLarge: false, keys: englishWords },
  "IPv6": {
    keyType: "u128",
    isLarge: false,
    keys: async () => [...new Set((await ipv6Starts()).map(String))].map(BigInt),
    // V8 hashes only the low 64 bits of a bigint, which are 0 in most of these.
    forMap: (key) => key.toString(16),
  },
};

/** A key just above a stored one, and so between it and the next. */
export function justAbove(key: WideKey): WideKey {
  return typeof key === "string" ? `${key}!` : key + 1n;
}
