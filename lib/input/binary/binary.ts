// Binary key files: SOSD and GRE (a u64 count, then the keys), headerless arrays, and .npy.

import { firstOutOfOrder } from "../../keys/sort.ts";
import { TRAITS } from "../../keys/traits.ts";
import {
  type ArrayOf,
  type KeyType,
  MAX_ENTRIES,
  type NumberArray,
  typeOfArray,
} from "../../keys/types.ts";
import { type Body, readBody } from "../source/body.ts";
import type { KeyFile } from "../source/key_file.ts";
import { type InputOptions, unreadable } from "../source/options.ts";
import type { BinaryKeys } from "./binary_keys.ts";
import {
  bytesPerRecord,
  COUNT_BYTES,
  countedKeys,
  countOf,
  keysFrom,
  LOOKUP_BYTES,
  lookupKeys,
  RAW_ADVICE,
  refuseMiscount,
} from "./counted.ts";
import { type Element, isElement, keysIn, ownName, typeInName, widthOf } from "./elements.ts";
import { readNpy } from "./npy.ts";

const SAMPLES = 1000;
/** A file this far past its count is not read on, only to tell by how much. */
const MAX_SURPLUS_BYTES = 2 ** 20;
const SOSD_NAME = /_uint(32|64)(\.(gz|zstd?))?$/;

export interface BinaryOptions extends InputOptions {
  /** That of the index that the keys are for. It says how to read a file that tells no type. */
  indexType?: string;
  /** Whether SOSD's lookup files are read too. */
  lookups?: boolean;
}

function samplesOf(keys: NumberArray | Float32Array): number[] {
  const count = Math.min(keys.length, SAMPLES);
  return Array.from(
    { length: count },
    (_, i) => Number(keys[Math.floor(i * (keys.length - 1) / Math.max(count - 1, 1))]),
  );
}

/** Whether a first word too large for the data is more likely a count than a key like the rest. */
function seemsCutOff({ head, size }: Body, element: Element): boolean {
  const count = countOf(head);
  if (!(count <= MAX_ENTRIES) || size <= COUNT_BYTES) return false;
  const rest = keysIn(head.subarray(COUNT_BYTES), element);
  const samples = samplesOf(rest);
  if (count <= (size - COUNT_BYTES) / widthOf(element)) return false;
  if (element !== "u64" && element !== "i64") return true;
  const breaksOrder = rest.length > 2 && count > samples[0] && firstOutOfOrder(rest) < 0;
  return breaksOrder || count < Math.min(...samples) / 4;
}

function readRaw(body: Body, name: string, element?: Element): BinaryKeys {
  if (!element) {
    throw unreadable(
      name,
      "a headerless array does not tell its type",
      "Use --type u32, u64, i64 or f64.",
    );
  }
  if (body.size % widthOf(element) !== 0) {
    throw unreadable(
      name,
      `its ${body.size} bytes end inside a key of type ${element}: it may be cut off`,
    );
  }
  return keysFrom(body, 0, element, "headerless array");
}

/** The same keys in another type. Throws for one that it cannot hold. `first` is the first one's position. */
export function convertKeys<T extends KeyType>(
  keys: NumberArray,
  type: T,
  name: string,
  first = 0,
): ArrayOf<T> {
  if (typeOfArray(keys) === type) return keys as ArrayOf<T>;
  const traits = TRAITS[type];
  const converted = traits.newArray(keys.length);
  for (let i = 0; i < keys.length; i++) {
    const key = traits.equalTo(keys[i]);
    if (key === undefined) {
      throw unreadable(
        `${name}, position ${first + i}`,
        `${keys[i]} is not a number of type ${type}`,
      );
    }
    converted[i] = key;
  }
  return converted as ArrayOf<T>;
}

/** Whether nearly all of these integers' bytes would be floats of an everyday size. */
function looksLikeFloats(keys: NumberArray): boolean {
  const Floats = keys.BYTES_PER_ELEMENT === 8 ? Float64Array : Float32Array;
  const floats = new Floats(keys.buffer as ArrayBuffer, keys.byteOffset, keys.length);
  const sizes = samplesOf(floats).filter(Boolean).map(Math.abs);
  return sizes.length > 0 &&
    sizes.filter((size) => size > 1e-20 && size < 1e20).length >= 0.95 * sizes.length;
}

