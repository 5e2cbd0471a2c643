// NumPy's .npy files: a magic number, a version, a Python dictionary, then the array.

import { newArray, type NumberArray } from "../../keys/types.ts";
import { unreadable } from "../source/options.ts";

export const NPY_MAGIC = "\x93NUMPY";

const ARRAYS = {
  u1: Uint8Array,
  u2: Uint16Array,
  u4: Uint32Array,
  u8: BigUint64Array,
  i1: Int8Array,
  i2: Int16Array,
  i4: Int32Array,
  i8: BigInt64Array,
  f4: Float32Array,
  f8: Float64Array,
};

/** `bytes` begins its buffer, and is given up. Narrow types are widened. */
export function parseNpy(bytes: Uint8Array<ArrayBuffer>, name: string): NumberArray {
  const view = new DataView(bytes.buffer);
  const version = bytes[6];
  if (bytes.length < 12 || version < 1 || version > 3) {
    throw unreadable(name, "it has no .npy header that carmi knows");
  }
  const headerStart = version === 1 ? 10 : 12;
  const start = headerStart + (version === 1 ? view.getUint16(8, true) : view.getUint32(8, true));
  const header = new TextDecoder().decode(bytes.subarray(headerStart, Math.min(start, 65536)));
  const descr = /['"]descr['"]\s*:\s*['"]([<>|=])([^'"]*)['"]/.exec(header);
  const shape = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header)?.[1].match(/\d+/g)?.map(Number);
  if (!descr || !shape) {
    throw unreadable(name, "its .npy header does not describe an array of numbers");
  }
  const [, byteOrder, dtype] = descr;
  if (!Object.hasOwn(ARRAYS, dtype)) {
    throw unreadable(
      name,
      `its dtype ${dtype} is not an integer or a float`,
      "Convert it with astype first.",
    );
  }
  if (shape.filter((length) => length !== 1).length > 1) {
    throw unreadable(name, `its shape is (${shape.join(", ")}), not one column of keys`);
  }

  const Stored = ARRAYS[dtype as keyof typeof ARRAYS];
  const width = Stored.BYTES_PER_ELEMENT;
  const count = shape.reduce((product, length) => product * length, 1);
  if (bytes.length - start !== count * width) {
    const present = Math.max(Math.floor((bytes.length - start) / width), 0);
    throw unreadable(
      name,
      `its header promises ${count} keys, but it holds ${present}: it is cut off or damaged`,
    );
  }
  const data = start % width === 0 ? bytes.subarray(start) : bytes.slice(start);
  if (byteOrder === ">") {
    for (let i = 0; i < data.length; i += width) data.subarray(i, i + width).reverse();
  }
  const stored = new Stored(data.buffer, data.byteOffset, count);
  if (width === 8 || dtype === "u4") return stored as NumberArray;
  const keys = newArray(dtype[0] === "u" ? "u32" : dtype[0] === "i" ? "i64" : "f64", count);
  for (let i = 0; i < count; i++) keys[i] = dtype[0] === "i" ? BigInt(stored[i]) : stored[i];
  return keys;
}
