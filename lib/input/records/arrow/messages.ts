// An Arrow stream is a schema, then dictionaries and batches, each a FlatBuffer and a body. A file
// holds the same messages, and a footer with the schema and their places.

import { type ByteReader, startsWith } from "../../source/byte_reader.ts";
import type { HeldParts } from "../common/held_parts.ts";
import { type RandomAccess, readFooter } from "../common/random_access.ts";
import { ARROW_FILE_MAGIC, CONTINUATION, MESSAGE } from "../common/signatures.ts";
import {
  decodeBlocks,
  decodeDictionaryBatch,
  decodeRecordBatch,
  decodeSchema,
  type DictionaryBatch,
  MessageHeader,
  readInt16,
  readInt32,
  readInt64,
  readObject,
  readOffset,
  readUint8,
  type RecordBatch,
  type Schema,
  type Version_,
} from "./flechette.ts";

/** The places of fields in the FlatBuffer table of Arrow's File.fbs. */
const FOOTER = { version: 4, schema: 6, dictionaries: 8, batches: 10 };
const LENGTH_BYTES = 4;
/** How many times as large a compressed body mostly gets. */
const USUAL_GAIN = 4;

export interface Message {
  schema?: Schema;
  dictionary?: DictionaryBatch;
  batch?: RecordBatch;
}

/** Flechette reads zeros past the end, so a damaged count could make it build a billion objects. */
function bounded(bytes: Uint8Array): Uint8Array {
  return new Proxy(bytes, {
    get(target, key) {
      const value = Reflect.get(target, key);
      if (value === undefined) throw new Error("a message refers beyond its end");
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}

function bodyBytesOf(head: Uint8Array): number {
  return readObject(bounded(head), 0)(MESSAGE.bodyBytes, readInt64, 0);
}

/** Typed arrays cannot begin at just any byte. */
export function aligned(bytes: Uint8Array): Uint8Array {
  return bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
}

function decodeHead(head: Uint8Array): Message {
  const bytes = bounded(head);
  const field = readObject(bytes, 0);
  const version = field(MESSAGE.version, readInt16, 0) as Version_;
  const header = field(MESSAGE.header, readOffset, 0);
  switch (field(MESSAGE.type, readUint8, 0)) {
    case MessageHeader.Schema:
      return { schema: decodeSchema(bytes, header, version) };
    case MessageHeader.DictionaryBatch:
      return { dictionary: decodeDictionaryBatch(bytes, header, version) };
    case MessageHeader.RecordBatch:
      return { batch: decodeRecordBatch(bytes, header, version) };
    default:
      throw new Error("a message is no part of a table");
  }
}

/** Before its body is read. */
function expect({ batch, dictionary }: Message, bodyBytes: number, held: HeldParts): void {
  const gain = (batch ?? dictionary?.data)?.compression ? USUAL_GAIN : 0;
  held.hold(dictionary?.id, bodyBytes, () => (1 + gain) * bodyBytes);
}

/** `body` must be aligned. Each compressed buffer in it begins with its whole length. */
function withBody(message: Message, body: Uint8Array, held: HeldParts): Message {
  const { batch, dictionary } = message;
  const { compression, regions = [] } = batch ?? dictionary?.data ?? {};
  if (compression) {
    const unpacked = regions.filter(({ length }) => length > 0)
      .reduce((sum, { offset }) => sum + readInt64(body, offset), 0);
    held.hold(dictionary?.id, body.length + unpacked);
  }
  if (batch) return { batch: { ...batch, body } };
  return dictionary ? { dictionary: { ...dictionary, body } } : message;
}

/** Several streams may follow each other. The last need not be closed, as the format has it. */
export async function* streamMessages(
  reader: ByteReader,
  held: HeldParts,
): AsyncGenerator<Message> {
  const take = async (count: number) => {
    const bytes = await reader.read(Math.max(count, 0));
    if (bytes.length !== count) throw new Error("it ends inside a message");
    return bytes;
  };
  const hasMarks = startsWith(await reader.peek(LENGTH_BYTES), CONTINUATION);
  while ((await reader.peek(1)).length > 0) {
    if (hasMarks && !startsWith(await take(LENGTH_BYTES), CONTINUATION)) {
      throw new Error("a message does not begin as it must");
    }
    const head = await take(readInt32(await take(LENGTH_BYTES), 0));
    if (head.length === 0) continue;
    const message = decodeHead(head);
    const bodyBytes = bodyBytesOf(head);
    expect(message, bodyBytes, held);
    yield withBody(message, aligned(await take(bodyBytes)), held);
  }
}

export function* fileMessages(
  file: RandomAccess,
  held: HeldParts,
  onProgress?: (done: number) => void,
): Generator<Message> {
  const footer = bounded(readFooter(file, ARROW_FILE_MAGIC));
  const field = readObject(footer, 0);
  const version = field(FOOTER.version, readInt16, 0) as Version_;
  yield { schema: decodeSchema(footer, field(FOOTER.schema, readOffset, 0), version) };
  const blocks = [FOOTER.dictionaries, FOOTER.batches].flatMap((at) => field(at, decodeBlocks, []));
  for (const { offset, metadataLength, bodyLength } of blocks) {
    const framed = file.read(offset, metadataLength);
    const head = framed.subarray((startsWith(framed, CONTINUATION) ? 2 : 1) * LENGTH_BYTES);
    const message = decodeHead(head);
    expect(message, bodyLength, held);
    yield withBody(message, file.read(offset + metadataLength, bodyLength), held);
    onProgress?.(offset / file.size);
  }
}
