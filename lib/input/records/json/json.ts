// JSON Lines, and arrays of objects. The columns are the fields that the first objects have.

import { describe } from "../../../errors.ts";
import type { KeyFile } from "../../source/key_file.ts";
import { MAX_COLUMNS, unreadable } from "../../source/options.ts";
import { targetOf } from "../../source/purpose.ts";
import { TextReader } from "../../source/text.ts";
import { isNumbered, placesOf } from "../../table/columns.ts";
import type { LayoutOptions } from "../../table/layout.ts";
import { TEXT } from "../common/column_types.ts";
import { nestingOf } from "../common/nesting.ts";
import type { ColumnType, RecordBatch, RecordColumn, Records } from "../common/records.ts";
import { InnerArrays } from "./inner_array.ts";
import {
  cellOf,
  faultOf,
  type Item,
  mainArrayOf,
  Splitter,
  typeOfValue,
  visitFields,
  wrappedRecords,
} from "./objects.ts";

const SAMPLE = { objects: 20_000, characters: 2 ** 24 };
const FORMATS = { lines: "JSON Lines", array: "JSON array", objects: "JSON objects" };
const LINES_ENDINGS = /\.(jsonl|ndjson)(\.\w+)?$/i;

async function* itemsOf(file: KeyFile, splitter: Splitter, path?: string): AsyncGenerator<Item[]> {
  const inner = path === undefined ? undefined : new InnerArrays(file.name, path);
  const text = new TextReader(file.name, file.encoding ?? "utf-8");
  for await (const piece of text.read(file.reader, () => splitter.line)) {
    yield splitter.push(inner ? inner.push(piece) : piece, false);
  }
  inner?.finish();
  yield splitter.push("", true);
}

/** A column has the type that most of its values have, so that an odd one is only a bad row. */
function columnsOf(name: string, sample: Item[]): RecordColumn[] {
  const votes = new Map<string, Map<ColumnType, number>>();
  for (const { text, line } of sample) {
    if (faultOf(text)) continue;
    visitFields(text, (field, written) => {
      const counts = votes.get(field) ?? votes.set(field, new Map()).get(field)!;
      const type = typeOfValue(written);
      if (written !== "null") counts.set(type, (counts.get(type) ?? 0) + 1);
    });
    if (votes.size > MAX_COLUMNS) {
      throw unreadable(`${name}, line ${line}`, `the objects have more than ${MAX_COLUMNS} fields`);
    }
  }
  const fault = votes.size === 0 && sample.length > 0 && faultOf(sample[0].text);
  if (fault) {
    throw unreadable(
      `${name}, line ${sample[0].line}`,
      fault,
      "If it is a table, use --format csv.",
    );
  }
  return Array.from(votes, ([name, counts]) => {
    const [commonest] = [...counts].sort(([, one], [, other]) => other - one);
    return { name, ...commonest?.[0] ?? TEXT };
  });
}

class Batcher {
  readonly rowWarnings: string[] = [];
  readonly #places: Map<string, number>;

  constructor(columns: RecordColumn[]) {
    this.#places = new Map(columns.map(({ name }, i) => [name, i]));
  }

  batchOf(items: Item[]): RecordBatch {
    const columns: (string | undefined)[][] = Array.from(this.#places, () => []);
    const faults = new Map<number, string>();
    items.forEach(({ text, line }, row) => {
      const fault = faultOf(text);
      if (fault) return faults.set(row, fault);
      visitFields(text, (field, written) => {
        const column = this.#places.get(field);
        if (column === undefined) return this.#noteLateField(field, line);
        if (columns[column][row] !== undefined) {
          faults.set(row, `the object has the field ${describe(field)} twice`);
        }
        columns[column][row] = written;
      });
    });
    return {
      rows: items.length,
      values: (column) => items.map((_, row) => cellOf(columns[column][row] ?? "null")),
      lines: items.map(({ line }) => line),
      faults,
      writtenAt: (column, row) => columns[column][row],
      typeAt: (column, row) => typeOfValue(columns[column][row] ?? "null"),
    };
  }

  #noteLateField(field: string, line: number): void {
    this.rowWarnings[0] ??= `left out fields that the first objects lack; ` +
      `the first is ${describe(field)} on line ${line}. To keep one, give it to the first object`;
  }
}

/**
 * A field may be missing from every object of a file, as it may from some. But objects that replace
 * rows may be meant as patches, and would wipe its cells.
 */
function absentColumns(found: RecordColumn[], { purpose }: LayoutOptions): RecordColumn[] {
  const into = targetOf(purpose);
  if (into?.valueKind !== "row" || purpose.deletes || found.length === 0) return [];
  const names = found.map(({ name }, i) => name || `column${i + 1}`);
  const absent =
    into.columns?.filter((name) => placesOf(name, names).length === 0 && !nestingOf(name, found)) ??
      [];
  return absent.map((name) => ({ name, ...TEXT }));
}

/**
 * A file of one object that holds an array may be one row, or a wrapper around many. Refuses it or
 * returns a warning, unless the key is known to be a field of the object and not of those within.
 */
function doubtLoneObject(
  { name, shape }: Splitter,
  text: string,
  columns: RecordColumn[],
  { key, purpose }: LayoutOptions,
): string[] {
  const array = mainArrayOf(text);
  const origin = purpose.index;
  const keyName = key ?? origin?.columns?.[origin.keyColumn!];
  const [place] = placesOf(keyName ?? "", columns.map(({ name }) => name));
  const keyColumn = columns[key && isNumbered(key) ? Number(key) - 1 : place];
  if (keyName && nestingOf(keyName, columns)) return [];
  const hasKey = keyColumn && !keyColumn.unsupported;
  if (!array || (hasKey && !array.written.includes(JSON.stringify(keyColumn.name)))) return [];
  if (array.hasRecords && !hasKey && shape !== "array" && !LINES_ENDINGS.test(name)) {
    throw wrappedRecords(name, array, " If the object is one row, name its key with --key.");
  }
  const cause = `took its one object for one row, and the array ${describe(array.path)} for a cell`;
  return [`${name}: ${cause}. If that array holds the rows, use --records ${describe(array.path)}`];
}

/** The columns of a live stream, which may pause, are those of what has come so far. */
export async function openJson(file: KeyFile, options: LayoutOptions): Promise<Records> {
  const splitter = new Splitter(file.name);
  const pieces = itemsOf(file, splitter, options.records);
  const sample: Item[][] = [];
  let objects = 0;
  let characters = 0;
  let isWhole = false;
  while (objects < SAMPLE.objects && (characters < SAMPLE.characters || objects < 2)) {
    if (options.purpose.isLive && objects > 0 && await file.reader.isQuiet()) break;
    const { done, value: items } = await pieces.next();
    isWhole = Boolean(done);
    if (done) break;
    sample.push(items);
    objects += items.length;
    characters += items.reduce((sum, { text }) => sum + text.length, 0);
  }
  const columns = columnsOf(file.name, sample.flat());
  const warnings = isWhole && objects === 1 && options.records === undefined
    ? doubtLoneObject(splitter, sample.flat()[0].text, columns, options)
    : [];
  columns.push(...absentColumns(columns, options));
  const batcher = new Batcher(columns);
  async function* batches(): AsyncGenerator<RecordBatch> {
    for (const items of sample.splice(0)) yield batcher.batchOf(items);
    for await (const items of pieces) yield batcher.batchOf(items);
  }
  const format = FORMATS[splitter.shape ?? "lines"];
  return { format, columns, batches: batches(), warnings, rowWarnings: batcher.rowWarnings };
}
