import type { IndexFile } from "../../file/index_file.ts";
import type { Conventions } from "../../input/spelling/spellings.ts";
import { answering } from "../answers/answering.ts";
import { Entries } from "../answers/entries.ts";
import { Finder, type FindOptions } from "../answers/finder.ts";
import type { Batch } from "../queries/batch.ts";
import type { Echo } from "../queries/table_batches.ts";
import { ByteBuffer } from "../text/byte_buffer.ts";
import type { CsvOptions } from "../text/cells.ts";
import { csvJoin, JoinLines, jsonJoin, type RowChoice } from "../writing/join_lines.ts";
import { type Replier, type Reply, replyOf } from "./reply.ts";

/** What decides a join's lines. Other threads get a copy, so it is plain data. */
export interface JoinWay extends FindOptions, Conventions, RowChoice, CsvOptions {
  job: "join";
  columns?: string[];
  typed?: boolean;
  json?: boolean;
  /** The table's. */
  header?: string[];
}

export function joinFinder({ table }: IndexFile, way: JoinWay): Finder {
  return new Finder(new Entries(table, { isJoined: true, columns: way.columns }), way);
}

export class JoinReplier implements Replier {
  readonly echo: Echo;
  /** With its line ending, or empty. */
  readonly header: string;
  readonly #answer: ReturnType<typeof answering>;
  readonly #lines: JoinLines;
  readonly #output = new ByteBuffer();

  constructor(file: IndexFile, way: JoinWay, finder: Finder = joinFinder(file, way)) {
    const { header, typed: isTyped } = way;
    const names = way.unmatched ? [] : finder.entries.names;
    const format = way.json ? jsonJoin(header, names, isTyped) : csvJoin(header, names, way);
    this.echo = { of: "row", format: format.row, copiesLines: format.isPlainCsv, isTyped };
    this.header = format.header;
    this.#answer = answering(file, finder);
    this.#lines = new JoinLines(finder, format, way, file.ram);
  }

  *reply(batch: Batch): Generator<Reply> {
    const lines = this.#lines;
    const hits = this.#answer(batch);
    for (const bytes of lines.write(batch, hits, this.#output)) yield replyOf(bytes);
    const { matched, severalMatches } = lines;
    yield { bytes: this.#output.take(), queries: hits.length, matched, severalMatches };
  }
}
