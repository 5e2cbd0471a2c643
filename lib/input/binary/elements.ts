// The types that numbers have in binary files, which are more than an index's.

import { newArray, type NumberArray } from "../../keys/types.ts";

const ELEMENTS = {
  u8: Uint8Array,
  u16: Uint16Array,
  u32: Uint32Array,
  u64: BigUint64Array,
  i8: Int8Array,
  i16: Int16Array,
  i32: Int32Array,
  i64: BigInt64Array,
  f32: Float32Array,
  f64: Float64Array,
};

export type Element = keyof typeof ELEMENTS;

/** The short forms begin at 32, since NumPy's u8 and f8 count bytes. */
const TYPE_WORD =
  /(?<![a-z\d])(?:(uint|int|float|fp)(8|16|32|64|128)|([uif])(32|64|128))(?![a-z\d])/gi;

export function isElement(type: string): type is Element {
  return Object.hasOwn(ELEMENTS, type);
}

export function widthOf(element: Element): number {
  return ELEMENTS[element].BYTES_PER_ELEMENT;
}

export function ownName(path: string): string {
  return path.slice(path.search(/[^/\\]*$/));
}

/**
 * The type that a name such as books_200M_uint32 or lonFloat32.bin declares, in its short form.
 * It may be no `Element`. Folders do not count, and of several types the last does.
 */
export function typeInName(path: string): string | undefined {
  const words = ownName(path).replace(/(?<=[a-z])(?=UInt|Uint|Int|Float)/g, "_");
  const match = [...words.matchAll(TYPE_WORD)].at(-1);
  return match && `${match[0][0].toLowerCase()}${match[2] ?? match[4]}`;
}

/** As many numbers as the bytes hold, which must be aligned. Narrow types are widened. */
export function keysIn(bytes: Uint8Array<ArrayBuffer>, element: Element): NumberArray {
  const count = Math.floor(bytes.length / widthOf(element));
  const stored = new ELEMENTS[element](bytes.buffer, bytes.byteOffset, count);
  if (widthOf(element) === 8 || element === "u32") return stored as NumberArray;
  if (element[0] !== "i") {
    const keys = newArray(element === "f32" ? "f64" : "u32", count);
    keys.set(stored as ArrayLike<number>);
    return keys;
  }
  const keys = newArray("i64", count);
  for (let i = 0; i < count; i++) keys[i] = BigInt(stored[i]);
  return keys;
}
