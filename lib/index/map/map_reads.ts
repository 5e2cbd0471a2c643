import * as at from "../../kernel/layout.ts";
import type { Span } from "../../keys/span.ts";
import { copyInto, type NumberArray, type NumberType } from "../../keys/types.ts";
import type { Trees } from "../../tree/trees.ts";
import { answerByPartition, type Answers, newAnswers } from "../store/batches.ts";
import { Store } from "../store/store.ts";
import { drain } from "./drain.ts";
import { type Getter, getterFor } from "./getters.ts";

/** The reading half of a map's store. */
export abstract class MapReads extends Store {
  /** The first value of a key. The index must be in memory as a whole. */
  get: Getter;

  constructor(trees: Trees, valueType: NumberType) {
    super(trees, valueType);
    this.get = getterFor(trees, valueType);
    trees.onChange = () => this.get = getterFor(trees, valueType);
  }

  get size(): number {
    return this.trees.entries;
  }

  findMany(keys: NumberArray, into: Answers = newAnswers(this.valueType, keys.length)): Answers {
    const { trees, valueType } = this;
    answerByPartition(trees, keys, into, (index, keys, from, to, { values, found }) => {
      const partition = trees.partitions[index];
      for (let start = from; start < to; start += at.WINDOW_ENTRIES) {
        const count = Math.min(to - start, at.WINDOW_ENTRIES);
        partition.load(at.KEY_WINDOW, keys, start, start + count, true);
        partition.kernel.findMany(count);
        copyInto(values, partition.unload(at.VALUE_WINDOW, count, valueType), start);
        found.set(partition.bytes.subarray(at.FOUND_FLAGS, at.FOUND_FLAGS + count), start);
      }
    });
    return into;
  }

  read(span: Span, keys: NumberArray, values: NumberArray): number {
    const { trees, keyType, valueType } = this;
    const limit = Math.min(span.limit, keys.length, values.length);
    const target = { keys, values, keyType, valueType, count: 0, limit };
    const first = trees.indexOf(span.low);
    const last = trees.indexOf(span.high);
    for (let i = 0; i <= last - first; i++) {
      drain(trees.partitions[span.reverse ? last - i : first + i], span, target);
    }
    return target.count;
  }
}
