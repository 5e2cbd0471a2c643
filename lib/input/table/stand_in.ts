// Reads stretches of a table in the place of its own reader. See read_ahead.ts.

import type { Outcomes, Stretch } from "./read_ahead.ts";
import { type TableSetup, TextTable } from "./text_table.ts";

/** What a job does with the pieces of a table. */
export interface PieceJob<Y> {
  /** What the job's rows have settled. */
  readonly memo: unknown;
  /** Undefined leaves the piece, and those after it, to the table's own reader. */
  read(piece: string, earlier: Y[]): Y | undefined;
}

export class StandIn<Y> {
  #reader?: { table: TextTable; job: PieceJob<Y>; memo: string };

  constructor(
    readonly setup: TableSetup,
    readonly newJob: (table: TextTable, memo: never) => PieceJob<Y>,
  ) {}

  /** Goes as far as no row settles anything, or is worth a message: those need their true lines. */
  read({ pieces, rest, memo }: Stretch): Outcomes<Y> {
    const reader = this.#reader?.memo === memo ? this.#reader : this.#readerBy(memo);
    const { table, job } = reader;
    const outcomes: Outcomes<Y> = [];
    this.#reader = undefined;
    for (const piece of pieces) {
      const outcome = table.attempt(rest, () => job.read(piece, outcomes.map((o) => o.yielded)));
      if (!outcome || table.memoWith(job.memo) !== memo) return outcomes;
      outcomes.push(outcome);
      rest = outcome.after;
    }
    this.#reader = reader;
    return outcomes;
  }

  #readerBy(memo: string): { table: TextTable; job: PieceJob<Y>; memo: string } {
    const [ofTable, ofJob] = JSON.parse(memo);
    const table = TextTable.standIn(this.setup, ofTable);
    return { table, job: this.newJob(table, ofJob as never), memo };
  }
}
