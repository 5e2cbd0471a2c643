// Reads a workload: rows of "read,KEY" or "insert,KEY", each perhaps with a count. Any other file
// of keys is taken as past reads.

import type { Workload } from "../construction/training.ts";
import type { ByteSource } from "../host/streams.ts";
import { keyBeyond } from "../keys/ordinals.ts";
import {
  grown,
  isWide,
  newArray,
  type NumberArray,
  type NumberType,
  type Scalar,
  TYPES,
} from "../keys/types.ts";
import type { SampleRow } from "./table/sample.ts";
import { detect } from "./detect.ts";
import { plainInteger } from "./spelling/numbers.ts";
import type { KeyFile } from "./source/key_file.ts";
import { unreadable } from "./source/options.ts";
import { binaryQueries, openQueries } from "./read_queries.ts";
import type { Query } from "./spelling/queries.ts";
import type { Indexed } from "./spelling/spellings.ts";
import { isTable } from "./open_table.ts";

const MAX_OPERATIONS = 2 ** 27;
const READ = /^(r|read|get|lookup)$/i;
const INSERT = /^(i|insert|w|write|put)$/i;

class KeyList {
  #keys: NumberArray;
  count = 0;

  constructor(readonly type: NumberType) {
    this.#keys = newArray(type, 1024);
  }

  get keys(): NumberArray {
    return this.#keys.subarray(0, this.count);
  }

  /** A query that the type cannot hold takes the path of the nearest key that it can. */
  add({ key, ceiling }: Query, times = 1): void {
    if (this.count + times > this.#keys.length) this.#keys = grown(this.#keys, this.count + times);
    const nearest = key ?? keyBeyond(ceiling as Scalar, this.type, 1, false) ??
      TYPES[this.type].max;
    this.#keys.fill(nearest as never, this.count, this.count += times);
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
  let hasOperations = false;
  const refine = (rows: SampleRow[]) => {
    hasOperations = rows.some(({ cells }) => cells.length > 1 && listFor(cells[0]));
    return hasOperations ? { key: "2", leastWidth: 3 } : {};
  };
  const { table, queryIn } = await openQueries(file, index, { refine, adviseFlags: false });
  const visits = table.visit((cells) => {
    const list = hasOperations ? listFor(cells[0].trim()) : "reads";
    const times = hasOperations && cells[2] ? plainInteger(cells[2].trim()) : 1;
    if (!list) throw unreadable(table.place(0), 'the operation is neither "read" nor "insert"');
    if (times < 0) throw unreadable(table.place(2), "the count is not a whole number");
    if (lists.reads.count + lists.inserts.count + times > MAX_OPERATIONS) {
      const cause = `a workload has at most ${MAX_OPERATIONS} operations`;
      throw unreadable(table.place(), cause, "Give a sample of it.");
    }
    lists[list].add(queryIn(cells)!, times);
  });
  for await (const _ of visits);
}

export async function readWorkload(source: ByteSource, index: Indexed): Promise<Workload> {
  const { keyType } = index;
  if (isWide(keyType)) {
    const cause = `a workload is not taken for keys of type ${keyType}`;
    throw unreadable(source.name, cause, "Leave --workload out.");
  }
  const reads = new KeyList(keyType);
  const inserts = new KeyList(keyType);
  const file = await detect(source, {});
  if (isTable(file)) {
    await readOperations(file, index, { reads, inserts });
  } else {
    for await (const queries of binaryQueries(file, index, {})) {
      for (const query of queries) reads.add(query);
    }
  }
  if (reads.count + inserts.count === 0) throw unreadable(source.name, "it holds no operations");
  return { reads: reads.keys, inserts: inserts.keys };
}
