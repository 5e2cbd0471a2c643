// The keys of a table or a binary file, a batch at a time.

import { openSource } from "../../host/streams.ts";
import { detect } from "../../input/detect.ts";
import { folderColumns } from "../../input/left_out.ts";
import { isTable } from "../../input/open_table.ts";
import {
  binaryQueries,
  openQueries,
  type QueryOptions,
  type QueryTable,
  warnOfIdle,
} from "../../input/read_queries.ts";
import { refuseTogether } from "../../input/source/contradictions.ts";
import type { KeyFile } from "../../input/source/key_file.ts";
import type { Indexed } from "../../input/spelling/spellings.ts";
import { type GroupOptions, Groups } from "../answers/groups.ts";
import { Batch } from "./batch.ts";
import { type Echo, TableBatches } from "./table_batches.ts";

export class QueryFile {
  /** The rows that were kept though their keys cannot be read, once all batches are read. */
  unreadable = 0;
  firstUnreadable?: string;
  readonly #told = new Set<string>();

  private constructor(
    readonly file: KeyFile,
    readonly index: Indexed,
    readonly options: QueryOptions,
    readonly group: string,
    readonly queries?: QueryTable,
  ) {}

  /** `in` names the group of all rows, in the place of columns. It closes the `room` too. */
  static async open(
    path: string,
    index: Indexed,
    options: QueryOptions & GroupOptions,
  ): Promise<QueryFile> {
    refuseTogether(options, "in", "by");
    const hasGroup = Boolean(options.in?.length);
    const group = hasGroup ? new Groups(index.origin).named(options) : "";
    options = { ...options, purpose: { ...options.purpose, hasGroup } };
    try {
      const file = await detect(openSource(path), options);
      const queries = isTable(file) ? await openQueries(file, index, options) : undefined;
      return new QueryFile(file, index, options, group, queries);
    } catch (error) {
      options.room?.close();
      throw error;
    }
  }

  get header(): string[] | undefined {
    return this.queries?.table.layout.header;
  }

  /** Its name, or else its number from 1. */
  get keyColumn(): string | number {
    const column = this.queries?.table.layout.keyColumn ?? 0;
    return this.header?.[column] || column + 1;
  }

  /** Its owner must call this, however far it has read. */
  close(): Promise<void> {
    this.options.room?.close();
    return this.file.reader.close();
  }

  /** Each batch is good until the next. `prepare` is shown those of a table before they are read. */
  async *batches(echo: Echo, prepare?: (rows: TableBatches) => void): AsyncGenerator<Batch> {
    warnOfIdle(this.options, this.index, this.file);
    if (!this.queries) return yield* this.#binaryBatches(echo);
    const rows = new TableBatches(this.queries, new Groups(this.index.origin), echo, this.group);
    prepare?.(rows);
    if (echo.of === "row") {
      this.#warnOfTitles();
      for (const warning of folderColumns([this.file.name], this.header)) {
        this.options.onWarning?.(warning);
      }
    }
    this.#warn(); // A pipe may never end.
    yield* rows.read();
    this.#warn();
    this.unreadable = rows.unreadable;
    this.firstUnreadable = rows.firstUnreadable;
  }

  /** A first row whose key is unreadable may look like a title. */
  #warnOfTitles(): void {
    const { table } = this.queries!;
    const { headerLine, firstDataLine } = table.layout;
    if (this.options.headerLine !== undefined) return;
    const title = table.sampleRows.findLast(({ line }) => line < (headerLine ?? firstDataLine));
    if (!title) return;
    table.warn(
      `left out the lines of ${this.file.name} up to ${title.line} as a title`,
      "If they are rows, use --header-line 0",
    );
  }

  #warn(): void {
    for (const warning of this.queries!.table.warnings) {
      if (!this.#told.has(warning)) this.options.onWarning?.(warning);
      this.#told.add(warning);
    }
  }

  async *#binaryBatches({ format }: Echo): AsyncGenerator<Batch> {
    const batch = new Batch();
    for await (const queries of binaryQueries(this.file, this.index, this.options)) {
      batch.clear();
      for (const query of queries) batch.add(query, format([query.text]));
      yield batch.putIn(this.group);
    }
  }
}
