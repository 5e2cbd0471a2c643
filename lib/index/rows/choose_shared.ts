// Decides from a sample which cells are worth keeping once. Looking a cell up costs more than the
// rest of its reading, so a column that hardly repeats is not looked up at all.

import type { ByteStrings } from "../../arrays/byte_strings.ts";
import { DistinctStrings } from "../../arrays/distinct_strings.ts";
import { cellAfter, MAX_SHARED_CELLS, MIN_SHARED_BYTES } from "./cells.ts";

/** What to share of a column: nothing, the cells that are shared already, or every cell. */
const SHARE_NONE = 0;
const SHARE_KNOWN = 1;
export const SHARE_ALL = 2;

const LEAST_SAMPLE_ROWS = 2048;
const MOST_SAMPLE_ROWS = 8192;
/** Times the square root of the rows. Cells that are worth sharing then meet about 100 times in it. */
const SAMPLE_FACTOR = 8;
/** This many distinct cells stay in the cache while they are looked up. */
const FEW_CELLS = 2 ** 16;
/** Cells of this length save enough to be worth a cache miss each. */
const LONG_CELL_BYTES = 12;
/** A shared cell has costs of its own, which this many uses pay for. */
const MIN_USES = 3;
const MIN_KNOWN_SHARE = 0.05;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** The sampled cells of one column. */
class ColumnSample {
  readonly #distinct = new DistinctStrings();
  readonly #uses: number[] = [];
  #cells = 0;
  #bytes = 0;

  add(text: DataView, from: number, to: number): void {
    const index = this.#distinct.findOrAdd(text, from, to);
    this.#uses[index] = (this.#uses[index] ?? 0) + 1;
    this.#cells++;
    this.#bytes += to - from;
  }

  /** Each sampled row stands for `weight` rows. Adds the cells that repeat to `shared`. */
  choose(shared: DistinctStrings, weight: number): number {
    if (this.#cells === 0) return SHARE_NONE;
    if (weight > 1 && this.#repeatsThroughout(weight)) return SHARE_ALL;
    const { strings } = this.#distinct;
    const worthSharing: [DataView, number, number][] = [];
    let known = 0;
    this.#uses.forEach((uses, index) => {
      const [from, to] = [strings.startOf(index), strings.ends[index]];
      const pays = uses > 1 && weight * uses * (to - from - 1) > to - from + 4;
      if (shared.find(strings.view, from, to) >= 0) known += uses;
      else if (pays && shared.strings.count + worthSharing.length < MAX_SHARED_CELLS) {
        worthSharing.push([strings.view, from, to]);
        // In a sample, chance alone brings some rare cells twice.
        known += weight > 1 ? uses - 2 : uses;
      }
    });
    if (known <= (weight > 1 ? MIN_KNOWN_SHARE * this.#cells : 0)) return SHARE_NONE;
    for (const cell of worthSharing) shared.findOrAdd(...cell);
    return SHARE_KNOWN;
  }

  #repeatsThroughout(weight: number): boolean {
    const once = this.#uses.filter((uses) => uses === 1).length;
    const twice = this.#uses.filter((uses) => uses === 2).length;
    // Chao's estimate of how many distinct cells the whole column has.
    const distinct = this.#uses.length + once * (once - 1) / (2 * (twice + 1));
    const most = this.#bytes >= LONG_CELL_BYTES * this.#cells ? MAX_SHARED_CELLS : FEW_CELLS;
    return distinct <= Math.min(most, this.#cells * weight / MIN_USES);
  }
}

/** One choice for each column of the records from `first` on, whose cells are all text. */
export function chooseShared(
  records: ByteStrings,
  first: number,
  shared: DistinctStrings,
  skipped: number[],
): Uint8Array {
  const { text, view, ends } = records;
  const count = records.count - first;
  const enough = Math.max(Math.ceil(SAMPLE_FACTOR * Math.sqrt(count)), LEAST_SAMPLE_ROWS);
  const sampled = Math.min(count, enough, MOST_SAMPLE_ROWS);
  const columns: ColumnSample[] = [];
  for (let i = 0; i < sampled; i++) {
    // One row from each stretch, at a place that keeps step with no pattern in the table.
    const start = Math.floor(i * count / sampled);
    const length = Math.floor((i + 1) * count / sampled) - start;
    const record = first + start + Math.floor(i * i * GOLDEN_RATIO % 1 * length);
    for (let at = records.startOf(record), column = 0; at < ends[record]; column++) {
      const next = cellAfter(text, at, ends[record]);
      columns[column] ??= new ColumnSample();
      const isLongEnough = next - 1 - at >= MIN_SHARED_BYTES;
      if (isLongEnough && !skipped.includes(column)) columns[column].add(view, at, next - 1);
      at = next;
    }
  }
  return Uint8Array.from(columns, (column) => column.choose(shared, count / sampled));
}
