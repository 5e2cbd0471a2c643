import { concatenate } from "../arrays/bytes.ts";
import { describe, InputError } from "../errors.ts";
import { pathOf } from "../host/host.ts";
import { buildStore } from "../index/build/build_store.ts";
import { CarmiMap } from "../index/carmi_map.ts";
import { Contents, isMapTable, type MapTable } from "../index/contents.ts";
import { ExternalStore } from "../index/external/external_store.ts";
import { ExternalIndex } from "../index/external_index.ts";
import type { AnyStore } from "../index/store/store.ts";
import { PointTable } from "../index/table/point_table.ts";
import { StoredTable, TABLE } from "../index/table/stored_table.ts";
import {
  type CompoundType,
  type KeyType,
  newArray,
  type NumberType,
  tagOf,
} from "../keys/types.ts";
import { IndexFile } from "./index_file.ts";
import { fileParts } from "./manifest.ts";
import { replaceFile } from "./replace_file.ts";
import { pinRows } from "../index/saved/row_keys.ts";

/** Either kind of index. */
export type AnyIndex<K extends KeyType = NumberType> =
  | CarmiMap<K, NumberType>
  | ExternalIndex<NumberType>;
/** The path of an index file, or its bytes. */
export type IndexSource = string | URL | Uint8Array | ArrayBuffer;

const RANGE_FIELDS = ["endColumn", "hasEnds", "endExclusive", "openEnds", "prefixes"] as const;
const BRIEF_BYTES = 2 ** 24;

/** An index that can be saved. */
type Savable<P extends CompoundType> =
  | AnyIndex<KeyType>
  | CarmiMap<KeyType, NumberType, unknown, P>;

function tableOf<P extends CompoundType>(index: Savable<P>): StoredTable {
  const table = index?.[TABLE];
  if (table) return table;
  throw new TypeError(`expected a CarmiMap or an ExternalIndex, not ${describe(index)}`);
}

function read(source: IndexSource): Promise<StoredTable> {
  return Promise.resolve().then(() => {
    if (typeof source === "string" || source instanceof URL) return IndexFile.read(pathOf(source));
    if (tagOf(source) === "ArrayBuffer") return IndexFile.read(new Uint8Array(source));
    if (tagOf(source) === "Uint8Array") return IndexFile.read(source as Uint8Array);
    throw new TypeError(`expected a path or an index file's bytes, not ${describe(source)}`);
  });
}

/** The same table, now that its store's class is known. */
function pointsOf<S extends AnyStore>(table: StoredTable, store: S): PointTable<S> {
  const points = new PointTable(store, table);
  points.stats = table.stats;
  return points;
}

/** A table of any other form is built into a map. A range's key is its start. */
function asMap(table: StoredTable): MapTable {
  const { store, keyType, traits, rows } = table;
  if (isMapTable(table)) return table;
  const keys = traits.newArray(table.size);
  const values = newArray(table.valueType, table.size);
  let i = 0;
  for (const hit of table.all()) {
    keys[i] = table.keyOf(hit);
    values[i++] = table.valueAt(hit);
  }
  const { costs, lambda } = store.trees.recipe;
  const origin = { ...table.origin };
  for (const field of RANGE_FIELDS) delete origin[field];
  return new PointTable(buildStore(keys, { keyType, values, costs, lambda }), { origin, rows });
}

/**
 * Writes the index to a file, all at once or not at all. Waits while another writer has the file.
 * Calls for one file are carried out in order, so the last one wins.
 */
export async function saveIndex<P extends CompoundType = never>(
  path: string | URL,
  index: Savable<P>,
): Promise<void> {
  const table = tableOf(index);
  const brief = table.store.memoryBytes + (table.rows?.byteLength ?? 0) <= BRIEF_BYTES;
  // A generator, so that the views are taken and written with no pause for a change to slip into.
  await replaceFile(pathOf(path), function* () {
    yield* fileParts(tableOf(index));
  }, { brief });
}

/** The bytes that `saveIndex` would write. */
export function indexToBytes<P extends CompoundType = never>(
  index: Savable<P>,
): Uint8Array<ArrayBuffer> {
  return concatenate([...fileParts(tableOf(index))]) as Uint8Array<ArrayBuffer>;
}

/**
 * Reads a whole index and checks every page. The file decides the key and value types; the type
 * arguments only tell the compiler. A file of the external form is built into a map as it loads,
 * and so is a range table, with the ranges' starts for its keys.
 */
export async function loadIndex<
  K extends KeyType = NumberType,
  V extends NumberType = NumberType,
  P extends CompoundType = never,
>(
  source: IndexSource,
): Promise<CarmiMap<K, V, unknown, P>> {
  const table = await read(source);
  pinRows(table);
  return new CarmiMap<K, V, unknown, P>(Contents.of(asMap(table)));
}

/** Reads an index that was saved in the external form. Its keys are then in `index.keys`. */
export async function loadExternalIndex<K extends NumberType = NumberType>(
  source: IndexSource,
): Promise<ExternalIndex<K>> {
  const table = await read(source);
  if (!table.covers && table.store instanceof ExternalStore) {
    return new ExternalIndex(pointsOf(table, table.store));
  }
  throw new InputError("the index was not built in the external form: use loadIndex");
}
