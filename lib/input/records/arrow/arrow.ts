import { decompress as unzstd } from "npm:fzstd@0.1.1";
import { NATIVE_DECODERS } from "../../../host/compression.ts";
import type { ByteReader } from "../../source/byte_reader.ts";
import type { RandomAccess } from "../common/random_access.ts";
import { BATCH_ROWS, type RecordBatch, type Records } from "../common/records.ts";
import {
  type Batch,
  CompressionType,
  createTable,
  type DictionaryBatch,
  Endianness,
  type RecordBatch as StoredBatch,
  type Schema,
  setCompressionCodec,
} from "./flechette.ts";
import { decodeLz4Frame } from "./lz4.ts";
import { fileMessages, type Message, streamMessages } from "./messages.ts";
import { typeOfField } from "./types.ts";

const EXACT = { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true };

/** `decoder` is given the result's length, if that is known. */
function addCodec(type: 0 | 1, decoder: (piece: Uint8Array, length?: number) => Uint8Array): void {
  const decode = (piece: Uint8Array, length: number) => {
    // Apache's writer for JavaScript tells the compressed length instead.
    if (length === piece.length) return decoder(piece);
    const bytes = decoder(piece, length);
    if (bytes.length !== length) throw new Error("a buffer unpacks to another size than it tells");
    return bytes;
  };
  setCompressionCodec(type, { decode } as never); // Nothing is ever encoded.
}

addCodec(CompressionType.LZ4_FRAME, decodeLz4Frame);
addCodec(
  CompressionType.ZSTD,
  (piece, length) => length && NATIVE_DECODERS.ZSTD?.(piece, length) || unzstd(piece),
);

function bytesIn(messages: { body?: Uint8Array }[]): number {
  return messages.reduce((sum, { body }) => sum + body!.length, 0);
}

function* decode(
  schema: Schema,
  dictionaries: DictionaryBatch[],
  records: StoredBatch[],
): Generator<RecordBatch> {
  if (records.length === 0) return;
  const { children } = createTable({ schema, dictionaries, records, metadata: null }, EXACT);
  for (const [i, { length = 0 }] of records.entries()) {
    const columns: Batch<unknown>[] = children.map(({ data }) => data[i]);
    if (columns.some((column) => column.length !== length)) {
      throw new Error("a batch's columns differ in length");
    }
    for (let from = 0; from < length; from += BATCH_ROWS) {
      const to = Math.min(from + BATCH_ROWS, length);
      yield { rows: to - from, values: (column) => columns[column].slice(from, to) };
    }
  }
}

function outline({ fields }: Schema): string {
  return JSON.stringify(fields);
}

async function* batchesOf(
  schema: Schema,
  messages: AsyncIterable<Message> | Iterable<Message>,
): AsyncGenerator<RecordBatch> {
  let dictionaries: DictionaryBatch[] = [];
  const waiting: StoredBatch[] = [];
  const decodeWaiting = () => decode(schema, dictionaries, waiting.splice(0));
  for await (const { batch, dictionary, schema: another } of messages) {
    if (another && outline(another) !== outline(schema)) {
      throw new Error("a second stream with other columns follows the first");
    }
    if (batch) waiting.push(batch);
    // Flechette decodes the dictionaries anew at each call, so each gets at least as much else.
    if (dictionary || bytesIn(waiting) >= bytesIn(dictionaries)) yield* decodeWaiting();
    if (!dictionary) continue;
    if (!dictionary.isDelta) dictionaries = dictionaries.filter(({ id }) => id !== dictionary.id);
    dictionaries.push(dictionary);
  }
  yield* decodeWaiting();
}

async function openArrow(
  messages: AsyncGenerator<Message> | Generator<Message>,
  format: string,
): Promise<Records> {
  const schema: Schema | undefined = (await messages.next()).value?.schema;
  if (!schema) throw new Error("it does not begin with a schema");
  if (schema.endianness !== Endianness.Little) throw new Error("it is big-endian");
  return {
    format,
    columns: schema.fields.map((field) => ({ name: field.name ?? "", ...typeOfField(field) })),
    batches: batchesOf(schema, messages),
  };
}

export function openArrowStream(reader: ByteReader): Promise<Records> {
  return openArrow(streamMessages(reader), "Arrow stream");
}

export function openArrowFile(
  file: RandomAccess,
  onProgress?: (done: number) => void,
): Promise<Records> {
  return openArrow(fileMessages(file, onProgress), "Arrow file");
}
