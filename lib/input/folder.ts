// The tables in a folder as one. Each NAME=VALUE folder on a file's way gives its rows a cell.
//
// Files may give one column different types, so all values become text.

import { join } from "node:path";
import { describe } from "../errors.ts";
import { openSource } from "../host/streams.ts";
import { detect } from "./detect.ts";
import { TEXT } from "./records/common/column_types.ts";
import { asInputError } from "./records/common/faults.ts";
import type { RecordBatch, RecordColumn, Records } from "./records/common/records.ts";
import { openRecords } from "./records/open_records.ts";
import type { KeyFile } from "./source/key_file.ts";
import { unreadable } from "./source/options.ts";
import { placesOf } from "./table/columns.ts";
import type { LayoutOptions } from "./table/layout.ts";
import { TextTable } from "./table/text_table.ts";

/** As Hive and Spark name the folder of a null. */
const NULLS = ["__HIVE_DEFAULT_PARTITION__", "NULL"];

/** One file of the folder. */
interface Part {
  path: string;
  file: KeyFile;
  records: Records;
  /** By name: the cells that only its folders give. */
  constants: Map<string, string | null>;
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function constantsOf(path: string): Part["constants"] {
  return new Map(
    path.split(/[/\\]/).slice(0, -1).flatMap((folder) => {
      const [, name, value] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
      return name
        ? [[unescaped(name), NULLS.includes(value) ? null : unescaped(value)] as const]
        : [];
    }),
  );
}

/** A table of text, whatever its cells are for. Only the key's name helps to find its header. */
async function textRecords(file: KeyFile, options: LayoutOptions, key?: string): Promise<Records> {
  const roles = { key, end: undefined, value: undefined, by: undefined };
  const { takes, deletes } = options.purpose;
  const purpose = { takes: takes === "rows" ? takes : "keys", deletes } as const;
  const table = await TextTable.open(file, { ...options, ...roles, purpose });
  const { header, width } = table.layout;
  const isEmpty = table.sampleRows.length === 0;
  const columns = Array.from(
    { length: isEmpty ? 0 : width },
    (_, i) => ({ name: header?.[i] ?? "", ...TEXT }),
  );
  const warnings: string[] = [];
  async function* batches(): AsyncGenerator<RecordBatch> {
    const [rows, lines]: [string[][], number[]] = [[], []];
    for await (const _ of table.visit((cells) => lines[rows.push(cells) - 1] = table.line)) {
      const taken = rows.splice(0);
      yield {
        rows: taken.length,
        values: (i) => taken.map((cells) => cells[i]),
        lines: lines.splice(0),
      };
    }
    warnings.push(...table.warnings);
  }
  return { format: table.format, columns, batches: batches(), warnings };
}

class Folder {
  columns: RecordColumn[] = [];
  format = "folder";
  readonly warnings: string[] = [];
  /** For each stretch of rows that follow each other in a file: the first, and how to name them. */
  readonly #stretches: { first: number; path: string; unit: string; line: number }[] = [];
  #rows = 0;
  #open?: KeyFile;

  constructor(
    readonly folder: KeyFile,
    readonly options: LayoutOptions,
  ) {}

  /** The first batch is empty, and comes once the columns are known. */
  async *batches(): AsyncGenerator<RecordBatch> {
    const paths = this.folder.files!;
    for (const [done, path] of paths.entries()) {
      const onProgress = (share: number) =>
        this.options.onProgress?.((done + share) / paths.length);
      const part = await this.#openPart(path, { ...this.options, onProgress });
      const { records } = part;
      if (records.columns.length > 0) yield* this.#batchesOf(part);
      const warnings = [...records.warnings ?? [], ...records.rowWarnings ?? []];
      this.warnings.push(
        ...warnings.map((text) => text.includes(path) ? text : `${path}: ${text}`),
      );
      await this.close();
    }
  }

  placeOf(row: number): string {
    const { first, path, unit, line } = this.#stretches.findLast(({ first }) => first <= row)!;
    return `${path}, ${unit} ${line + row - first}`;
  }

  async close(): Promise<void> {
    await this.#open?.reader.close();
  }

