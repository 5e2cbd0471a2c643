import type { Hit } from "../../index/table/readable_table.ts";
import type { Key } from "../../keys/types.ts";
import type { Finder } from "./finder.ts";
import type { Hits } from "./hits.ts";

/** Tells which matches have equals: entries of the same key, or covering ranges of the same ends. */
export class Ties {
  readonly #areNone: boolean;
  /** By id. One pass over a loaded index is quicker than a search for each match. */
  #marks?: Uint8Array;

  constructor(readonly finder: Finder) {
    const { stats, size } = finder.entries.table;
    this.#areNone = stats.distinctKeys === size;
  }

  /** For a place of the batch that has a match. */
  has(hits: Hits, i: number): boolean {
    if (this.#areNone) return false;
    const id = hits.ids[i];
    if (id >= 0 && hits.inBatch) return (this.#marks ??= this.#markAll())[id] === 1;
    const { covers, entries: { table } } = this.finder;
    const hit = hits.at(i)!;
    const equals = [...table.equalTo(hit, covers ? Infinity : 2)];
    return equals.filter((other) => !covers || this.#endOf(other) === this.#endOf(hit)).length > 1;
  }

  /** Among the entries of one key, those of the same end are equals, or all are unless they cover. */
  #endOf(hit: Hit): Key {
    const { covers, entries: { table } } = this.finder;
    return covers ? table.traits.identity(table.endOf(hit)) : 0;
  }

  #markAll(): Uint8Array {
    const { table } = this.finder.entries;
    const marks = new Uint8Array(table.ids);
    const idsByEnd = new Map<Key, number>();
    let last: Hit | undefined;
    for (const hit of table.all()) {
      if (last !== undefined && table.haveOneKey(last, hit)) {
        const equal = idsByEnd.set(this.#endOf(last), table.idOf(last)).get(this.#endOf(hit));
        if (equal !== undefined) marks[equal] = marks[table.idOf(hit)] = 1;
      } else if (idsByEnd.size > 0) {
        idsByEnd.clear();
      }
      last = hit;
    }
    return marks;
  }
}
