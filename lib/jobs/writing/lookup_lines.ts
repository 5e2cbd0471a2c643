import type { Ram } from "../../host/ram.ts";
import type { Finder } from "../answers/finder.ts";
import type { Hits } from "../answers/hits.ts";
import { Ties } from "../answers/ties.ts";
import type { Batch } from "../queries/batch.ts";
import { ByteBuffer } from "../text/byte_buffer.ts";
import type { LineFormat } from "../text/cells.ts";
import { EntryTexts } from "./entry_texts.ts";

/** A batch of queries, with the entry that answers each. */
export interface Answered {
  batch: Batch;
  hits: Hits;
}

/** Writes a line for each entry. Unless its key is the query, the line begins with the query. */
export class LookupLines {
  readonly #output = new ByteBuffer();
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

  /** The bytes are good until the next call. */
  of({ batch, hits }: Answered, from = 0, to = hits.length): Uint8Array {
    const output = this.#output;
    const { isExact, covers, givesAll } = this.finder;
    if (to - from === hits.length) this.#texts.fetch(hits);
    for (let i = from; i < to; i++) {
      if (!hits.has(i)) continue;
      if (covers ? !givesAll : !this.#ties.has(hits, i)) {
        if (!isExact) batch.writeEcho(i, output);
        this.#texts.writeAt(hits, i, output);
        continue;
      }
      for (const equal of this.finder.allOf(hits.at(i), batch.questions[i]!, batch.groups[i])) {
        if (!isExact) batch.writeEcho(i, output);
        this.#texts.write(equal, output);
      }
    }
    return output.take();
  }
}
