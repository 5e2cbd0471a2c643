// Every entry of each query, as lines of text.

import { InputError } from "../errors.ts";
import type { IndexFile } from "../file/index_file.ts";
import { parseQuery } from "../input/spelling/queries.ts";
import { answering } from "./answers/answering.ts";
import type { Hit } from "./answers/entries.ts";
import type { Finder } from "./answers/finder.ts";
import { inputOptions, type ReadOptions } from "./options.ts";
import { Batch } from "./queries/batch.ts";
import { QueryFile } from "./queries/query_file.ts";
import { ByteBuffer } from "./writing/byte_buffer.ts";
import type { LineFormat } from "./writing/cells.ts";
import { EntryTexts } from "./writing/entry_texts.ts";

/** Some keys, and then those in a file. */
export interface LookupOptions extends ReadOptions {
  keys: string[];
  from?: string;
}

/** A batch of queries, with the entry that answers each. */
export interface Answered {
  batch: Batch;
  hits: (Hit | undefined)[];
}

/** A query's echo is its text, as `format` writes it. */
export async function* lookUp(
  file: IndexFile,
  finder: Finder,
  format: LineFormat,
  options: LookupOptions,
): AsyncGenerator<Answered> {
  const { keys, from, onWarning } = options;
  if (keys.length === 0 && from === undefined) {
    throw new InputError("give some keys, or --from FILE");
  }
  const answer = answering(file, finder);
  const typed = new Batch();
  for (const key of keys) {
    const query = parseQuery(key, finder.entries.style, options);
    typed.add(query, format([query.text]));
  }
  if (keys.length > 0) yield { batch: typed, hits: answer(typed.questions) };
  if (from === undefined) return;
  const queries = await QueryFile.open(from, file.store, { ...inputOptions(options), onWarning });
  for await (const batch of queries.batches({ of: "key", format })) {
    yield { batch, hits: answer(batch.questions) };
  }
}

/** Writes a line for each entry. Unless its key is the query, the line begins with the query. */
export class LookupLines {
  readonly #output = new ByteBuffer();
  readonly #loneEntries: EntryTexts;
  readonly #textOf: (hit: Hit) => string;

  constructor(readonly finder: Finder, format: LineFormat) {
    const { entries, isExact, covers } = finder;
    const afterEcho = isExact ? "" : format(["", ""]);
    const areAllLone = covers || entries.store.stats.distinctKeys === entries.store.size;
    this.#textOf = (hit) => `${afterEcho}${format(entries.cellsOf(hit))}\n`;
    this.#loneEntries = new EntryTexts(
      entries,
      (hit) => areAllLone || finder.allOf(hit).length === 1 ? this.#textOf(hit) : undefined,
      { goesByKey: !areAllLone },
    );
  }

  /** The bytes are good until the next call. */
  of({ batch, hits }: Answered, from = 0, to = hits.length): Uint8Array {
    const output = this.#output;
    const { isExact } = this.finder;
    if (to - from === hits.length) this.#loneEntries.fetch(hits);
    for (let i = from; i < to; i++) {
      const hit = hits[i];
      if (hit === undefined) continue;
      if (!isExact) batch.writeEcho(i, output);
      if (this.#loneEntries.write(hit, output)) continue;
      for (const [place, equal] of this.finder.allOf(hit).entries()) {
        if (!isExact && place > 0) batch.writeEcho(i, output);
        output.addText(this.#textOf(equal));
      }
    }
    return output.take();
  }
}
