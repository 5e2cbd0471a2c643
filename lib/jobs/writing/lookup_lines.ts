import type { Ram } from "../../host/ram.ts";
import type { Finder } from "../answers/finder.ts";
import type { Hits } from "../answers/hits.ts";
import { Ties } from "../answers/ties.ts";
import type { Batch } from "../queries/batch.ts";
import type { ByteBuffer } from "../text/byte_buffer.ts";
import type { LineFormat } from "../text/cells.ts";
import { EntryTexts } from "./entry_texts.ts";

/** The queries [from, to) of a batch, with the entry that answers each. */
export interface Answered {
  batch: Batch;
  hits: Hits;
  from: number;
  to: number;
}

/** Writes a line for each entry. Unless its key is the query, the line begins with the query. */
export class LookupLines {
  readonly #texts: EntryTexts;
  readonly #ties: Ties;

  constructor(readonly finder: Finder, format: LineFormat, ram: Ram) {
    const { entries, isExact } = finder;
    const between = format(["", ""]);
    const before = isExact ? "" : between;
    const leavesNumbers = format(["-Infinity"]) === "-Infinity";
    this.#ties = new Ties(finder);
    this.#texts = new EntryTexts(entries, {
      textOf: (cells) => `${before}${format(cells)}\n`,
      bare: leavesNumbers ? { before, between, cellOf: (cell) => format([cell]) } : undefined,
    }, ram);
  }

  /** Whenever the output is full, it takes and gives what that holds. */
  *write({ batch, hits, from, to }: Answered, output: ByteBuffer): Generator<Uint8Array> {
    const { isExact, covers, givesAll } = this.finder;
    if (to - from === hits.length) this.#texts.fetch(hits);
    for (let i = from; i < to; i++) {
      if (output.isFull) yield output.take();
      if (!hits.has(i)) continue;
      if (covers ? !givesAll : !this.#ties.has(hits, i)) {
        if (!isExact) batch.writeEcho(i, output);
        this.#texts.writeAt(hits, i, output);
        continue;
      }
      for (const equal of this.finder.allOf(hits.at(i), batch.questions[i]!, batch.groups[i])) {
        if (output.isFull) yield output.take();
        if (!isExact) batch.writeEcho(i, output);
        this.#texts.write(equal, output);
      }
    }
  }
}
