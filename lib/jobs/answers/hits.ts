import { type Hit, NO_ID, type ReadableTable } from "../../index/table/readable_table.ts";

const MISS = NO_ID - 1;
const UNASKED = MISS - 1;

type Answers = (i: number) => Hit | undefined;

/** The answers of a batch. An entry is made only when it is asked for: mostly its id is enough. */
export class Hits {
  /** Good for a place once `has` was asked of it. */
  readonly ids: Int32Array;
  #singles?: (Hit | undefined)[];
  #ask?: Answers = undefined;

  /** All are misses at first. `inBatch` gives what the batched path found. */
  constructor(readonly table: ReadableTable, readonly length: number, readonly inBatch?: Answers) {
    this.ids = new Int32Array(length).fill(MISS);
  }

  /** Each is found at its first use. So all else that is read for it finds its pages still cached. */
  static onDemand(table: ReadableTable, length: number, ask: Answers): Hits {
    const hits = new Hits(table, length);
    hits.ids.fill(UNASKED);
    hits.#ask = ask;
    return hits;
  }

  /** `isSingle` for an answer that is not the batched path's. */
  set(i: number, hit: Hit | undefined, isSingle: boolean): void {
    if (hit === undefined) return void (this.ids[i] = MISS);
    this.ids[i] = this.table.idOf(hit);
    if (isSingle) (this.#singles ??= new Array(this.length))[i] = hit;
  }

  has(i: number): boolean {
    if (this.ids[i] === UNASKED) this.set(i, this.#ask!(i), true);
    return this.ids[i] !== MISS;
  }

  at(i: number): Hit | undefined {
    if (!this.has(i)) return undefined;
    return this.#singles?.[i] ?? this.inBatch!(i);
  }
}
