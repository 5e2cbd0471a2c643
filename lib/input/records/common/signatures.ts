// How Parquet, Arrow and JSON begin. This is all of their code that other files' readers load.

import { startsWith } from "../../source/byte_reader.ts";

export const PARQUET_MAGIC = "PAR1";
export const ARROW_FILE_MAGIC = "ARROW1";
/** Stands before the length of each message in an Arrow stream. */
export const CONTINUATION = "\xff\xff\xff\xff";

const SNIFFED_BYTES = 4096;
const MAX_SCHEMA_BYTES = 2 ** 26;
/** An object with a field, or an array of objects. A row of a table may begin with a bracket too. */
const JSON_START = /^\s*(\[\s*)?\{\s*("([^"\\]|\\.)*"\s*:|\}\s*[,\]{])/;
/** A log may begin with a banner, or in the middle of a line. */
const JSON_SECOND_LINE = /^\s*\S.*\r?\n\{\s*"([^"\\]|\\.)*"\s*:.*\}\r?(\n|$)/;
const JSON_ENDINGS = /\.(json|jsonl|ndjson)$/i;

/** Keys may begin with four bytes of 255 too, so the first message's outline is checked. */
function startsAsArrowStream(head: Uint8Array): boolean {
  if (head.length < 16 || !startsWith(head, CONTINUATION)) return false;
  const view = new DataView(head.buffer, head.byteOffset);
  const length = view.getInt32(4, true);
  const root = view.getInt32(8, true);
  return length <= MAX_SCHEMA_BYTES && length % 4 === 0 && root > 0 && root < length;
}

export function binaryRecordFormat(head: Uint8Array): "parquet" | "arrow" | undefined {
  // Thrift's mark of a first 32-bit field follows, in a page's header or in an empty file's footer.
  if (startsWith(head, `${PARQUET_MAGIC}\x15`)) return "parquet";
  const isArrow = startsWith(head, `${ARROW_FILE_MAGIC}\0\0`) || startsAsArrowStream(head);
  return isArrow ? "arrow" : undefined;
}

export function startsAsJson(head: Uint8Array, name: string): boolean {
  // Without zeros and byte-order marks, the ASCII of UTF-8 and of UTF-16 is the same.
  const ascii = head.subarray(0, SNIFFED_BYTES).filter((byte) => byte > 0 && byte < 0x80);
  const text = new TextDecoder().decode(ascii);
  return JSON_START.test(text) || JSON_SECOND_LINE.test(text) ||
    (JSON_ENDINGS.test(name) && /^\s*[[{]/.test(text));
}