/** A warning for integers that may be floats. Many of 32 bits look so, and need another sign too. */
export function floatWarning(keys: NumberArray, name: string, type?: string): string | undefined {
  if (typeOfArray(keys) === "f64" || !looksLikeFloats(keys)) return undefined;
  const doubt = "these bytes were read as integers, but look like";
  if (keys.BYTES_PER_ELEMENT === 8) return `${doubt} doubles. If they are, use --type f64`;
  const isHinted = type === "f64" || (!type && /float/i.test(ownName(name)));
  if (!isHinted || typeInName(name)) return undefined;
  return `${doubt} floats of 32 bits. If they are, put _float32 in the file's name`;
}

/**
 * What the bytes may be, likeliest first. --type overrules the name, but not where that gives a
 * narrow type which no flag can: --type then only says what the keys become.
 */
function declaredTypes(name: string, type: string = ""): Element[] {
  const named = typeInName(name) ?? "";
  if (named && !isElement(named) && !isElement(type)) {
    throw unreadable(
      name,
      `its name says ${named}, which is not read from binary arrays`,
      "Give its keys as CSV or Parquet. If the name is wrong, use --type.",
    );
  }
  const isNarrower = isElement(named) && isElement(type) && named !== "u32" &&
    widthOf(named) < widthOf(type);
  return (isNarrower ? [named, type] : [type, named]).filter(isElement);
}

/** Stops reading as soon as the file is too long to be right. */
async function readBytes(
  file: KeyFile,
  recordBytes: number,
  mustBeCounted: boolean,
): Promise<Body> {
  const head = await file.reader.peek(COUNT_BYTES);
  const count = countOf(head);
  return readBody(file, (bytes) => {
    if (bytes > (MAX_ENTRIES + 64) * recordBytes) {
      throw unreadable(file.name, `it holds more than ${MAX_ENTRIES} keys`);
    }
    if (!mustBeCounted || bytes === 0) return;
    if (!(count <= MAX_ENTRIES)) refuseMiscount({ head, size: bytes }, file.name);
    if (bytes > count * recordBytes + MAX_SURPLUS_BYTES) {
      const cause = `its header counts ${count} keys, but it holds more`;
      throw unreadable(file.name, cause, RAW_ADVICE);
    }
  });
}

/** The keys, in the type that the file has, or the next wider one that an index can have. */
export async function readBinary(file: KeyFile, options: BinaryOptions): Promise<BinaryKeys> {
  const { name } = file;
  const { format, indexType = "", lookups } = options;
  if (file.kind === "npy") return await readNpy(file);
  const declared = declaredTypes(name, options.type);
  const fallback = isElement(indexType) ? indexType : undefined;
  const element: Element | undefined = declared[0] ?? fallback;
  const isSosd = format === "sosd" || SOSD_NAME.test(name);
  const mustBeCounted = format !== "raw" && (isSosd || !element);
  const body = await readBytes(file, lookups ? LOOKUP_BYTES : 8, mustBeCounted);
  if (format === "raw") return readRaw(body, name, element);

  const width = bytesPerRecord(body.head, body.size, name);
  if (width === LOOKUP_BYTES && lookups) {
    return lookupKeys(body, name, declared[0], fallback ?? "u64");
  }
  if (!width || width === LOOKUP_BYTES) {
    if (mustBeCounted || seemsCutOff(body, element!)) refuseMiscount(body, name, element);
    return readRaw(body, name, element);
  }
  const keys = countedKeys(body, name, declared, fallback);
  const { count } = keys;
  const countsDown = count > 1 && Number(keys.head[0]) === count - 1 &&
    Number(keys.part(count - 1, count)[0]) === 0;
  if (countsDown && !isSosd && declared.length > 0) {
    throw unreadable(
      name,
      "its first word may be a count of its keys, or the largest of them",
      "Use --format sosd or --format raw.",
    );
  }
  return keys;
}
