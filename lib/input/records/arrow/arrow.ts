import { decompress as unzstd } from "npm:fzstd@0.1.1";
import { NATIVE_DECODERS } from "../../../host/compression.ts";
import type { ByteReader } from "../../source/byte_reader.ts";
import type { HeldParts } from "../common/held_parts.ts";
import type { RandomAccess } from "../common/random_access.ts";
import { BATCH_ROWS, type RecordBatch, type Records, Unsupported } from "../common/records.ts";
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
import { aligned, fileMessages, type Message, streamMessages } from "./messages.ts";
import { nestedValues } from "./nested.ts";
import { storedType, typeOfField } from "./types.ts";

const EXACT = { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true };

/** `decoder` is given the result's length, if that is known. */
function addCodec(type: 0 | 1, decoder: (piece: Uint8Array, length?: number) => Uint8Array): void {
  const decode = (piece: Uint8Array, length: number) => {
    // Apache's writer for JavaScript tells the compressed length instead.
    const told = length === piece.length ? undefined : length;
    const bytes = decoder(piece, told);
    if (bytes.length !== (told ?? bytes.length)) {
      throw new Error("a buffer unpacks to another size than it tells");
    }
    return aligned(bytes);
  };
  setCompressionCodec(type, {
    decode,
    encode: () => {
      throw new TypeError("carmi writes no Arrow");
    },
  });
}

addCodec(CompressionType.LZ4_FRAME, decodeLz4Frame);
addCodec(
  CompressionType.ZSTD,
  (piece, length) => length && NATIVE_DECODERS.ZSTD?.(piece, length) || unzstd(piece),
);

function bytesIn(messages: { body?: Uint8Array }[]): number {
  return messages.reduce((sum, { body }) => sum + body!.length, 0);
}

/** Stands for a dictionary that has not come yet, whose type is then said to be null. */
const NO_DICTIONARY = { data: { nodes: [{ length: 0, nullCount: 0 }], regions: [], variadic: [] } };

function columnsOf(
  schema: Schema,
  dictionaries: DictionaryBatch[],
  records: StoredBatch[],
): readonly Batch<unknown>[][] {
  const missing: DictionaryBatch[] = [];
  const hasDictionary = (id: number) => {
    if (dictionaries.some((dictionary) => dictionary.id === id)) return true;
    missing.push({ ...NO_DICTIONARY, id, isDelta: false });
    return false;
  };
  const fields = schema.fields.map((field) => ({
    ...field,
    type: storedType(field.type, hasDictionary),
  }));
  const stored = { schema: { ...schema, fields }, dictionaries: [...missing, ...dictionaries] };
  const { children } = createTable({ ...stored, records, metadata: null }, EXACT);
  return children.map(({ data }) => data as Batch<unknown>[]);
}

function* decode(
  schema: Schema,
  dictionaries: DictionaryBatch[],
  records: StoredBatch[],
): Generator<RecordBatch> {
  if (records.length === 0) return;
  const children = columnsOf(schema, dictionaries, records);
  for (const [i, { length = 0 }] of records.entries()) {
    const columns = children.map((batches) => batches[i]);
    if (columns.some((column) => column.length !== length)) {
      throw new Error("a batch's columns differ in length");
    }
    for (let from = 0; from < length; from += BATCH_ROWS) {
      const to = Math.min(from + BATCH_ROWS, length);
      const values = (column: number) =>
        nestedValues(schema.fields[column], columns[column], from, to) ??
          columns[column].slice(from, to);
      yield { rows: to - from, values };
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
    const isDelta = dictionary.isDelta && dictionaries.some(({ id }) => id === dictionary.id);
    if (!isDelta) dictionaries = dictionaries.filter(({ id }) => id !== dictionary.id);
    dictionaries.push({ ...dictionary, isDelta });
  }
  yield* decodeWaiting();
}

async function openArrow(
  messages: AsyncGenerator<Message> | Generator<Message>,
  format: string,
): Promise<Records> {
  const schema: Schema | undefined = (await messages.next()).value?.schema;
  if (!schema) throw new Error("it does not begin with a schema");
  if (schema.endianness !== Endianness.Little) {
    throw new Unsupported("it is big-endian Arrow", "Write it anew on a little-endian machine.");
  }
  return {
    format,
    columns: schema.fields.map((field) => ({ name: field.name ?? "", ...typeOfField(field) })),
    batches: batchesOf(schema, messages),
  };
}

export function openArrowStream(reader: ByteReader, held: HeldParts): Promise<Records> {
  return openArrow(streamMessages(reader, held), "Arrow stream");
}

export function openArrowFile(
  file: RandomAccess,
  held: HeldParts,
  onProgress?: (done: number) => void,
): Promise<Records> {
  return openArrow(fileMessages(file, held, onProgress), "Arrow file");
}
