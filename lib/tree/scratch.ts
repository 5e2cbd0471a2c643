// The part of a kernel's memory through which arguments, results and windows go in and out.

import * as at from "../kernel/layout.ts";
import {
  type ArrayOf,
  copyInto,
  type NumberArray,
  type NumberType,
  type Scalar,
  typeOfArray,
  TYPES,
} from "../keys/types.ts";
import type { Kernel } from "./kernel_exports.ts";

// V8 folds a file's own constants. It reads and checks an imported one each time.
const { F64, U32 } = at;
const KEY_SLOT = at.KEY_ARGUMENT / at.SLOT_BYTES;
const SHORT_VIEW_ENTRIES = 128;

export type Views = { [T in NumberType]: ArrayOf<T> };

export function viewsOf(buffer: ArrayBufferLike): Views {
  return {
    u32: new Uint32Array(buffer),
    u64: new BigUint64Array(buffer),
    i64: new BigInt64Array(buffer),
    f64: new Float64Array(buffer),
  };
}

/** Reads a slot, which is an address over 8. */
export function numberAt(views: Views, slot: number, type: NumberType): Scalar {
  if (type === "f64") return views.f64[slot];
  if (type === "u32") return views.u32[2 * slot];
  return type === "u64" ? views.u64[slot] : views.i64[slot];
}

export class Scratch {
  #shortViews: NumberArray[] = new Array(2 * SHORT_VIEW_ENTRIES);

  /** `views` are of the kernel's memory. */
  constructor(readonly kernel: Kernel, readonly views: Views) {}

  word(address: number): number {
    return this.views.u32[address >>> 2];
  }

  setWord(address: number, value: number): void {
    this.views.u32[address >>> 2] = value;
  }

  /** Writes a slot. `type` is the kernel's code. */
  setNumberAt(slot: number, type: number, value: Scalar): void {
    const { views } = this;
    if (type === F64) {
      views.f64[slot] = value as number;
    } else if (type === U32) {
      views.u32[2 * slot] = value as number;
      views.u32[2 * slot + 1] = 0;
    } else {
      views.i64[slot] = value as bigint;
    }
  }

  setKey(type: number, key: Scalar): void {
    this.setNumberAt(KEY_SLOT, type, key);
  }

  setBounds(type: number, low: Scalar, high: Scalar): void {
    this.setKey(type, low);
    this.setNumberAt(at.LAST_KEY_ARGUMENT / at.SLOT_BYTES, type, high);
  }

  /** Copies `source[from, to)` to a window, as slots. Keys become ordinals with `encode`. */
  load(window: number, source: NumberArray, from: number, to: number, encode: boolean): void {
    const type = typeOfArray(source);
    const { bytes, code } = TYPES[type];
    copyInto(this.views[type], source.subarray(from, to), window / bytes);
    if (encode) this.kernel.encode(window, to - from, code);
    else this.kernel.widen(window, to - from, code);
  }

  /** The first `count` slots of a window as a typed array, valid until the next call. */
  unload(window: number, count: number, type: NumberType): NumberArray {
    if (type === "u32") this.kernel.narrow(window, count, at.U32);
    // Making a view costs more than copying a short one.
    const place = window === at.KEY_WINDOW ? 2 * count : 2 * count + 1;
    const kept = count < SHORT_VIEW_ENTRIES ? this.#shortViews[place] : undefined;
    if (kept?.constructor === TYPES[type].Array) return kept;
    const view = new TYPES[type].Array(this.views.u32.buffer, window, count);
    if (count < SHORT_VIEW_ENTRIES) this.#shortViews[place] = view;
    return view;
  }

  /** Whether each lookup of the last batch found an entry. */
  foundFlags(count: number): Uint8Array {
    return new Uint8Array(this.views.u32.buffer, at.FOUND_FLAGS, count);
  }

  /** The memory has grown. */
  forgetViews(): void {
    this.#shortViews = new Array(2 * SHORT_VIEW_ENTRIES);
  }
}
