import { type Hit, NO_ID, type ReadableTable } from "../../index/table/readable_table.ts";

const MISS = NO_ID - 1;

/** The answers of a batch. An entry is made only when it is asked for: mostly its id is enough. */
export class Hits {
  readonly ids: Int32Array;
  #singles?: (Hit | undefined)[];

  /** All are misses at first. `inBatch` gives what the batched path found. */
  constructor(
    readonly table: ReadableTable,
    readonly length: number,
    readonly inBatch?: (i: number) => Hit | undefined,
  ) {
    this.ids = new Int32Array(length).fill(MISS);
  }

  /** `isSingle` for an answer that is not the batched path's. */
  set(i: number, hit: Hit, isSingle: boolean): void {
    this.ids[i] = this.table.idOf(hit);
    if (isSingle) (this.#singles ??= new Array(this.length))[i] = hit;
  }

  has(i: number): boolean {
    return this.ids[i] !== MISS;
  }

  at(i: number): Hit | undefined {
    if (!this.has(i)) return undefined;
    return this.#singles?.[i] ?? this.inBatch!(i);
  }
}
