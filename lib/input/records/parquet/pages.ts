// One column of one row group, a page at a time. hyparquet decodes each page, but its own assembly
// of them would round decimals and times, and make a bigint of each 64-bit number.

import type {
  ColumnMetaData,
  Compressors,
  DecodedArray,
  PageHeader,
  SchemaTree,
} from "npm:hyparquet@1.33.0";
import { parquetHeader, readPage } from "npm:hyparquet@1.33.0/src/column.js";
import { DEFAULT_PARSERS } from "npm:hyparquet@1.33.0/src/convert.js";
import { decompressPage, readDataPage, readDataPageV2 } from "npm:hyparquet@1.33.0/src/datapage.js";
import { readRleBitPackedHybrid } from "npm:hyparquet@1.33.0/src/encoding.js";
import { compressors } from "npm:hyparquet-compressors@1.1.2";
import { NATIVE_DECODERS } from "../../../host/compression.ts";
import { crc32 } from "../../../host/host.ts";
import type { RandomAccess } from "../common/random_access.ts";
import { isUnsigned } from "./types.ts";

const CODECS: Compressors = { ...compressors, ...NATIVE_DECODERS };
/** Enough for a page's header, unless it has long strings for its statistics. */
const USUAL_HEADER_BYTES = 1024;

type Decoder = Parameters<typeof readDataPage>[2];

function asUnsigned(values: DecodedArray): DecodedArray {
  if (Array.isArray(values)) return values;
  const Unsigned = values.BYTES_PER_ELEMENT === 8 ? BigUint64Array : Uint32Array;
  return new Unsigned(values.buffer as ArrayBuffer, values.byteOffset, values.length);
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

/** Decodes a byte for each row, 1 if it has a value, and returns the page after them. */
function takeLevels(page: Uint8Array, levels: Uint8Array, length?: number): Uint8Array {
  const reader = { view: new DataView(page.buffer, page.byteOffset, page.length), offset: 0 };
  readRleBitPackedHybrid(reader, 1, levels, length);
  return page.subarray(reader.offset);
}

function countValues(levels: Uint8Array): number {
  return levels.includes(0) ? levels.reduce((sum, level) => sum + level, 0) : levels.length;
}

function withNulls(values: DecodedArray, levels: Uint8Array): DecodedArray {
  if (levels.length === values.length) return values;
  let next = 0;
  return Array.from(levels, (level) => level === 1 ? values[next++] : null);
}

function joined(parts: DecodedArray[]): DecodedArray {
  if (parts.length === 1) return parts[0];
  if (parts.some((part) => Array.isArray(part))) return parts.flatMap((part) => [...part]);
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const whole = new (parts[0].constructor as Float64ArrayConstructor)(length);
  parts.reduce((at, part) => (whole.set(part as Float64Array, at), at + part.length), 0);
  return whole;
}

export class Pages {
  readonly #file: RandomAccess;
  readonly #decoder: Decoder;
  readonly #end: number;
  #position: number;
  #dictionary: DecodedArray = [];
  /** The pages that are decoded and still wanted, and the rows that they span. */
  #pages: { firstRow: number; values: DecodedArray }[] = [];
  #endRow = 0;

  constructor(file: RandomAccess, chunk: ColumnMetaData, { element }: SchemaTree) {
    const { type, codec, path_in_schema: pathInSchema } = chunk;
    this.#file = file;
    this.#position = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    this.#end = Math.min(this.#position + Number(chunk.total_compressed_size), file.size);
    this.#decoder = {
      type,
      codec,
      element,
      schemaPath: [], // So the library expects no levels. Its own count of them is slow.
      pathInSchema,
      parsers: DEFAULT_PARSERS,
      compressors: CODECS,
    };
  }

  /** The values of some rows. `from` must never fall. */
  slice(from: number, to: number): DecodedArray {
    while (this.#endRow < to) this.#readPage();
    this.#pages = this.#pages.filter(({ firstRow, values }) => firstRow + values.length > from);
    const parts = this.#pages.map(({ firstRow, values }) => {
      const [start, end] = [Math.max(from - firstRow, 0), to - firstRow];
      return Array.isArray(values) ? values.slice(start, end) : values.subarray(start, end);
    });
    return joined(parts);
  }

  #readHeader(most: number): PageHeader {
    const left = this.#end - this.#position;
    const bytes = this.#file.read(this.#position, Math.min(most, left));
    const reader = { view: new DataView(bytes.buffer), offset: 0 };
    try {
      const header = parquetHeader(reader);
      this.#position += reader.offset;
      return header;
    } catch (error) {
      if (most >= left) throw error;
      return this.#readHeader(16 * most);
    }
  }

  #readPage(): void {
    const header = this.#readHeader(USUAL_HEADER_BYTES);
    const isCompressed = this.#decoder.codec !== "UNCOMPRESSED" &&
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
    if (header.type === "DICTIONARY_PAGE") {
      const reader = { view: new DataView(bytes.buffer), offset: 0 };
      this.#dictionary = readPage(reader, header, this.#decoder, undefined, undefined, 0).data!;
    } else if (header.type !== "INDEX_PAGE") {
      const values = this.#decode(bytes, header);
      this.#pages.push({ firstRow: this.#endRow, values });
      this.#endRow += values.length;
    }
  }

  #decode(bytes: Uint8Array, header: PageHeader): DecodedArray {
    const { element } = this.#decoder;
    const { encoding, num_values: rows } = (header.data_page_header ?? header.data_page_header_v2)!;
    const levels = new Uint8Array(rows).fill(1);
    const page = header.data_page_header
      ? this.#valuesOfVersion1(bytes, header, levels)
      : this.#valuesOfVersion2(bytes, header, levels);
    const stored = encoding.endsWith("_DICTIONARY")
      ? lookUp(page as number[], this.#dictionary)
      : page;
    return withNulls(isUnsigned(element) ? asUnsigned(stored) : stored, levels);
  }

  /** The levels are compressed with the values, after their own length. */
  #valuesOfVersion1(bytes: Uint8Array, header: PageHeader, levels: Uint8Array): DecodedArray {
    const { codec, element } = this.#decoder;
    let page = decompressPage(bytes, header.uncompressed_page_size, codec, CODECS);
    if (element.repetition_type !== "REQUIRED") page = takeLevels(page, levels);
    const values = { ...header.data_page_header!, num_values: countValues(levels) };
    return readDataPage(page, values, this.#decoder).dataPage;
  }

  /** The levels stand before the compressed values. */
  #valuesOfVersion2(bytes: Uint8Array, header: PageHeader, levels: Uint8Array): DecodedArray {
    const page = header.data_page_header_v2!;
    const { repetition_levels_byte_length: start, definition_levels_byte_length: length } = page;
    if (page.num_nulls > 0) takeLevels(bytes.subarray(start), levels, length);
    const values = {
      ...header,
      uncompressed_page_size: header.uncompressed_page_size - start - length,
      data_page_header_v2: {
        ...page,
        repetition_levels_byte_length: 0,
        definition_levels_byte_length: 0,
      },
    };
    return readDataPageV2(bytes.subarray(start + length), values, this.#decoder).dataPage;
  }
}
