// Packs the rows of a new index, on another thread if the job has one. The tree needs none of them.

import { type NamedArrays, savedArrays } from "../arrays/section.ts";
import type { Crew } from "../host/crew.ts";
import type { Moving } from "../host/threads.ts";
import { Rows, type RowsState } from "../index/rows/rows.ts";
import type { FileEntries } from "../input/entries/entries.ts";
import { isNumberArray } from "../keys/types.ts";

interface Unpacked extends Pick<FileEntries, "keys" | "ends" | "keyType" | "origin"> {
  records: Rows["unpacked"];
}

interface Packed {
  state: RowsState;
  arrays: NamedArrays;
}

function buffersOf(arrays: (ArrayBufferView | undefined)[]): ArrayBuffer[] {
  return arrays.flatMap((array) => array ? [array.buffer as ArrayBuffer] : []);
}

/** The other thread's part. */
export function packMoved(
  { records, ...added }: Unpacked,
): Moving<Packed> {
  const rows = Rows.of(records);
  rows.pack(added, added.origin);
  const arrays = rows.toArrays();
  return { output: { state: rows.state, arrays }, moved: buffersOf(Object.values(arrays)) };
}

/** The rows must not be used until it is done. Wide keys would take longer to send than to pack by. */
export async function packRows(entries: FileEntries, crew: Crew): Promise<void> {
  const { rows, keys, ends, keyType, origin } = entries;
  if (!rows || !isNumberArray(keys)) return rows?.pack(entries, origin);
  const [thread] = crew.threadsAfter(rows.byteLength);
  if (!thread) return rows.pack(entries, origin);
  const copies = { keys: keys.slice(), ends: ends?.slice() as typeof keys | undefined };
  const records = rows.unpacked;
  rows.clear(false);
  const moved = buffersOf([copies.keys, copies.ends, records.text, records.ends]);
  const packed = await thread.call<Packed>(
    "packMoved",
    { ...copies, keyType, origin, records },
    moved,
  );
  rows.become(packed.state, savedArrays(packed.arrays));
}
