// Reads a workload: rows of "read,KEY" or "insert,KEY", each perhaps with a count. Any other file
// of keys is taken as past reads.

import type { ByteSource } from "../host/streams.ts";
import { spanOf } from "../keys/span.ts";
import { TRAITS } from "../keys/traits.ts";
import { grown, isWide, type Key, type KeyArray, type KeyType } from "../keys/types.ts";
import { detect } from "./detect.ts";
import { isTable } from "./open_table.ts";
import { binaryQueries, openQueries } from "./read_queries.ts";
import type { KeyFile } from "./source/key_file.ts";
import { unreadable } from "./source/options.ts";
import { purposeOf } from "./source/purpose.ts";
import { plainInteger } from "./spelling/numbers.ts";
import type { Query } from "./spelling/queries.ts";
import type { Indexed } from "./spelling/spellings.ts";
import type { SampleRow } from "./table/sample.ts";

const MAX_OPERATIONS = 2 ** 27;
/** Wide keys are kept in plain arrays, on the much smaller JavaScript heap. */
const MAX_WIDE_OPERATIONS = 2 ** 24;
const READ = /^(r|read|get|lookup)$/i;
const INSERT = /^(i|insert|w|write|put)$/i;

class KeyList {
  #keys: KeyArray;
  count = 0;

  constructor(readonly type: KeyType) {
    this.#keys = TRAITS[type].newArray(0);
  }

  get keys(): KeyArray {
    return Array.isArray(this.#keys) ? this.#keys : this.#keys.subarray(0, this.count);
  }

  add(query: Query, times = 1): void {
    const from = this.count;
    this.count += times;
    if (Array.isArray(this.#keys)) this.#keys.length = this.count;
    else if (this.count > this.#keys.length) this.#keys = grown(this.#keys, this.count);
    const key = query.key ?? this.#nearest(query);
    for (let i = from; i < this.count; i++) this.#keys[i] = key;
  }

  /** A query that the type cannot hold takes the path of the nearest key that it can. */
  #nearest({ floor, ceiling }: Query): Key {
    const above = spanOf({ gte: ceiling }, this.type);
    return above.limit > 0 ? above.low : spanOf({ lte: floor }, this.type).high;
  }
}

interface Lists {
  reads: KeyList;
  inserts: KeyList;
}

function listFor(operation: string): keyof Lists | undefined {
  if (READ.test(operation)) return "reads";
  return INSERT.test(operation) ? "inserts" : undefined;
}

async function readOperations(file: KeyFile, index: Indexed, lists: Lists): Promise<void> {
  const most = isWide(index.keyType) ? MAX_WIDE_OPERATIONS : MAX_OPERATIONS;
  let hasOperations = false;
  const refine = (rows: SampleRow[]) => {
    hasOperations = rows.some(({ cells }) => cells.length > 1 && listFor(cells[0]));
    if (!hasOperations) return {};
    // The operations show where the rows begin, also where the keys are text.
    const first = rows.findIndex(({ cells }) => listFor(cells[0]));
    const headerLine = index.origin.spelling === "text" ? rows[first - 1]?.line ?? 0 : undefined;
    return { key: "2", leastWidth: 3, headerLine };
  };
  const { table, queryIn } = await openQueries(file, index, {
    refine,
    purpose: purposeOf("workload", index.origin),
  });
  const visits = table.visit((cells) => {
    const list = hasOperations ? listFor(cells[0].trim()) : "reads";
    const times = hasOperations && cells[2] ? plainInteger(cells[2].trim()) : 1;
    if (!list) throw unreadable(table.place(0), 'the operation is neither "read" nor "insert"');
    if (times < 0) throw unreadable(table.place(2), "the count is not a whole number");
    if (lists.reads.count + lists.inserts.count + times > most) {
      const cause = `a workload has at most ${most} operations`;
      throw unreadable(table.place(), cause, "Give a sample of it.");
    }
    lists[list].add(queryIn(cells)!, times);
  });
  for await (const _ of visits);
}

export async function readWorkload(
  source: ByteSource,
  index: Indexed,
): Promise<{ reads: KeyArray; inserts: KeyArray }> {
  const { keyType } = index;
  const reads = new KeyList(keyType);
  const inserts = new KeyList(keyType);
  const request = { purpose: purposeOf("workload", index.origin) };
  const file = await detect(source, request);
  if (isTable(file)) {
    await readOperations(file, index, { reads, inserts });
  } else {
    for await (const queries of binaryQueries(file, index, request)) {
      for (const query of queries) reads.add(query);
    }
  }
  if (reads.count + inserts.count === 0) throw unreadable(source.name, "it holds no operations");
  return { reads: reads.keys, inserts: inserts.keys };
}
