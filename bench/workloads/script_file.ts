// The file from which every peer's process reads its keys and its rounds. All counts are u64:
// the number of keys, and the keys; then for each round its loop, its number of keys and of
// operations, the keys, and a byte for each operation.

import { bytesOf, newArray, type NumberArray, type NumberType } from "../../lib/keys/types.ts";
import { replaceFile } from "../../lib/file/replace_file.ts";
import { LOOPS, type Round } from "./trials.ts";

function counts(...numbers: number[]): Uint8Array {
  return bytesOf(BigUint64Array.from(numbers, BigInt));
}

export function writeScript(path: string, keys: NumberArray, rounds: Round[]): Promise<void> {
  const parts = rounds.flatMap(({ loop, keys, operations }) => [
    counts(LOOPS.indexOf(loop), keys.length, operations.length),
    bytesOf(keys),
    operations,
  ]);
  return replaceFile(path, () => [counts(keys.length), bytesOf(keys), ...parts]);
}

export function readScript(path: string, type: NumberType): { keys: NumberArray; rounds: Round[] } {
  using file = Deno.openSync(path);
  let left = file.statSync().size;
  const read = <A extends ArrayBufferView>(array: A): A => {
    bytesOf(array).fill(1); // In a virtual machine, a page's first use may fault even after the read.
    for (let done = 0; done < array.byteLength;) {
      done += file.readSync(bytesOf(array).subarray(done))!;
    }
    left -= array.byteLength;
    return array;
  };
  const readCount = () => Number(read(new BigUint64Array(1))[0]);
  const keys = read(newArray(type, readCount()));
  const rounds: Round[] = [];
  while (left > 0) {
    const loop = LOOPS[readCount()];
    const keyCount = readCount();
    const size = readCount();
    rounds.push({
      loop,
      keys: read(newArray(type, keyCount)),
      operations: read(new Uint8Array(size)),
    });
  }
  return { keys, rounds };
}
