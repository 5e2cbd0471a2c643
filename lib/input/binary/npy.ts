// NumPy's .npy files: a magic number, a version, a Python dictionary, then the array.

import { MAX_ENTRIES } from "../../keys/types.ts";
import { readBody } from "../source/body.ts";
import type { KeyFile } from "../source/key_file.ts";
import { unreadable } from "../source/options.ts";
import { BinaryKeys } from "./binary_keys.ts";
import { type Element, isElement, keysIn, widthOf } from "./elements.ts";

export const NPY_MAGIC = "\x93NUMPY";
const MAX_HEADER_BYTES = 65536;

interface Header {
  element: Element;
  isBigEndian: boolean;
  count: number;
  /** Where the array begins. */
  start: number;
}

function parseHeader(head: Uint8Array, name: string): Header {
  const view = new DataView(head.buffer, head.byteOffset);
  const version = head[6];
  if (head.length < 12 || version < 1 || version > 3) {
    throw unreadable(name, "it has no .npy header that carmi knows");
  }
  const headerStart = version === 1 ? 10 : 12;
  const start = headerStart + (version === 1 ? view.getUint16(8, true) : view.getUint32(8, true));
  const header = new TextDecoder().decode(head.subarray(headerStart, start));
  const descr = /['"]descr['"]\s*:\s*['"]([<>|=])([^'"]*)['"]/.exec(header);
  const shape = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header)?.[1].match(/\d+/g)?.map(Number);
  if (!descr || !shape) {
    throw unreadable(name, "its .npy header does not describe an array of numbers");
  }
  const [, byteOrder, dtype] = descr;
  const element = `${dtype[0]}${8 * Number(dtype.slice(1))}`;
  if (!isElement(element)) {
    throw unreadable(
      name,
      `its dtype ${dtype} is not an integer, nor a float of 32 or 64 bits`,
      "Convert it with astype first.",
    );
  }
  if (shape.filter((length) => length !== 1).length > 1) {
    throw unreadable(name, `its shape is (${shape.join(", ")}), not one column of keys`);
  }
  const count = shape.reduce((product, length) => product * length, 1);
  return { element, isBigEndian: byteOrder === ">", count, start };
}

/** Narrow types are widened. */
export async function readNpy(file: KeyFile): Promise<BinaryKeys> {
  const { name, reader } = file;
  const header = parseHeader(await reader.peek(MAX_HEADER_BYTES), name);
  const { element, count, start } = header;
  const width = widthOf(element);
  const miscount = (present: number | string) =>
    unreadable(
      name,
      `its header promises ${count} keys, but it holds ${present}: it is cut off or damaged`,
    );
  const body = await readBody(file, (size) => {
    if (size > start + count * width) throw miscount("more");
    if (size > start + MAX_ENTRIES * width) {
      throw unreadable(name, `it holds more than ${MAX_ENTRIES} keys`);
    }
  });
  if (body.size !== start + count * width) {
    throw miscount(Math.max(Math.floor((body.size - start) / width), 0));
  }
  const decode = (bytes: Uint8Array<ArrayBuffer>) => {
    const data = bytes.byteOffset % width === 0 ? bytes : bytes.slice();
    for (let i = 0; header.isBigEndian && i < data.length; i += width) {
      data.subarray(i, i + width).reverse();
    }
    return keysIn(data, element);
  };
  return new BinaryKeys(body, { start, recordBytes: width, decode }, "NumPy");
}
