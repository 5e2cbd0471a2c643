// Binary key files: SOSD and GRE (a u64 count, then the keys), headerless arrays, and .npy.

import { exactKey } from "../../keys/ordinals.ts";
import { firstOutOfOrder } from "../../keys/sort.ts";
import {
  bytesOf,
  MAX_ENTRIES,
  newArray,
  type NumberArray,
  type NumberType,
  typeOfArray,
  TYPES,
  wordsOf,
} from "../../keys/types.ts";
import type { KeyFile } from "../source/key_file.ts";
import { parseNpy } from "./npy.ts";
import { type InputOptions, unreadable } from "../source/options.ts";

const COUNT_BYTES = 8;
/** A record of an SOSD lookup file: the key, then the answer that SOSD expects. */
const LOOKUP_BYTES = 16;
const SAMPLES = 1000;
const RAW_ADVICE = "If it is a headerless array, use --format raw with --type.";

export interface BinaryKeys {
  keys: NumberArray;
  /** In words, for a summary. */
  format: string;
}

function countOf(head: Uint8Array): number {
  return head.length < COUNT_BYTES
    ? NaN
    : Number(new DataView(head.buffer, head.byteOffset).getBigUint64(0, true));
}

/** The size of a record, if the file's first word counts records of a size that SOSD uses. */
export function bytesPerRecord(head: Uint8Array, size: number): number | undefined {
  return [8, 4, LOOKUP_BYTES].find((bytes) => COUNT_BYTES + countOf(head) * bytes === size);
}

/** The type that a name such as books_200M_uint32 or longitudes_f64.bin declares. */
export function typeInName(name: string): NumberType | undefined {
  const match = /[_.-](u|uint|i|int|f|float)(32|64)(\.\w+)*$/i.exec(name);
  const type = match && `${match[1][0].toLowerCase()}${match[2]}`;
  return type && type in TYPES ? type as NumberType : undefined;
}

async function readWhole(
  { name, reader, size }: KeyFile,
  width: number,
): Promise<Uint8Array<ArrayBuffer>> {
  const allocate = (length: number) =>
    bytesOf(newArray("f64", Math.ceil(length / 8))) as Uint8Array<ArrayBuffer>;
  const checkSize = (bytes: number) => {
    if (bytes > (MAX_ENTRIES + 64) * width) {
      throw unreadable(name, `it holds more than ${MAX_ENTRIES} keys`);
    }
  };
  try {
    checkSize(size ?? 0);
    let bytes = allocate(size ?? 0);
    let length = 0;
    for await (const chunk of reader) {
      checkSize(length + chunk.length);
      if (length + chunk.length > bytes.length) {
        const old = bytes.subarray(0, length);
        (bytes = allocate(2 * (length + chunk.length))).set(old);
      }
      bytes.set(chunk, length);
      length += chunk.length;
    }
    return bytes.subarray(0, length);
  } finally {
    await reader.close();
  }
}

function view(bytes: Uint8Array, start: number, type: NumberType): NumberArray {
  return new TYPES[type].Array(
    bytes.buffer,
    start,
    Math.floor((bytes.length - start) / TYPES[type].bytes),
  );
}

function samplesOf(keys: NumberArray): number[] {
  const count = Math.min(keys.length, SAMPLES);
  return Array.from(
    { length: count },
    (_, i) => Number(keys[Math.floor(i * (keys.length - 1) / Math.max(count - 1, 1))]),
  );
}

/** Whether a first word too large for the data is more likely a count than a key like the rest. */
function seemsCutOff(bytes: Uint8Array, type: NumberType): boolean {
  const count = countOf(bytes);
  if (!(count <= MAX_ENTRIES) || bytes.length <= COUNT_BYTES) return false;
  const rest = view(bytes, COUNT_BYTES, type);
  const samples = samplesOf(rest);
  if (count <= rest.length) return false;
  if (type === "f64" || type === "u32") return true;
  const breaksOrder = rest.length > 2 && count > samples[0] && firstOutOfOrder(rest) < 0;
  return breaksOrder || count < Math.min(...samples) / 4;
}

function readRaw(bytes: Uint8Array, name: string, type: NumberType | undefined): BinaryKeys {
  if (!type) {
    throw unreadable(
      name,
      "a headerless array does not tell its type",
      "Use --type u32, u64, i64 or f64.",
    );
  }
  if (bytes.length % TYPES[type].bytes !== 0) {
    throw unreadable(
      name,
      `its ${bytes.length} bytes end inside a key of type ${type}: it may be cut off`,
    );
  }
  return { keys: view(bytes, 0, type), format: "headerless array" };
}

