// The file from which every peer's process reads its keys and its rounds. All counts are u64:
// the number of keys, and the keys; then for each round its number of queries and of operations,
// the queries, and a byte for each operation.

import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { bytesOf, newArray, type NumberArray, type NumberType } from "../../lib/keys/types.ts";
import type { Work } from "./rounds.ts";

function counts(...numbers: number[]): Uint8Array {
  return bytesOf(BigUint64Array.from(numbers, BigInt));
}

export function writeScript(path: string, keys: NumberArray, rounds: Work[]): Promise<void> {
  const parts = rounds.flatMap(({ queries, operations }) => [
    counts(queries.length, operations.length),
    bytesOf(queries),
    operations,
  ]);
  return writeFile(path, [counts(keys.length), bytesOf(keys), ...parts]);
}

export function readScript(path: string, type: NumberType): { keys: NumberArray; rounds: Work[] } {
  const file = openSync(path, "r");
  let left = fstatSync(file).size;
  const read = <A extends ArrayBufferView>(array: A): A => {
    bytesOf(array).fill(1); // In a virtual machine, a page's first use may fault even after the read.
    for (let done = 0; done < array.byteLength;) {
      done += readSync(file, bytesOf(array).subarray(done));
    }
    left -= array.byteLength;
    return array;
  };
  const readCount = () => Number(read(new BigUint64Array(1))[0]);
  const keys = read(newArray(type, readCount()));
  const rounds: Work[] = [];
  while (left > 0) {
    const queries = newArray(type, readCount());
    const operations = new Uint8Array(readCount());
    rounds.push({ queries: read(queries), operations: read(operations) });
  }
  closeSync(file);
  return { keys, rounds };
}
