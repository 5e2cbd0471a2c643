// Between wide keys and their bytes: UTF-8 for text, and 16 bytes, big-endian, for u128.

import { OutOfMemoryError } from "../../errors.ts";
import { type Key, newArray, type WideType } from "../types.ts";
import { checkWideKey, MAX_TEXT_BYTES } from "../wide.ts";
import { copyPart, type Slice, viewOf, WORD_BYTES } from "./slice.ts";

export const U128_BYTES = 16;
/** What one typed array holds under Node 20. */
export const MAX_BUFFER_BYTES = 2 ** 32 - 1;

/** Up to these lengths, a loop over ASCII is quicker than a call to the runtime. */
const MAX_LOOP_ENCODE = 24;
const MAX_LOOP_DECODE = 96;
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
  return text.isWellFormed();
}

function encodeU128(key: bigint): boolean {
  const high = key >> 64n;
  probeView.setBigUint64(0, high);
  probeView.setBigUint64(8, key);
  PROBE.length = U128_BYTES;
  return BigInt.asUintN(64, high) === high;
}

/** Puts a query in `PROBE`. Returns false, and leaves no sense there, unless it is of the type. */
export function encode(query: unknown, type: WideType): boolean {
  if (type === "text") return typeof query === "string" && encodeText(query);
  return typeof query === "bigint" && encodeU128(query);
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

export function newBytes(length: number): Uint8Array {
  if (length > MAX_BUFFER_BYTES) {
    throw new OutOfMemoryError("out of memory: an index holds at most 4 GiB of text or u128 keys");
  }
  try {
    return new Uint8Array(length);
  } catch (cause) {
    throw new OutOfMemoryError(`out of memory: no room for ${length} bytes of keys`, { cause });
  }
}

/** Many keys in one buffer. Key `i` lies from `starts[i]` to `starts[i + 1]`. */
export class KeyList {
  readonly length: number;
  readonly starts: Uint32Array;
  view: DataView;

  /** Refuses any key that cannot be stored. */
  constructor(keys: ArrayLike<unknown>, type: WideType) {
    this.length = keys.length;
    const starts = this.starts = newArray("u32", keys.length + 1);
    let bytes = newBytes(U128_BYTES * keys.length + WORD_BYTES);
    this.view = viewOf(bytes);
    for (let i = 0; i < keys.length; i++) {
      encodeStorable(keys[i], type);
      const end = starts[i] + PROBE.length;
      if (end + WORD_BYTES > bytes.length) {
        const guess = Math.max(2 * end, Math.min(1.1 * end / (i + 1) * keys.length, 16 * end));
        const room = Math.min(Math.ceil(guess), MAX_BUFFER_BYTES);
        const larger = newBytes(Math.max(room, end + WORD_BYTES));
        larger.set(bytes.subarray(0, starts[i]));
        bytes = larger;
        this.view = viewOf(bytes);
      }
      copyPart(PROBE, 0, PROBE.length, this.view, starts[i]);
      starts[i + 1] = end;
    }
  }

  slice(index: number): Slice {
    const start = this.starts[index];
    return { view: this.view, start, length: this.starts[index + 1] - start };
  }
}
