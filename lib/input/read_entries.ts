// Reads a whole key file as entries: for a new index, or to add to one.

import type { ByteSource } from "../host/streams.ts";
import {
  MAX_ENTRIES,
  type NumberArray,
  type NumberType,
  typeOfArray,
  TYPES,
} from "../keys/types.ts";
import { Rows } from "../index/store/rows.ts";
import type { Origin } from "../index/store/origin.ts";
import { convertKeys, looksLikeDoubles, readBinary } from "./binary/binary.ts";
import { Column, type ColumnRules, type Convention } from "./table/column.ts";
import { detect } from "./detect.ts";
import type { KeyFile } from "./source/key_file.ts";
import { placesOf } from "./table/layout.ts";
import { type InputOptions, unreadable } from "./source/options.ts";
import { PlainRows } from "./table/plain_rows.ts";
import { kindOfSpelling } from "./spelling/spellings.ts";
import { Table } from "./table/table.ts";

/** The index that entries are to be added to. They must match it, and its rows get theirs. */
export interface Destination {
  keyType: NumberType;
  valueType: NumberType;
  origin: Origin;
  rows?: Rows;
}

export interface FileEntries {
  /** In the file's order. */
  keys: NumberArray;
  /** Present if `origin.valueKind` is "number". Otherwise a value is its entry's position. */
  values?: NumberArray;
  rows?: Rows;
  origin: Origin;
  /** In words, for a summary. */
  format: string;
  /** What a user should know of how the file was read. */
  warnings: string[];
}

function withoutNaN(
  keys: NumberArray,
  name: string,
  options: InputOptions,
  warnings: string[],
): NumberArray {
  const first = keys instanceof Float64Array ? keys.findIndex(Number.isNaN) : -1;
  if (first < 0) return keys;
  if (!options.skipInvalid) {
    throw unreadable(
      `${name}, position ${first}`,
      "the key is NaN",
      "Use --skip-invalid to leave such keys out.",
    );
  }
  const kept = (keys as Float64Array).filter((key) => !Number.isNaN(key));
  warnings.push(
    `left out ${keys.length - kept.length} NaN keys; the first is at position ${first}`,
  );
  return kept;
}

async function binaryEntries(
  file: KeyFile,
  options: InputOptions,
  into?: Destination,
): Promise<FileEntries> {
  const { name } = file;
  const warnings: string[] = [];
  if (options.key || options.value || (into && into.origin.valueKind !== "position")) {
    await file.reader.close();
    const lack = into && !options.key
      ? "the values that the index needs"
      : "columns for --key or --value";
    throw unreadable(name, `it is a binary file of keys, without ${lack}`);
  }
  const { keys: stored, format } = await readBinary(file, { ...options, indexType: into?.keyType });
  if (file.kind !== "npy" && looksLikeDoubles(stored)) {
    warnings.push(
      "these bytes were read as integers, but look like doubles. If they are, use --type f64",
    );
  }
  const type = into?.keyType ?? options.type ?? typeOfArray(stored);
  const keys = convertKeys(withoutNaN(stored, name, options, warnings), type, name);
  return {
    keys,
    origin: { spelling: "number", valueKind: "position", nextPosition: keys.length },
    format,
    warnings,
  };
}

/** How a column's 1.234 or 1,234 is read when no row of it tells. */
function usualConvention(table: Table, text: string, warnings: string[]): Convention | undefined {
  const { decimalHint, delimiter } = table;
  if (decimalHint !== undefined) return decimalHint;
  if (text.includes(".")) return delimiter === ";" ? undefined : 0;
  if (delimiter !== ",") return undefined;
  warnings.push(
    `read the comma in "${text}" as a thousands mark. If it is a decimal mark, use --decimal ","`,
  );
  return 0;
}

function columnOf(
  table: Table,
  column: number,
  rules: Pick<ColumnRules, "kind" | "type" | "spelling">,
  warnings: string[],
): Column {
  const { decimal, dateOrder } = table.options;
  const isTime = rules.kind === "time";
  if (isTime && rules.type && rules.type !== "i64") {
    throw unreadable(
      table.file.name,
      `dates and times are keys of type i64, not ${rules.type}`,
      "Leave --type out.",
    );
  }
  const given = isTime ? dateOrder : decimal;
  return new Column({
    ...rules,
    convention: given && (given === "." || given === "dmy" ? 0 : 1),
    fallback: (text) => isTime ? undefined : usualConvention(table, text, warnings),
    place: () => table.place(column),
  });
}

