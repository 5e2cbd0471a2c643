// Files that begin with a u64 count of their records: SOSD's keys and lookups, and GRE's keys.

import { firstOutOfOrder } from "../../keys/sort.ts";
import { MAX_ENTRIES } from "../../keys/types.ts";
import type { Body } from "../source/body.ts";
import { unreadable } from "../source/options.ts";
import { BinaryKeys } from "./binary_keys.ts";
import { type Element, isElement, keysIn, typeInName, widthOf } from "./elements.ts";

export const COUNT_BYTES = 8;
/** A record of an SOSD lookup file: the key, then the answer that SOSD expects. */
export const LOOKUP_BYTES = 16;
export const RAW_ADVICE = "If it is a headerless array, use --format raw with --type.";

export function countOf(head: Uint8Array): number {
  if (head.length < COUNT_BYTES) return NaN;
  return Number(new DataView(head.buffer, head.byteOffset).getBigUint64(0, true));
}

/** The size of a record, if the first word counts records of SOSD's sizes, or of the named type. */
export function bytesPerRecord(head: Uint8Array, size: number, name: string): number | undefined {
  const named = typeInName(name) ?? "";
  return [8, 4, LOOKUP_BYTES, ...isElement(named) ? [widthOf(named)] : []]
    .find((bytes) => COUNT_BYTES + countOf(head) * bytes === size);
}

export function refuseMiscount(
  { head, size }: { head: Uint8Array; size: number },
  name: string,
  element: Element = "u64",
): never {
  const count = countOf(head);
  if (!(count <= MAX_ENTRIES)) {
    throw unreadable(
      name,
      "it is not text, and does not begin with a count of its keys",
      RAW_ADVICE,
    );
  }
  const present = Math.floor((size - COUNT_BYTES) / widthOf(element));
  const verdict = count > present ? ": it seems cut off" : "";
  throw unreadable(
    name,
    `its header counts ${count} keys, but it holds ${present}${verdict}`,
    RAW_ADVICE,
  );
}

export function keysFrom(body: Body, start: number, element: Element, format: string): BinaryKeys {
  const decode = (bytes: Uint8Array<ArrayBuffer>) => keysIn(bytes, element);
  return new BinaryKeys(body, { start, recordBytes: widthOf(element), decode }, format);
}

/** The keys after the count. `declared` are the types that the flags and the name give them. */
export function countedKeys(
  body: Body,
  name: string,
  declared: Element[],
  fallback?: Element,
): BinaryKeys {
  const width = bytesPerRecord(body.head, body.size, name);
  const named = typeInName(name);
  const fitting = declared.find((element) => widthOf(element) === width);
  if (!fitting && /^[if](32|64)$/.test(named ?? "")) {
    throw unreadable(
      name,
      `its name says ${named}, but its size fits keys of ${width} bytes`,
      "If it is not cut off, use --type to say what they are.",
    );
  }
  const isFallbackFit = fallback && widthOf(fallback) === width;
  const usual = width === 4 ? "u32" : "u64";
  const keys = keysFrom(body, COUNT_BYTES, fitting ?? (isFallbackFit ? fallback : usual), "SOSD");
  if (firstOutOfOrder(keys.head) >= 0) keys.format = "GRE";
  // 64-bit keys that are cut off halfway have the size of as many 32-bit ones, but not their order.
  if (width === 4 && !fitting && !isFallbackFit && keys.format === "GRE") {
    throw unreadable(
      name,
      `its header counts ${keys.count} keys, but it holds half as many of 64 bits: it seems cut off`,
      "If its keys have 32 bits, use --type u32, or put _int32 or _float32 in its name.",
    );
  }
  return keys;
}

/** A 32-bit key is followed by four bytes of padding, which may hold anything. */
export function lookupKeys(
  body: Body,
  name: string,
  declared: Element | undefined,
  fallback: Element,
): BinaryKeys {
  const element = declared ?? fallback;
  const stride = LOOKUP_BYTES / widthOf(element);
  const decode = (bytes: Uint8Array<ArrayBuffer>) => {
    const words = keysIn(bytes, element);
    if (!declared && element === "u32" && words.some((word, i) => i % stride === 1 && word !== 0)) {
      throw unreadable(
        name,
        "its lookups may have keys of 32 or of 64 bits",
        "Use --type u32 or --type u64, or put _uint32 or _uint64 in its name.",
      );
    }
    for (let i = 0; i * stride < words.length; i++) words[i] = words[i * stride];
    return words.subarray(0, words.length / stride);
  };
  return new BinaryKeys(
    body,
    { start: COUNT_BYTES, recordBytes: LOOKUP_BYTES, decode },
    "SOSD lookups",
  );
}