function refuseMiscount(bytes: Uint8Array, name: string, type: NumberType | undefined): never {
  const count = countOf(bytes);
  const present = Math.floor((bytes.length - COUNT_BYTES) / TYPES[type ?? "u64"].bytes);
  const cause = count <= MAX_ENTRIES
    ? `its header counts ${count} keys, but it holds ${present}${
      count > present ? ": it seems cut off" : ""
    }`
    : "it is not text, and does not begin with a count of its keys";
  throw unreadable(name, cause, RAW_ADVICE);
}

function readCounted(
  bytes: Uint8Array,
  name: string,
  type: NumberType | undefined,
  isSure: boolean,
): BinaryKeys {
  const width = bytesPerRecord(bytes, bytes.length);
  const keys = view(
    bytes,
    COUNT_BYTES,
    width === 4 ? "u32" : !type || type === "u32" ? "u64" : type,
  );
  const isSorted = firstOutOfOrder(keys) < 0;
  // 64-bit keys that are cut off halfway have the size of as many 32-bit ones, but not their order.
  if (width === 4 && !isSorted && type !== "u32") refuseMiscount(bytes, name, type);
  if (
    !isSure && keys.length > 1 && Number(keys[0]) === keys.length - 1 && Number(keys.at(-1)) === 0
  ) {
    const advice = "Use --format sosd or --format raw.";
    throw unreadable(
      name,
      "its first word may be a count of its keys, or the largest of them",
      advice,
    );
  }
  return { keys, format: isSorted ? "SOSD" : "GRE" };
}

function readLookups(bytes: Uint8Array, type: NumberType): BinaryKeys {
  const words = view(bytes, COUNT_BYTES, type);
  const stride = LOOKUP_BYTES / TYPES[type].bytes;
  const keys = newArray<NumberType>(type, words.length / stride);
  for (let i = 0; i < keys.length; i++) keys[i] = words[i * stride];
  return { keys, format: "SOSD lookups" };
}

/** The same keys in another type. Throws for one that it cannot hold. */
export function convertKeys(keys: NumberArray, type: NumberType, name: string): NumberArray {
  if (typeOfArray(keys) === type) return keys;
  const converted = newArray<NumberType>(type, keys.length);
  for (let i = 0; i < keys.length; i++) {
    const key = exactKey(keys[i], type);
    if (key === undefined) {
      throw unreadable(`${name}, position ${i}`, `${keys[i]} is not a number of type ${type}`);
    }
    converted[i] = key;
  }
  return converted;
}

/** Whether nearly all of these 64-bit integers would be doubles of an everyday size. */
export function looksLikeDoubles(keys: NumberArray): boolean {
  if (keys.BYTES_PER_ELEMENT !== 8 || typeOfArray(keys) === "f64") return false;
  const words = wordsOf(keys);
  const sizes = samplesOf(new Float64Array(words.buffer, words.byteOffset, keys.length)).filter(
    Boolean,
  ).map(Math.abs);
  return sizes.length > 0 &&
    sizes.filter((size) => size > 1e-20 && size < 1e20).length >= 0.95 * sizes.length;
}

/**
 * The keys, in the type that the file has. `indexType` is that of the index that they are for, and
 * says how to read a file that tells no type. With `lookups`, SOSD's lookup files are read too.
 */
export async function readBinary(
  file: KeyFile,
  options: InputOptions & { indexType?: NumberType; lookups?: boolean },
): Promise<BinaryKeys> {
  const { name } = file;
  const declared = options.type ?? typeInName(name);
  const type = declared ?? options.indexType;
  const bytes = await readWhole(file, options.lookups ? LOOKUP_BYTES : TYPES[type ?? "u64"].bytes);
  if (file.kind === "npy") return { keys: parseNpy(bytes, name), format: "NumPy" };
  if (options.format === "raw") return readRaw(bytes, name, type);

  const width = bytesPerRecord(bytes, bytes.length);
  const isSosd = options.format === "sosd" || /_uint(32|64)(\.(gz|zstd?))?$/.test(name);
  if (width === LOOKUP_BYTES && options.lookups) return readLookups(bytes, type!);
  if (width === 8 || width === 4) return readCounted(bytes, name, type, isSosd || !declared);
  if (isSosd || !type || seemsCutOff(bytes, type)) refuseMiscount(bytes, name, type);
  return readRaw(bytes, name, type);
}
