// Between wide keys and their bytes: UTF-8 for text, and 16 bytes, big-endian, for u128.

import { OutOfMemoryError } from "../../errors.ts";
import { type Key, newBytes, type WideType } from "../types.ts";
import { checkWideKey, MAX_TEXT_BYTES } from "../wide.ts";
import { type Slice, WORD_BYTES } from "./slice.ts";

export const U128_BYTES = 16;
/** What one typed array holds under Node 20. */
export const MAX_BUFFER_BYTES = 2 ** 32 - 1;

/** Up to these lengths, a loop over ASCII is quicker than a call to the runtime. */
const MAX_LOOP_ENCODE = 64;
const MAX_LOOP_DECODE = 56;
const MAX_ASCII = 0x7f;
const MAX_CHARACTER_BYTES = 4;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

// A longer query is cut here. It is still longer than any key, so its place among them is the same.
const PROBE_ROOM = MAX_TEXT_BYTES + MAX_CHARACTER_BYTES;
const probeBuffer = new ArrayBuffer(PROBE_ROOM + WORD_BYTES);
const probeBytes = new Uint8Array(probeBuffer, 0, PROBE_ROOM);
const probeView = new DataView(probeBuffer);

/** The bytes of the key that was last encoded. */
export const PROBE: Slice = { view: probeView, start: 0, length: 0 };

const codesByLength: number[][] = [];

function encodeText(text: string): boolean {
  const { length } = text;
  if (length <= MAX_LOOP_ENCODE) {
    let bits = 0;
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      probeBytes[i] = code;
      bits |= code;
    }
    PROBE.length = length;
    if (bits <= MAX_ASCII) return true;
  }
  PROBE.length = encoder.encodeInto(text, probeBytes).written;
  return PROBE.length === length || text.isWellFormed();
}

/** Returns whether the key is a u128. */
export function writeU128(view: DataView, at: number, key: bigint): boolean {
  const high = key >> 64n;
  view.setBigUint64(at, high);
  view.setBigUint64(at + 8, key);
  return BigInt.asUintN(64, high) === high;
}

/** Puts a query in `PROBE`. Returns false, and leaves no sense there, unless it is of the type. */
export function encode(query: unknown, type: WideType): boolean {
  if (type === "text") return typeof query === "string" && encodeText(query);
  PROBE.length = U128_BYTES;
  return typeof query === "bigint" && writeU128(probeView, 0, query);
}

/** Puts a key that is about to be stored in `PROBE`, or throws. */
export function encodeStorable(key: unknown, type: WideType): void {
  if (!encode(key, type) || PROBE.length > MAX_TEXT_BYTES) encode(checkWideKey(key, type), type);
}

/** The key whose bytes are the first `length` of `PROBE.view`. */
export function decode(length: number, type: WideType): Key {
  if (type === "u128") return (probeView.getBigUint64(0) << 64n) | probeView.getBigUint64(8);
  if (length <= MAX_LOOP_DECODE) {
    const codes = codesByLength[length] ??= Array.from({ length }, () => 0);
    let bits = 0;
    for (let i = 0; i < length; i++) bits |= codes[i] = probeBytes[i];
    if (bits <= MAX_ASCII) return String.fromCharCode.apply(null, codes);
  }
  return decoder.decode(new Uint8Array(probeBuffer, 0, length));
}

export function newKeyBytes(length: number): Uint8Array {
  if (length > MAX_BUFFER_BYTES) {
    throw new OutOfMemoryError("out of memory: an index holds at most 4 GiB of text or u128 keys");
  }
  return newBytes(length);
}
