import type { NumberArray } from "../../keys/types.ts";
import type { Body } from "../source/body.ts";

/** Where a file's keys lie, and how whole records become keys. That may change their bytes. */
export interface Records {
  start: number;
  recordBytes: number;
  decode(bytes: Uint8Array<ArrayBuffer>): NumberArray;
}

/** The keys of a binary file. Those that are not in memory can be read until the file is closed. */
export class BinaryKeys {
  readonly count: number;
  /** All of them if the file is in memory, or else the first. */
  readonly head: NumberArray;

  /** `format` is in words, for a summary. */
  constructor(readonly body: Body, readonly records: Records, public format: string) {
    this.count = Math.floor((body.size - records.start) / records.recordBytes);
    this.head = records.decode(body.head.subarray(records.start));
  }

  part(from: number, to: number): NumberArray {
    to = Math.min(to, this.count);
    if (to <= this.head.length) return this.head.subarray(from, to);
    const { start, recordBytes, decode } = this.records;
    const bytes = new Uint8Array((to - from) * recordBytes);
    this.body.fill(bytes, start + from * recordBytes);
    return decode(bytes);
  }
}
