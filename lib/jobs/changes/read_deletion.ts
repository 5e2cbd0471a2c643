// From the arguments and files of `delete` to a change.

import { describe, InputError } from "../../errors.ts";
import type { Room } from "../../host/spill.ts";
import { openSource } from "../../host/streams.ts";
import type { Portion } from "../../index/shards/portion.ts";
import type { ReadableTable } from "../../index/table/readable_table.ts";
import { type FileQuery, readQueries, warnOfIdle } from "../../input/read_queries.ts";
import { refuseTogether } from "../../input/source/contradictions.ts";
import { hasLostDigits } from "../../input/spelling/precision.ts";
import { queryOf } from "../../input/spelling/queries.ts";
import { styleOf } from "../../input/spelling/spellings.ts";
import { type Span, spanOf } from "../../keys/span.ts";
import { TRAITS } from "../../keys/traits.ts";
import type { Key, KeyType } from "../../keys/types.ts";
import {
  type Bounds,
  hasBounds,
  type IndexQuery,
  type IndexRangeOptions,
  spansWithin,
} from "../answers/bounds.ts";
import { Groups } from "../answers/groups.ts";
import type { Change } from "./apply_change.ts";
import { checkFlags, inputOptions, type ReadOptions } from "../common/options.ts";
import { checkPath, type Path } from "../common/paths.ts";
import type { SortedChange } from "./change_shards.ts";
import { Doomed, keysOf } from "./doomed.ts";
import { Sorter } from "../spilling/sorter.ts";
import type { ReadChange } from "./read_change.ts";

/** What to delete: some keys and those in a file, or else all between some bounds or of a group. */
export interface DeleteOptions extends ReadOptions, Bounds {
  keys?: readonly IndexQuery[];
  from?: Path;
}

/** What a key takes in a list of those to delete, beside its characters. */
const DOOMED_KEY_BYTES = 100;

/** Numbers that differ only in digits that a double lacks have one key, and would all be deleted. */
function refuseMerged(table: ReadableTable, text: string, key: number, stored: Key): void {
  if (!hasLostDigits(key, text)) return;
  const count = table.count(spanOf({ gte: stored, lte: stored }, table.keyType));
  if (count < 2) return;
  throw new InputError(
    `${describe(text)} has more digits than a double holds, and ${count} entries have its key.\n` +
      `Delete ${key} to remove them all, or build the index again with --type text.`,
  );
}

export function checkDeletion(options: DeleteOptions): void {
  checkFlags(options);
  if ((options as IndexRangeOptions).limit !== undefined) {
    throw new TypeError("a deletion takes no limit: it removes all within its bounds");
  }
  if (options.keys !== undefined && !Array.isArray(options.keys)) {
    throw new TypeError(`keys must be an array, not ${describe(options.keys)}`);
  }
  const hasKeys = options.keys !== undefined || options.from !== undefined;
  if (hasKeys && hasBounds(options)) throw new InputError("give keys or bounds, not both");
  refuseTogether(options, "in", "by");
  if (!hasKeys && !hasBounds(options) && !options.in?.length) {
    throw new InputError("give some keys, --from FILE, or bounds such as --gte and --lt");
  }
  // As an unset variable of a shell gives.
  const empty = (["prefix", "gte", "gt"] as const).find((bound) => options[bound] === "");
  if (empty) throw new InputError(`an empty --${empty} is no bound, and could delete every entry`);
}

function spansToDelete(table: ReadableTable, options: DeleteOptions): ReadChange {
  const spans = () => spansWithin(table, { ...options, reverse: false });
  function* filled(): Generator<Span<KeyType>> {
    for (const span of spans()) {
      if (table.count({ ...span, limit: Math.min(span.limit, 1) }) > 0) yield span;
    }
  }
  return {
    bytes: 0,
    inMemory: () => ({ removed: [...spans()] }),
    sorted: () =>
      filled().next().done
        ? undefined
        : { doomed: new Doomed(filled(), table), added: [], inserted: 0 },
  };
}

/** Collects keys to delete. Those that memory does not hold go to a sorter. */
class DoomedKeys implements ReadChange {
  bytes = 0;
  inMemory?: () => Change = () => ({ removed: { keys: this.#keys, ends: this.#ends } });
  #keys: Key[] = [];
  readonly #ends: (Key | undefined)[] = [];
  readonly #sorter: Sorter;

  constructor(readonly table: ReadableTable, readonly room: Room) {
    this.#sorter = new Sorter(room, { traits: table.traits });
  }

  add(key: Key, end?: Key): void {
    if (end !== undefined) this.#ends[this.#keys.length] = end;
    this.#keys.push(key);
    this.bytes += DOOMED_KEY_BYTES + (typeof key === "string" ? 2 * key.length : 0);
    if (this.table.covers || !this.room.isShortOf(4 * this.bytes)) return;
    this.#sorter.add(this.#takeAll());
    this.inMemory = undefined;
  }

  sorted(): SortedChange | undefined {
    const { table } = this;
    const sorter = this.#sorter.keep(this.#takeAll());
    const rule = table.rule();
    function* present(): ReturnType<typeof keysOf> {
      for (const key of keysOf(sorter.sorted(), sorter.keyed)) {
        if (rule.ofKey(key.low) !== undefined) yield key;
      }
    }
    return present().next().done
      ? undefined
      : { doomed: new Doomed(present(), table), added: [], inserted: 0 };
  }

  #takeAll(): Portion {
    const { traits } = this.table;
    // Text that no key can be has no place in their order.
    const keys = this.#keys.filter((key) => typeof key !== "string" || isStorable(key));
    this.#keys = [];
    this.bytes = 0;
    return { keys: traits.arrayOf(keys, "keys") };
  }
}

function isStorable(key: string): boolean {
  try {
    TRAITS.text.checkKey(key);
    return true;
  } catch {
    return false;
  }
}

export async function readDeletion(
  table: ReadableTable,
  options: DeleteOptions,
  room: Room,
): Promise<ReadChange> {
  const style = styleOf(table);
  if (options.from === undefined) warnOfIdle(options, table);
  if (options.keys === undefined && options.from === undefined) {
    return spansToDelete(table, options);
  }
  const groups = new Groups(table.origin);
  const hasGroup = Boolean(options.in?.length || options.keys?.length);
  const given = hasGroup ? groups.named(options) : "";
  const doomed = new DoomedKeys(table, room);
  const add = (query: FileQuery) => {
    const { key, end } = groups.queryIn(query.in ? groups.textOf(query.in) : given, query);
    if (key === undefined) return;
    if (style.type === "f64") refuseMerged(table, query.text, Number(query.key), key);
    doomed.add(key, end);
  };
  for (const key of options.keys ?? []) add(queryOf(key, style, options));
  if (options.from !== undefined) {
    const source = openSource(checkPath(options.from, "from"));
    const reading = { ...inputOptions(options), onWarning: options.onWarning, hasGroup, room };
    for await (const queries of readQueries(source, table, reading, "delete")) queries.forEach(add);
  }
  return doomed;
}
