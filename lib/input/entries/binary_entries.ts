import { concatenated } from "../../keys/arrays.ts";
import { TRAITS } from "../../keys/traits.ts";
import {
  isWide,
  type KeyType,
  newArray,
  type NumberArray,
  type NumberType,
  typeOfArray,
} from "../../keys/types.ts";
import { convertKeys, floatWarning, readBinary } from "../binary/binary.ts";
import type { BinaryKeys } from "../binary/binary_keys.ts";
import { WIDE_KEY_BYTES } from "../column/column.ts";
import type { KeyFile } from "../source/key_file.ts";
import { unreadable } from "../source/options.ts";
import {
  type Destination,
  type EntriesRequest,
  type FileEntries,
  type Piece,
  positionValues,
} from "./entries.ts";
import { ENTRY_BYTES, overflows, pieceBytes } from "./overflow.ts";

/** The keys that are no numbers in one file. */
interface NaNs {
  count: number;
  first?: number;
}

/** Collects the keys of binary files. A key's value is its position, counted through all of them. */
export class BinaryEntries {
  /** The keys that are held in memory. */
  readonly #parts: NumberArray[] = [];
  readonly #names: string[] = [];
  readonly #warnings: string[] = [];
  #format = "";
  #type?: NumberType;
  #count = 0;
  /** Of the keys that have gone to `takePiece`: all, and those that were not left out. */
  #spilled?: { positions: number; entries: number };

  constructor(readonly options: EntriesRequest, readonly into?: Destination) {}

  async add(file: KeyFile): Promise<void> {
    const { options, into } = this;
    const { name } = file;
    if (options.key || options.value || options.end || options.by || options.columns) {
      throw unreadable(name, "it is a binary file of keys, with no columns for a flag to name");
    }
    if (into && into.origin.valueKind !== "position") {
      throw unreadable(
        name,
        "it is a binary file of keys, without the values that the index needs",
      );
    }
    if (into?.origin.parts || into?.origin.endExclusive) {
      const needed = into.origin.parts ? "groups" : "ends";
      throw unreadable(
        name,
        `it is a binary file of keys, without the ${needed} that the index needs`,
      );
    }
    const keys = await readBinary(file, { ...options, indexType: into?.keyType });
    const type = typeOfArray(keys.head);
    if (type !== (this.#type ??= type)) {
      throw unreadable(name, `its keys are ${type}, but the first file's are ${this.#type}`);
    }
    const warning = file.kind !== "npy" && floatWarning(keys.head, name, options.type);
    if (warning) this.#warnings.push(warning);
    this.#format ||= keys.format;
    this.#names.push(name);
    this.#count += keys.count;
    this.#read(keys, name);
  }

  finish(): FileEntries {
    const all = concatenated(...this.#parts.length > 0 ? this.#parts : [newArray(this.#type!, 0)]);
    const piece = this.#pieceOf(all);
    return {
      ...piece,
      ends: piece.origin.hasEnds ? piece.keys : undefined,
      bytes: this.#count * this.#entryBytes,
      spilled: this.#spilled?.entries,
      format: this.#format,
      notes: [],
      warnings: this.#warnings,
    };
  }

  get #keyType(): KeyType {
    return this.into?.keyType ?? this.options.type ?? this.#type!;
  }

  get #entryBytes(): number {
    return ENTRY_BYTES + (isWide(this.#keyType) ? WIDE_KEY_BYTES : 0);
  }

  #read(keys: BinaryKeys, name: string): void {
    const { room, takePiece } = this.options;
    const maySpill = room && takePiece && !this.into?.origin.hasEnds;
    if (maySpill && overflows(room, this.#count * this.#entryBytes)) {
      this.#spilled ??= { positions: 0, entries: 0 };
    }
    const length = this.#spilled ? Math.ceil(pieceBytes(room!) / this.#entryBytes) : keys.count;
    const nans: NaNs = { count: 0 };
    for (let from = 0; from < keys.count; from += length) {
      const part = keys.part(from, from + length);
      this.#checkNaN(part, from, name, nans);
      this.#parts.push(part);
      if (this.#spilled) this.#spill((from + part.length) / keys.count);
    }
    if (nans.count === 0) return;
    const these = `${nans.count} NaN ${nans.count > 1 ? "keys" : "key"}`;
    this.#warnings.push(`left out ${these}; the first is at position ${nans.first}`);
  }

  #spill(done: number): void {
    for (const part of this.#parts.splice(0)) {
      const piece = this.#pieceOf(part);
      this.#spilled!.positions += part.length;
      this.#spilled!.entries += piece.keys.length;
      this.options.takePiece!(piece, done);
    }
  }

  /** A position points into the user's array, so one that is left out still counts. */
  #pieceOf(all: NumberArray): Piece {
    const keyType = this.#keyType;
    const name = this.#names.join(" and ");
    if (!TRAITS[keyType].isNumeric) {
      throw unreadable(name, "it is a binary file of numbers, not of text");
    }
    const first = this.#spilled?.positions ?? 0;
    const hasNaN = all instanceof Float64Array && this.options.skipInvalid &&
      all.some(Number.isNaN);
    const kept = (array: Float64Array) => array.filter((_, i) => !Number.isNaN(all[i]));
    const positions = hasNaN || this.#spilled ? newArray("f64", all.length) : undefined;
    for (let i = 0; positions && i < positions.length; i++) positions[i] = first + i;
    const hasEnds = this.into?.origin.hasEnds;
    return {
      keys: convertKeys(hasNaN ? kept(all) : all, keyType, name, first),
      keyType,
      values: positions && positionValues(hasNaN ? kept(positions) : positions, this.into),
      origin: { spelling: "number", valueKind: "position", nextPosition: this.#count, hasEnds },
    };
  }

  #checkNaN(keys: NumberArray, from: number, name: string, nans: NaNs): void {
    if (!(keys instanceof Float64Array)) return;
    const first = keys.findIndex(Number.isNaN);
    if (first < 0) return;
    if (!this.options.skipInvalid) {
      const advice = "Use --skip-invalid to leave such keys out.";
      throw unreadable(`${name}, position ${from + first}`, "the key is NaN", advice);
    }
    nans.first ??= from + first;
    nans.count += keys.filter(Number.isNaN).length;
  }
}
