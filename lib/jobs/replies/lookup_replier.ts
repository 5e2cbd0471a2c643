import type { IndexFile } from "../../file/index_file.ts";
import type { Conventions } from "../../input/spelling/spellings.ts";
import type { Explanation } from "../../tree/inspect/explain.ts";
import { answering } from "../answers/answering.ts";
import { Entries } from "../answers/entries.ts";
import { Finder, type FindOptions, type Questions } from "../answers/finder.ts";
import type { Batch } from "../queries/batch.ts";
import type { Echo } from "../queries/table_batches.ts";
import { ByteBuffer } from "../text/byte_buffer.ts";
import {
  distinctNames,
  jsonText,
  type LineFormat,
  lineFormat,
  type LineOptions,
} from "../text/cells.ts";
import { type Answered, LookupLines } from "../writing/lookup_lines.ts";
import { type Replier, type Reply, replyOf } from "./reply.ts";

/** What decides a lookup's lines. Other threads get a copy, so it is plain data. */
export interface LookupWay extends FindOptions, Conventions, LineOptions {
  job: "lookup";
  json?: boolean;
  explain?: boolean;
}

/** Without `json`, each query that is to be explained has a reply of its own, with its path. */
export interface LookupReply extends Reply {
  path?: Explanation;
}

export const NAMED_MISSES = 10;

function stepsOf(finder: Finder, { questions, groups }: Questions, i: number): Explanation {
  const { entries, covers } = finder;
  const question = finder.stored(questions[i]!, groups[i]);
  if (typeof question !== "object") return entries.table.explain(question);
  return entries.table.explain(covers ? question.floor : question.ceiling);
}

function pathOf(file: IndexFile, finder: Finder, batch: Questions, i: number): Explanation {
  const [question, group] = [batch.questions[i]!, batch.groups[i]];
  const pages = file.countPages(() => {
    const hit = finder.one(question, group);
    if (hit !== undefined) finder.entries.show(hit);
  });
  return { ...stepsOf(finder, batch, i), pages };
}

function replyWith(bytes: Uint8Array, { batch, hits, from, to }: Answered): Reply {
  const misses: string[] = [];
  let matched = 0;
  for (let i = from; i < to; i++) {
    if (hits.has(i)) matched++;
    else if (misses.length < NAMED_MISSES) misses.push(batch.echoAt(i));
  }
  return { bytes, queries: to - from, matched, misses };
}

export class LookupReplier implements Replier {
  readonly echo: Echo;
  readonly finder: Finder;
  readonly #answer: ReturnType<typeof answering>;
  readonly #lines: LookupLines;
  readonly #output = new ByteBuffer();

  constructor(readonly file: IndexFile, readonly way: LookupWay) {
    const finder = this.finder = new Finder(new Entries(file.table), way);
    const format: LineFormat = way.json ? ([query]) => query : lineFormat(way);
    this.echo = { of: "key", format };
    this.#answer = answering(file, finder, !way.explain);
    this.#lines = new LookupLines(finder, format, file.ram);
  }

  /** The names of a line's cells, as a line. */
  get header(): string {
    const { entries: { names }, isExact } = this.finder;
    return this.echo.format(isExact ? names : [...distinctNames(["query"], names), ...names]);
  }

  *reply(batch: Batch): Generator<LookupReply> {
    const hits = this.#answer(batch);
    const { json, explain } = this.way;
    const output = this.#output;
    const isEachAlone = explain && !json;
    const step = isEachAlone ? 1 : hits.length;
    for (let from = 0; from < hits.length; from += step) {
      const answered = { batch, hits, from, to: from + step };
      const pieces = json ? this.#writeJson(answered) : this.#lines.write(answered, output);
      for (const bytes of pieces) yield replyOf(bytes);
      const path = isEachAlone ? pathOf(this.file, this.finder, batch, from) : undefined;
      yield { ...replyWith(output.take(), answered), path };
    }
  }

  *#writeJson({ batch, hits }: Answered): Generator<Uint8Array> {
    const { finder } = this;
    const output = this.#output;
    for (let i = 0; i < hits.length; i++) {
      output.addText(`{"query":${jsonText(batch.echoAt(i))},"matches":[`);
      let comma = "";
      for (const equal of finder.allOf(hits.at(i), batch.questions[i]!, batch.groups[i])) {
        if (output.isFull) yield output.take();
        output.addText(comma + jsonText(finder.entries.show(equal)));
        comma = ",";
      }
      const path = this.way.explain && pathOf(this.file, finder, batch, i);
      output.addText(path ? `],"explain":${jsonText(path)}}\n` : "]}\n");
    }
  }
}