/** For each of the index's columns, its place in the table. Absent if they are in the same order. */
function columnOrder({ layout, file }: Table, { origin, rows }: Destination): number[] | undefined {
  const { header, width, valueColumn } = layout;
  const { columns, valueKind } = origin;
  if (valueKind === "number") return undefined;
  if (valueColumn !== undefined || (valueKind === "position" && width > 1)) {
    if (valueKind === "position" && valueColumn !== undefined) return undefined;
    const cause = valueKind === "row"
      ? "the index stores whole rows, not --value"
      : `it has ${width} columns, but the index stores no rows`;
    throw unreadable(
      file.name,
      cause,
      valueKind === "row" ? undefined : "Use --value to store one column's number.",
    );
  }
  if (!rows) return undefined;
  if (!header || !columns) {
    if (width === origin.width || (width > 1 && width < origin.width!)) return undefined;
    throw unreadable(
      file.name,
      `its rows have ${width} cells, but the index's have ${origin.width}`,
    );
  }
  const order = columns.map((name, i) => header[i] === name ? i : placesOf(name, header)[0]);
  if (width === columns.length && new Set([...order, undefined]).size === width + 1) return order;
  throw unreadable(
    file.name,
    `its columns are ${header.join(", ")}, but the index's are ${columns.join(", ")}`,
  );
}

async function tableEntries(
  file: KeyFile,
  options: InputOptions,
  into?: Destination,
): Promise<FileEntries> {
  const known = into?.origin;
  const warnings: string[] = [];
  const remembered = known && {
    key: { column: known.keyColumn, name: known.columns?.[known.keyColumn!] },
    value: {
      column: known.valueColumn ?? (known.valueKind === "number" ? 1 : undefined),
      name: known.columns?.[known.valueColumn!],
    },
  };
  const table = await Table.open(file, { ...options, remembered });
  const { keyColumn, valueColumn, keyKind, width, header } = table.layout;
  const order = into && columnOrder(table, into);
  const isTime = known ? kindOfSpelling(known.spelling) === "time" : keyKind === "time";
  const kind = isTime ? "time" : keyKind === "time" ? "number" : keyKind;
  const keys = columnOf(table, keyColumn, {
    kind,
    type: into?.keyType ?? options.type,
    spelling: known?.spelling,
  }, warnings);
  const values = valueColumn === undefined
    ? undefined
    : columnOf(table, valueColumn, { kind: "number", type: into?.valueType }, warnings);
  const rows = into ? into.rows : width > 1 && !values ? new Rows() : undefined;

  const plain = new PlainRows(
    table.layout,
    table.delimiter,
    Number(TYPES[options.type ?? "f64"].max),
  );
  const takeLines = (lines: string) => {
    if (into || kind !== "number" || !plain.scan(lines)) return 0;
    keys.addAll(plain.keys.subarray(0, plain.count));
    values?.addAll(plain.values.subarray(0, plain.count));
    rows?.addAll(plain.text, plain.ends.subarray(0, plain.count));
    return plain.count;
  };
  const visits = table.visit((cells) => {
    const keyFault = keys.check(cells[keyColumn]);
    if (keyFault) return table.reject(keyColumn, keyFault, "Use --key to choose another column");
    const valueFault = values?.check(cells[valueColumn!]);
    if (valueFault) {
      return table.reject(valueColumn, valueFault, "Use --value to choose another column");
    }
    keys.add(cells[keyColumn]);
    values?.add(cells[valueColumn!]);
    while (known && cells.length < known.width!) cells.push("");
    rows?.add(order ? order.map((i) => cells[i]) : cells);
  }, takeLines);
  for await (const _ of visits) {
    if (keys.count > MAX_ENTRIES) {
      throw unreadable(file.name, `it has more than ${MAX_ENTRIES} rows`);
    }
  }

  warnings.push(...table.warnings);
  const { numbers, spelling } = keys.finish();
  const valueKind = values ? "number" : rows ? "row" : "position";
  const origin: Origin = {
    spelling,
    valueKind,
    nextPosition: keys.count,
    columns: header,
    width,
    keyColumn,
    valueColumn,
  };
  return {
    keys: numbers,
    values: values?.finish().numbers,
    rows,
    origin,
    format: table.format,
    warnings,
  };
}

/** Throws an InputError for a file that cannot be read, or that holds no keys for a new index. */
export async function readEntries(
  source: ByteSource,
  options: InputOptions,
  into?: Destination,
): Promise<FileEntries> {
  const file = await detect(source, options);
  try {
    const entries = await (file.kind === "text" ? tableEntries : binaryEntries)(
      file,
      options,
      into,
    );
    if (entries.keys.length === 0 && !into) {
      throw unreadable(
        file.name,
        [source.size === 0 ? "it is empty" : "it holds no keys", ...entries.warnings].join("; "),
      );
    }
    return {
      ...entries,
      format: file.compression ? `${entries.format}, ${file.compression}` : entries.format,
    };
  } finally {
    await file.reader.close();
  }
}