  async *#batchesOf(part: Part): AsyncGenerator<RecordBatch> {
    if (this.columns.length === 0) {
      this.#adopt(part);
      yield { rows: 0, values: () => [] };
    }
    const places = this.#placesIn(part);
    for (let next, before = 0; !(next = await this.#nextOf(part)).done; before += next.value.rows) {
      this.#notePlaces(part, next.value, before);
      yield this.#asText(part, next.value, places);
    }
  }

  async #openPart(path: string, options: LayoutOptions): Promise<Part> {
    const file = this.#open = await detect(openSource(join(this.folder.name, path)), options);
    if (file.kind !== "text" && file.kind !== "records") {
      throw unreadable(file.name, "it is no table, and a folder must hold only tables");
    }
    const constants = constantsOf(path);
    const isInFolders = placesOf(options.key ?? "", [...constants.keys()]).length > 0;
    const purpose = { ...options.purpose, index: undefined, isLive: false };
    const records = file.kind === "text"
      ? await textRecords(file, options, isInFolders ? undefined : options.key)
      : await openRecords(file, { ...options, purpose });
    const own = records.columns.map(({ name }) => name);
    for (const name of constants.keys()) if (placesOf(name, own).length > 0) constants.delete(name);
    return { path, file, records, constants };
  }

  #adopt({ records, constants }: Part): void {
    this.format = `folder (${records.format}, the first of ${this.folder.files!.length} files)`;
    this.columns = [
      ...records.columns.map(({ name, number, unsupported }) => ({
        name,
        number,
        unsupported,
        ...TEXT,
      })),
      ...Array.from(constants.keys(), (name) => ({ name, ...TEXT })),
    ];
  }

  /** For each of the folder's columns: its place among the file's own, and then its constants. */
  #placesIn({ file, records, constants }: Part): number[] {
    const names = [...records.columns.map(({ name }) => name), ...constants.keys()];
    const wanted = this.columns.map(({ name }) => name);
    const places = wanted.map((name, i) => names[i] === name ? i : placesOf(name, names)[0]);
    if (names.length === wanted.length && new Set([...places, undefined]).size > wanted.length) {
      return places;
    }
    const [own, first] = [names, wanted].map((names) => names.map(describe).join(", "));
    throw unreadable(file.name, `its columns are ${own}, but the first file's are ${first}`);
  }

  async #nextOf({ file, records }: Part): Promise<IteratorResult<RecordBatch>> {
    try {
      return await records.batches.next();
    } catch (error) {
      throw asInputError(file, error);
    }
  }

  #notePlaces({ path }: Part, { rows, lines }: RecordBatch, before: number): void {
    const unit = lines ? "line" : "row";
    for (let row = 0; row < rows; row++) {
      const line = lines?.[row] ?? before + row + 1;
      const first = ++this.#rows;
      const last = this.#stretches.at(-1);
      if (last?.path === path && last.line + first - last.first === line) continue;
      this.#stretches.push({ first, path, unit, line });
    }
  }

  #asText(
    { file, records: { columns }, constants }: Part,
    batch: RecordBatch,
    places: number[],
  ): RecordBatch {
    const cells = [...constants.values()];
    const values = (place: number) => {
      if (place >= columns.length) return new Array(batch.rows).fill(cells[place - columns.length]);
      try {
        return Array.from(
          batch.values(place),
          (value) => value === null ? null : columns[place].text(value),
        );
      } catch (error) {
        throw asInputError(file, error);
      }
    };
    return { rows: batch.rows, faults: batch.faults, values: (column) => values(places[column]) };
  }
}

/** Closing the folder's reader closes the file that is being read. */
export async function openFolder(
  file: KeyFile,
  options: LayoutOptions,
): Promise<Records> {
  if (file.files!.length === 0) throw unreadable(file.name, "it is a folder with no data files");
  const folder = new Folder(file, options);
  file.reader.onClose = () => folder.close();
  const batches = folder.batches();
  await batches.next();
  const { columns, format, warnings } = folder;
  return { format, columns, batches, warnings, placeOf: (row) => folder.placeOf(row) };
}
