// One leaf column of one row group, a page at a time. hyparquet decodes each page, but its own
// assembly of them would round decimals and times, and make a bigint of each 64-bit number.

import type { ColumnMetaData, Compressors, DecodedArray, PageHeader } from "npm:hyparquet@1.33.0";
import { parquetHeader } from "npm:hyparquet@1.33.0/src/column.js";
import { decompressPage, readDataPage } from "npm:hyparquet@1.33.0/src/datapage.js";
import { readRleBitPackedHybrid } from "npm:hyparquet@1.33.0/src/encoding.js";
import { readVarInt, readZigZagBigInt } from "npm:hyparquet@1.33.0/src/thrift.js";
import { compressors } from "npm:hyparquet-compressors@1.1.2";
import { NATIVE_DECODERS } from "../../../host/compression.ts";
import { crc32 } from "../../../host/host.ts";
import type { RandomAccess } from "../common/random_access.ts";
import type { Field } from "./fields.ts";
import { asDeclared, asStored } from "./types.ts";

const CODECS: Compressors = { ...compressors, ...NATIVE_DECODERS };
/** Enough for a page's header, unless it has long strings for its statistics. */
const USUAL_HEADER_BYTES = 1024;
/** Those of a block, of its parts, and of the whole. */
const SIZES_BEFORE_DELTAS = 3;
/** In version 1, levels begin with their length. */
const LENGTH_BYTES = 4;
/** What a decoded value takes, with its levels. A string of bytes becomes a view of its page. */
const NUMBER_BYTES = 16;
const VIEW_BYTES = 120;

type Encoding = NonNullable<PageHeader["data_page_header"]>["encoding"];

/** Each entry has both levels, but a value only if it is as defined as its field can be. */
/** The library's types ask for more than it reads, once it is told of no levels. */
const readValues = readDataPage as (
  page: Uint8Array,
  header: object,
  decoder: object,
) => ReturnType<typeof readDataPage>;

export interface Page {
  /** How many of the optional and repeated fields on the way to the leaf are there. */
  definitions: Uint8Array;
  /** Which repeated field on that way has a new element, or 0 for a new row. */
  repetitions: Uint8Array;
  values: DecodedArray;
}

function readerOf(bytes: Uint8Array): { view: DataView; offset: number } {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}

function lookUp(places: ArrayLike<number>, dictionary: DecodedArray): DecodedArray {
  const values = new (dictionary.constructor as new (length: number) => DecodedArray)(
    places.length,
  );
  for (let i = 0; i < places.length; i++) {
    if (!(places[i] < dictionary.length)) throw new Error("a value is not in its dictionary");
    values[i] = dictionary[places[i]];
  }
  return values;
}

/** Decodes levels of at most `most`, and returns the page after them. */
function takeLevels(
  page: Uint8Array,
  levels: Uint8Array,
  most: number,
  length?: number,
): Uint8Array {
  if (most === 0) return page.subarray(length);
  const reader = readerOf(page);
  const start = reader.offset = length === undefined ? LENGTH_BYTES : 0;
  const end = start + (length ?? reader.view.getUint32(0, true));
  // Most pages have no null, and so one run of levels.
  if (readVarInt(reader) === 2 * levels.length) levels.fill(page[reader.offset]);
  else readRleBitPackedHybrid({ ...reader, offset: start }, 32 - Math.clz32(most), levels, 0);
  return page.subarray(end);
}

function countValues(definitions: Uint8Array, most: number): number {
  if (most === 0 || (most === 1 && !definitions.includes(0))) return definitions.length;
  return definitions.reduce((sum, level) => sum + Number(level === most), 0);
}

/** DuckDB writes an unsigned first value in 33 bits, of which hyparquet reads 32. */
function mendDeltas(page: Uint8Array, values: Int32Array): void {
  const reader = readerOf(page);
  for (let size = 0; size < SIZES_BEFORE_DELTAS; size++) readVarInt(reader);
  const error = Number(BigInt.asIntN(32, readZigZagBigInt(reader))) - values[0];
  if (error !== 0) values.forEach((value, i) => values[i] = value + error);
}

function valueBytes({ type }: ColumnMetaData, entries: number, areLookedUp: boolean): number {
  const areViews = !areLookedUp && (type.endsWith("BYTE_ARRAY") || type === "INT96");
  return entries * (areViews ? VIEW_BYTES : NUMBER_BYTES);
}

/** About what all of a chunk takes in memory. */
export function chunkBytes(chunk: ColumnMetaData): number {
  const hasDictionary = chunk.encodings.some((encoding) => encoding.endsWith("_DICTIONARY"));
  return Number(chunk.total_compressed_size + chunk.total_uncompressed_size) +
    valueBytes(chunk, Number(chunk.num_values), hasDictionary);
}

export class Pages {
  readonly #file: RandomAccess;
  readonly #chunk: ColumnMetaData;
  #position: number;
  #entriesLeft: number;
  #dictionary: DecodedArray = [];
  #dictionaryBytes = 0;

