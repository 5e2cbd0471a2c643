// A key's cell holds its one value, or the handle of a run with all of them.
//
//   run   0  4      values, n
//         4  8 × n  the values, in the order of their insertion

import type { NumberType, Scalar } from "../../keys/types.ts";
import { CELL_BYTES } from "./bucket.ts";
import type { Heap } from "./heap.ts";

const VALUES = 4;

export function readValue(view: DataView, at: number, type: NumberType): Scalar {
  if (type === "f64") return view.getFloat64(at, true);
  if (type === "u32") return view.getUint32(at, true);
  return type === "u64" ? view.getBigUint64(at, true) : view.getBigInt64(at, true);
}

export function writeValue(view: DataView, at: number, type: NumberType, value: Scalar): void {
  if (type === "f64") {
    view.setFloat64(at, value as number, true);
  } else if (type === "u32") {
    view.setUint32(at, value as number, true);
    view.setUint32(at + 4, 0, true);
  } else {
    view.setBigUint64(at, value as bigint, true);
  }
}

/** The values of the keys that are stored more than once. */
export class Runs {
  constructor(readonly heap: Heap, readonly valueType: NumberType) {}

  lengthOf(run: number): number {
    const address = this.heap.addressOfPart(run, 0, VALUES);
    return this.heap.view.getUint32(address, true);
  }

  valueOf(run: number, index: number): Scalar {
    const offset = VALUES + index * CELL_BYTES;
    const address = this.heap.addressOfPart(run, offset, offset + CELL_BYTES);
    return readValue(this.heap.view, address + offset, this.valueType);
  }

  isSound(run: number): boolean {
    const length = this.lengthOf(run);
    return length > 1 && VALUES + length * CELL_BYTES <= this.heap.roomAt(this.heap.addressOf(run));
  }

  /** An empty run with room for this many values. */
  create(room: number): number {
    return this.heap.allocate(VALUES + room * CELL_BYTES);
  }

  append(run: number, value: Scalar): void {
    const length = this.lengthOf(run);
    const offset = VALUES + length * CELL_BYTES;
    const address = this.heap.grow(run, offset + CELL_BYTES);
    writeValue(this.heap.view, address + offset, this.valueType, value);
    this.heap.view.setUint32(address, length + 1, true);
  }
}
