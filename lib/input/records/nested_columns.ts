// A name such as user.ip goes into the objects of the column "user". Each such name that a job asks
// for becomes a column of its own, after the file's.

import { groupNames } from "../table/group_roles.ts";
import type { LayoutOptions } from "../table/layout.ts";
import { TEXT } from "./common/column_types.ts";
import { type Nesting, nestingOf } from "./common/nesting.ts";
import type { RecordBatch, Records } from "./common/records.ts";
import { cellOf, typeOfValue, visitFields } from "./json/objects.ts";

/** As it is written. A field's own name may have dots too. */
function fieldAt(object: string, path: string): string | undefined {
  let found: string | undefined;
  if (object[0] !== "{") return undefined;
  visitFields(object, (name, written) => {
    if (name === path) found = written;
    else if (path.startsWith(`${name}.`)) found ??= fieldAt(written, path.slice(name.length + 1));
  });
  return found;
}

function wantedNames({ key, end, value, by = [], columns = [], purpose }: LayoutOptions): string[] {
  const { index, takes } = purpose;
  const own = index &&
    [key ?? index.columns?.[index.keyColumn!], ...by.length ? [] : groupNames(index) ?? []];
  const remembered = takes === "entries" ? index?.columns : own;
  const names = [...remembered ?? [], key, end, value, ...by, ...columns];
  return [...new Set(names.filter((name) => name !== undefined))];
}

export async function withNestedColumns(
  records: Records,
  options: LayoutOptions,
): Promise<Records> {
  const { columns, batches } = records;
  const nestings = wantedNames(options).flatMap((name) => nestingOf(name, columns) ?? []);
  if (nestings.length === 0) return records;
  const fieldsIn = (batch: RecordBatch, { column, path }: Nesting) =>
    Array.from(
      batch.values(column),
      (value) => value === null ? undefined : fieldAt(columns[column].text(value), path),
    );
  const widened = (batch: RecordBatch): RecordBatch => ({
    ...batch,
    values(column) {
      if (column < columns.length) return batch.values(column);
      return fieldsIn(batch, nestings[column - columns.length]).map((field) =>
        cellOf(field ?? "null")
      );
    },
    isInBounds: (column, values) =>
      column >= columns.length || batch.isInBounds?.(column, values) !== false,
    typeAt: (column, row) => column < columns.length ? batch.typeAt?.(column, row) : undefined,
    writtenAt: (column, row) =>
      column < columns.length ? batch.writtenAt?.(column, row) : undefined,
  });

  let next = await batches.next();
  while (!next.done && next.value.rows === 0) next = await batches.next();
  const added = nestings.map((nesting) => {
    const fields = next.done ? [] : fieldsIn(next.value, nesting);
    const first = fields.find((field) => field !== undefined && field !== "null");
    return { name: nesting.name, ...first ? typeOfValue(first) : TEXT };
  });
  async function* all(): AsyncGenerator<RecordBatch> {
    for (; !next.done; next = await batches.next()) yield widened(next.value);
  }
  return { ...records, columns: [...columns, ...added], batches: all() };
}