  /** `hold` is told what it is about to keep in memory, and the share of its chunk that this is. */
  constructor(
    file: RandomAccess,
    chunk: ColumnMetaData,
    readonly leaf: Field,
    readonly hold: (bytes: number, share: number) => void,
  ) {
    this.#file = file;
    this.#chunk = chunk;
    this.#position = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    this.#entriesLeft = Number(chunk.num_values);
  }

  get isDone(): boolean {
    return this.#entriesLeft <= 0;
  }

  next(): Page {
    while (!this.isDone) {
      const header = this.#readHeader(USUAL_HEADER_BYTES);
      this.#expect(header);
      const bytes = this.#readBody(header);
      if (header.type === "DICTIONARY_PAGE") {
        const page = this.#unpack(bytes, header.uncompressed_page_size);
        this.#dictionary = this.#values(page, "PLAIN", header.dictionary_page_header!.num_values);
      } else if (header.type !== "INDEX_PAGE") {
        const page = this.#decode(bytes, header);
        if (page) return page;
      }
    }
    throw new Error("a column lacks values");
  }

  #expect(header: PageHeader): void {
    const page = header.data_page_header ?? header.data_page_header_v2;
    const { num_values: entries = 0 } = page ?? header.dictionary_page_header ?? {};
    const stored = header.compressed_page_size + header.uncompressed_page_size;
    const bytes = stored +
      valueBytes(this.#chunk, entries, Boolean(page?.encoding.endsWith("_DICTIONARY")));
    if (!page) this.#dictionaryBytes = bytes;
    this.hold(this.#dictionaryBytes + (page ? bytes : 0), entries / Number(this.#chunk.num_values));
  }

  #readHeader(most: number): PageHeader {
    const left = this.#file.size - this.#position;
    const reader = readerOf(this.#file.read(this.#position, Math.min(most, left)));
    try {
      const header = parquetHeader(reader);
      this.#position += reader.offset;
      return header;
    } catch (error) {
      if (most >= left) throw error;
      return this.#readHeader(16 * most);
    }
  }

  #readBody(header: PageHeader): Uint8Array {
    const isCompressed = this.#chunk.codec !== "UNCOMPRESSED" &&
      header.data_page_header_v2?.is_compressed !== false;
    // Values may be views of the page, unless it is unpacked into other memory.
    const bytes = this.#file[isCompressed ? "borrow" : "read"](
      this.#position,
      header.compressed_page_size,
    );
    this.#position += bytes.length;
    if (header.crc !== undefined && header.crc >>> 0 !== crc32(bytes)) {
      throw new Error("a page fails its checksum");
    }
    return bytes;
  }

  /** Writers and decoders disagree on what nothing is compressed to. */
  #unpack(bytes: Uint8Array, length: number): Uint8Array {
    return length === 0
      ? new Uint8Array()
      : decompressPage(bytes, length, this.#chunk.codec, CODECS);
  }

  /** In version 1 the levels are compressed with the values. In version 2 they stand before them. */
  #decode(bytes: Uint8Array, header: PageHeader): Page | undefined {
    const { data_page_header: v1, data_page_header_v2: v2, uncompressed_page_size: size } = header;
    const { encoding, num_values: entries } = (v1 ?? v2)!;
    const { definition, repetition } = this.leaf;
    if (entries > this.#entriesLeft) throw new Error("a page has more values than its column");
    if (definition > 0 && v1?.definition_level_encoding === "BIT_PACKED") {
      throw new Error("its levels are bit-packed");
    }
    if (entries === 0) return undefined;
    this.#entriesLeft -= entries;
    const definitions = new Uint8Array(entries);
    const repetitions = new Uint8Array(repetition && entries);
    let page = v2 ? bytes : this.#unpack(bytes, size);
    page = takeLevels(page, repetitions, repetition, v2?.repetition_levels_byte_length);
    page = takeLevels(page, definitions, definition, v2?.definition_levels_byte_length);
    if (v2?.is_compressed) page = this.#unpack(page, size - (bytes.length - page.length));
    const values = this.#values(page, encoding, countValues(definitions, definition));
    return { definitions, repetitions, values };
  }

  #values(page: Uint8Array, encoding: Encoding, count: number): DecodedArray {
    if (count === 0) return [];
    const element = asStored(this.leaf.element);
    // With no path, the library expects no levels. Its own count of them is slow.
    const decoder = { type: element.type!, element, schemaPath: [] };
    const { dataPage } = readValues(page, { encoding, num_values: count }, decoder);
    // The last run of an encoding may be longer than the page needs.
    if (Array.isArray(dataPage) && dataPage.length > count) dataPage.length = count;
    if (encoding.endsWith("_DICTIONARY")) return lookUp(dataPage as number[], this.#dictionary);
    if (encoding === "DELTA_BINARY_PACKED" && dataPage instanceof Int32Array) {
      mendDeltas(page, dataPage);
    }
    return asDeclared(dataPage, element);
  }
}
