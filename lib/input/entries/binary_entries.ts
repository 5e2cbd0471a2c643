import { concatenated } from "../../keys/arrays.ts";
import { TRAITS } from "../../keys/traits.ts";
import { type KeyArray, type KeyType, type NumberArray, typeOfArray } from "../../keys/types.ts";
import { convertKeys, floatWarning, readBinary } from "../binary/binary.ts";
import type { KeyFile } from "../source/key_file.ts";
import { type InputOptions, unreadable } from "../source/options.ts";
import { type Destination, type FileEntries, positionValues } from "./entries.ts";

function inType(keys: NumberArray, type: KeyType, name: string): KeyArray {
  if (!TRAITS[type].isNumeric) {
    throw unreadable(name, "it is a binary file of numbers, not of text");
  }
  return convertKeys(keys, type, name);
}

/** Collects the keys of binary files. A key's value is its position, counted through all of them. */
export class BinaryEntries {
  readonly #parts: NumberArray[] = [];
  readonly #names: string[] = [];
  readonly #warnings: string[] = [];
  #format = "";

  constructor(readonly options: InputOptions, readonly into?: Destination) {}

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
    const { keys, format } = await readBinary(file, { ...options, indexType: into?.keyType });
    const firstType = typeOfArray(this.#parts[0] ?? keys);
    if (typeOfArray(keys) !== firstType) {
      const cause = `its keys are ${typeOfArray(keys)}, but the first file's are ${firstType}`;
      throw unreadable(name, cause);
    }
    const warning = file.kind !== "npy" && floatWarning(keys, name, options.type);
    if (warning) this.#warnings.push(warning);
    this.#checkNaN(keys, name);
    this.#format ||= format;
    this.#parts.push(keys);
    this.#names.push(name);
  }

  finish(): FileEntries {
    const { into, options } = this;
    const all = concatenated(...this.#parts);
    const hasNaN = all instanceof Float64Array && options.skipInvalid && all.some(Number.isNaN);
    const kept = hasNaN ? all.filter((key) => !Number.isNaN(key)) : all;
    const keyType = into?.keyType ?? options.type ?? typeOfArray(all);
    const keys = inType(kept, keyType, this.#names.join(" and "));
    const hasEnds = into?.origin.hasEnds;
    return {
      keys,
      keyType,
      ends: hasEnds ? keys : undefined,
      values: hasNaN ? this.#positionsOfNumbers(all) : undefined,
      origin: { spelling: "number", valueKind: "position", nextPosition: all.length, hasEnds },
      format: this.#format,
      notes: [],
      warnings: this.#warnings,
    };
  }

  #checkNaN(keys: NumberArray, name: string): void {
    if (!(keys instanceof Float64Array)) return;
    const first = keys.findIndex(Number.isNaN);
    if (first < 0) return;
    if (!this.options.skipInvalid) {
      const advice = "Use --skip-invalid to leave such keys out.";
      throw unreadable(`${name}, position ${first}`, "the key is NaN", advice);
    }
    const { length } = keys.filter(Number.isNaN);
    const these = `${length} NaN ${length > 1 ? "keys" : "key"}`;
    this.#warnings.push(`left out ${these}; the first is at position ${first}`);
  }

  /** A position points into the user's array, so one that is left out still counts. */
  #positionsOfNumbers(keys: Float64Array): NumberArray {
    const positions = keys.map((key, i) => Number.isNaN(key) ? key : i);
    return positionValues(positions.filter((position) => !Number.isNaN(position)), this.into);
  }
}
