import { describe } from "../../errors.ts";
import type { Origin, Spelling } from "../../index/table/origin.ts";
import { filtered } from "../../keys/arrays.ts";
import { TRAITS } from "../../keys/traits.ts";
import { type KeyArray, MAX_ENTRIES, type NumberArray } from "../../keys/types.ts";
import type { Finished } from "../column/column.ts";
import type { TypedBatch } from "../column/typed_numbers.ts";
import { unreadable } from "../source/options.ts";
import { purposeOf } from "../source/purpose.ts";
import { formatKey, type Kind, styleOf } from "../spelling/spellings.ts";
import { findColumn, type Role } from "../table/columns.ts";
import { mayBeFooter, whyStray } from "../table/strays.ts";
import type { Table, TableOptions } from "../table/table.ts";
import {
  type Destination,
  type EntriesRequest,
  type FileEntries,
  positionValues,
} from "./entries.ts";
import { Field } from "./field.ts";
import { GroupColumn } from "./group_column.ts";
import { HeldEntries, type Stretch } from "./held_entries.ts";
import { checkRoles, columnOrder } from "./matching.ts";
import { newKeyColumn, newValueColumn } from "./new_columns.ts";
import { notesOn } from "./notes.ts";
import { keptRows, RowKeeper } from "./row_keeper.ts";
import { type Parser, scanning } from "./scans.ts";

/** Until the last row, a spelling only has to tell the kind. */
const SOME_SPELLING: Record<Kind, Spelling> = {
  number: "number",
  address: "ipv4",
  uuid: "uuid",
  time: "date",
  text: "text",
};

const RANGES = "resolve these ranges";
/** Less than this says too little of how much the rest of a file will take. */
const ENOUGH_TO_FORESEE = 2 ** 26;
const FORESIGHT_MARGIN = 1.2;

type Collected = Omit<FileEntries, "bytes" | "format" | "notes" | "warnings">;

/** A table, with the columns of each field. `order` is that of its stored cells, unless it is theirs. */
interface Source {
  table: Table;
  columns: number[][];
  order?: number[];
}

/** Collects the entries of one table, or of several with the same columns. */
export class TableEntries {
  readonly #tables: Table[] = [];
  readonly #held = new HeldEntries();
  #origin!: Origin;

  constructor(readonly options: EntriesRequest, readonly into?: Destination) {}

  /** Later files have the first one's columns, wherever flags found them there. */
  get tableOptions(): TableOptions {
    const { options, into } = this;
    if (into || !this.#hasStarted) return options;
    const purpose = purposeOf("insert", this.#origin);
    return { ...options, key: undefined, end: undefined, value: undefined, by: undefined, purpose };
  }

  /** The table must have been opened with `tableOptions`. */
  async add(table: Table): Promise<void> {
    const isEmpty = table.firstRows.length === 0;
    const isFirst = !this.#hasStarted;
    if (isEmpty && !isFirst) return;
    const places = isEmpty ? undefined : this.#match(table);
    if (isFirst) this.#start(table);
    const { storedColumns } = this.into?.origin ?? this.#origin;
    const order = storedColumns?.map((column) => places?.[column] ?? column) ?? places;
    this.#tables.push(table);
    const firstEntry = this.#held.count;
    const source = {
      table,
      order,
      columns: this.#held.fields.map((field) => field.columnsIn(table)),
    };
    const { width, groupColumns = [] } = table.layout;
    const used = [...new Set([...source.columns.flat(), ...groupColumns, ...order ?? []])];
    if (!this.#held.rows || storedColumns) table.only(used);
    else if (table.file.kind === "text") {
      const { size = 0 } = table.file;
      this.#held.rows.rows.expect(this.options.room?.ram.atMost(size, 1) ?? size);
    }
    const isWhole = !this.#held.rows ||
      (order ? Math.max(...order) < width : width === this.#held.rows.width);
    const visits = table.visit(
      (cells) => this.#addRow(source, cells),
      isWhole ? this.#lineTaker(source, used) : undefined,
      (batch) => isWhole && !order && !this.#held.groups && this.#addTyped(source, batch),
    );
    for await (const _ of visits) {
      if (this.#held.count > MAX_ENTRIES) {
        throw unreadable(table.file.name, `it has more than ${MAX_ENTRIES} rows`);
      }
      this.#keepWithinRoom();
    }
    this.#held.places.endTable(table);
    if (table.file.kind === "text") this.#checkFooter(table, firstEntry);
  }

  finish(): FileEntries {
    this.#keepWithinRoom();
    const [first] = this.#tables;
    const { headerLine } = first.layout;
    if (!this.into && !this.#hasStarted && headerLine && first.file.kind === "text") {
      const cause = `it holds no keys below line ${headerLine}, which was taken for its header`;
      throw unreadable(first.file.name, cause, "Use --header-line 0 if it has no header.");
    }
    const held = this.#held;
    const bytes = held.bytes(this.#areRanges);
    if (this.#areRanges) this.options.room?.ram.require(bytes, RANGES);
    let entries!: Collected;
    for (const stretch of held.stretches()) {
      entries = this.#entriesOf(stretch);
      if (held.hasSpilled) this.options.takePiece!(entries, stretch.to / held.count);
    }
    const { keyType, origin } = entries;
    const count = held.count - held.places.dropped.size;
    origin.nextPosition = origin.valueKind === "position" ? this.#positions : count;
    return {
      ...held.hasSpilled
        ? { keys: TRAITS[keyType].newArray(0), keyType, origin, spilled: count }
        : entries,
      bytes,
      format: first.format,
      notes: this.into ? [] : notesOn(first, styleOf(entries)),
      warnings: this.#warnings(),
    };
  }

  /** Rows that were left out have positions too. */
  get #positions(): number {
    return this.#tables.reduce((sum, table) => sum + table.rowsLeftOut, this.#held.count);
  }

  get #areRanges(): boolean {
    return Boolean((this.into?.origin ?? this.#origin).hasEnds) || this.#held.fields[0].hasEnds;
  }

  /** Ranges are resolved in memory. */
  #keepWithinRoom(): void {
    const { room, takePiece, shareRead } = this.options;
    const held = this.#held;
    if (room && takePiece && !this.#areRanges) return held.keepWithin(room);
    if (held.hasSpilled) {
      const cause = "it has networks, and a table of ranges must fit in memory";
      throw unreadable(this.#tables.at(-1)!.file.name, cause, "Use a larger --ram.");
    }
    const bytes = held.bytes(this.#areRanges);
    if (!room || bytes < ENOUGH_TO_FORESEE || room.ram.fits(bytes)) return;
    room.ram.require(FORESIGHT_MARGIN * bytes / (shareRead?.() || 1), RANGES);
  }

  #entriesOf({ from, to, rows, groups }: Stretch): Collected {
    const { fields, places, places: { dropped }, hasSpilled } = this.#held;
    const [finished, values] = fields.map((field) => field.finish());
    const { keys, ends } = finished;
    if (this.#origin.endColumn !== undefined) this.#checkEnds(finished);
    const isKept = (i: number) => !dropped.has(from + i);
    const kept = <A extends KeyArray | undefined>(array: A): A =>
      array && dropped.size > 0 ? filtered(array, isKept) : array;
    const areInTurn = !hasSpilled && this.#positions === to - dropped.size;
    const numbers = this.#origin.valueKind === "position" && !areInTurn
      ? positionValues(places.positions(from, to), this.into)
      : values?.keys as NumberArray | undefined;
    const origin: Origin = {
      ...this.#origin,
      spelling: finished.spelling,
      hasEnds: ends ? true : (this.into?.origin ?? this.#origin).hasEnds,
      decimal: finished.decimal ?? values?.decimal ?? this.#tables[0].decimalMark,
      dateOrder: finished.dateOrder,
      hasSeconds: finished.hasSeconds,
      cutsTimes: finished.cutsTimes,
    };
    if (groups) origin.parts = [...origin.groupColumns!.map(() => "text" as const), finished.type];
    return {
      keys: kept(keys),
      keyType: finished.type,
      ends: origin.hasEnds ? kept(ends ?? keys) : undefined,
      values: kept(numbers),
      areOpen: this.#openEnds(),
      groups: groups && { ...groups, numbers: kept(groups.numbers) },
      rows: rows && dropped.size > 0 ? keptRows(rows, isKept) : rows,
      origin,
    };
  }

  /** A table with no rows tells nothing of its columns, so the next one starts anew. */
  get #hasStarted(): boolean {
    return this.#tables[0]?.firstRows.length > 0;
  }

  /** Checks a table's columns. Returns the order in which its cells are stored, unless it is theirs. */
  #match(table: Table): number[] | undefined {
    const { into } = this;
    if (!into) {
      return this.#hasStarted ? columnOrder(table, this.#origin, "the first file") : undefined;
    }
    checkRoles(table, into.origin);
    return into.origin.valueKind === "row"
      ? columnOrder(table, into.origin, "the index")
      : undefined;
  }

  #start(table: Table): void {
    const { into } = this;
    const { header, width, keyColumn, endColumn, valueColumn, keyKind, groupColumns } =
      table.layout;
    if (endColumn === keyColumn) {
      const cause = "its keys and their ends would be the same column";
      throw unreadable(table.file.name, cause, "Use --key and --end to name two other columns.");
    }
    this.#tables.length = 0;
    const roles: Role[] = endColumn === undefined ? ["key"] : ["key", "end"];
    this.#held.fields = [
      new Field(roles, this.#held.places, (reporter) => newKeyColumn(table, reporter, into)),
    ];
    const hasValues = valueColumn !== undefined;
    if (hasValues) {
      this.#held.fields[1] = new Field(
        ["value"],
        this.#held.places,
        (reporter) => newValueColumn(table, reporter, into),
      );
    }
    const storedColumns = into || table.firstRows.length === 0
      ? undefined
      : this.#chosenColumns(table);
    const isWorthStoring = storedColumns !== undefined || (width > 1 && !hasValues);
    const hasRows = into ? into.origin.valueKind === "row" : isWorthStoring;
    this.#held.rows = hasRows ? new RowKeeper(into ? into.origin.width ?? 0 : width) : undefined;
    this.#held.groups = groupColumns && new GroupColumn();
    const kindWithoutValues = hasRows ? "row" : "position";
    this.#origin = {
      spelling: SOME_SPELLING[keyKind],
      valueKind: hasValues ? "number" : kindWithoutValues,
      nextPosition: 0,
      columns: header,
      width,
      keyColumn,
      endColumn,
      valueColumn,
      hasEnds: endColumn !== undefined || this.options.prefixes ? true : undefined,
      ...groupColumns && { groupColumns },
      ...storedColumns && { storedColumns },
    };
    for (const flag of ["endExclusive", "openEnds", "prefixes"] as const) {
      if (this.options[flag]) this.#origin[flag] = true;
    }
  }

  #chosenColumns({ file, layout }: Table): number[] | undefined {
    const columns = { ...layout, isDelimited: file.kind === "text" };
    const places = this.options.columns?.map((name) =>
      findColumn(file.name, "columns", name, columns)
    );
    if (!places || new Set(places).size === places.length) return places;
    throw unreadable(file.name, "--columns names a column twice");
  }

  #openEnds(): Uint8Array | undefined {
    const [{ open }] = this.#held.fields;
    if (open.length === 0) return undefined;
    const areOpen = new Uint8Array(this.#held.count);
    for (const entry of open) areOpen[entry] = 1;
    return areOpen.filter((_, entry) => !this.#held.places.dropped.has(entry));
  }

  /** Has each field add the cells of the next entries. If one does not, all take theirs back. */
  #addCells(
    { table, columns }: Source,
    add: (field: Field, columns: number[]) => boolean,
  ): boolean {
    const fields = this.#held.fields;
    this.#held.places.note(this.#held.count, table);
    if (add(fields[0], columns[0]) && (fields.length === 1 || add(fields[1], columns[1]))) {
      return true;
    }
    for (const field of fields) field.truncate(this.#held.count);
    return false;
  }

  #addRow(source: Source, cells: string[]): void {
    const { table, order } = source;
    const { groupColumns } = table.layout;
    const illFormed = groupColumns?.find((column) => !cells[column].isWellFormed());
    if (illFormed !== undefined) return table.reject(illFormed, "the cell has a lone surrogate");
    if (!this.#addCells(source, (field, columns) => field.addRow(table, columns, cells))) return;
    this.#held.groups?.addRow(this.#held.atHand, cells, groupColumns!);
    const stray = whyStray(cells, table.layout);
    if (stray) this.#suspect(this.#held.count, stray);
    this.#held.count++;
    if (table.layout.keyKind === "text") {
      for (const cell of cells) this.#held.characters += cell?.length ?? 0;
    }
    this.#held.rows?.add(cells, order);
  }

  /** The short cut for a batch of typed keys and values. Returns whether it applies. */
  #addTyped(source: Source, batch: TypedBatch): boolean {
    if (!this.#addCells(source, (field, columns) => field.addTyped(batch.columns, columns))) {
      return false;
    }
    this.#held.count += batch.columns[source.table.layout.keyColumn]!.values.length;
    if (this.#held.rows) batch.storeRows(this.#held.rows.rows);
    return true;
  }

  /** The short cut for plain lines. Keys of text need their whole rows, to be told from strays. */
  #lineTaker(source: Source, used: number[]): ((text: string) => number) | undefined {
    const { table, table: { layout: { keyKind, groupColumns } } } = source;
    if (keyKind === "text") return undefined;
    const parsers: Parser[] = [];
    this.#held.fields.forEach(({ parser }, i) => {
      for (const column of source.columns[i]) if (parser) parsers[column] = parser;
    });
    const scan = scanning(table, { used, parsers }, this.options.crew);
    return (text) => {
      const { lines, rows, numbers } = scan(text);
      const add = (field: Field, columns: number[]) =>
        field.addLines(lines, columns, rows, numbers);
      if (rows === 0 || !this.#addCells(source, add)) return 0;
      this.#held.groups?.addLines(this.#held.atHand, lines, rows, groupColumns!);
      this.#held.count += rows;
      this.#held.rows?.addLines(lines, rows, source.order);
      return rows;
    };
  }

  #checkFooter({ layout }: Table, firstEntry: number): void {
    const keyOf = (entry: number) => this.#held.fields[0].textOf(entry) ?? "";
    let start = this.#held.count;
    while (start > firstEntry && mayBeFooter(keyOf(start - 1), layout.width)) start--;
    if (start === firstEntry) return;
    for (let entry = start; entry < this.#held.count; entry++) {
      this.#suspect(entry, `${describe(keyOf(entry))} looks like a footer`);
    }
  }

  /** Warns of an entry that may be none, or leaves it out as bad rows are. */
  #suspect(entry: number, cause: string): void {
    if (this.options.skipInvalid) return this.#held.places.reject(entry, "key", { cause });
    const advice = "Use --skip-invalid to leave such rows out";
    this.#held.places.warn(entry, "key", { cause: `${cause}; took it for an entry`, advice });
  }

  /** Only after the last row is it known how each is read, and so which is the lower. */
  #checkEnds({ keys, ends = keys, type, spelling }: Finished): void {
    for (let i = 0; i < keys.length; i++) {
      if (TRAITS[type].compare(keys[i], ends[i]) <= 0) continue;
      const [start, end] = [keys[i], ends[i]].map((key) => formatKey(key, { type, spelling }));
      this.#held.places.reject(i, "end", {
        cause: `the end, ${end}, is below the start, ${start}`,
        advice: "Use --key and --end to choose other columns",
      });
    }
  }

  #warnings(): string[] {
    return this.#tables.flatMap(({ warnings, file }) =>
      warnings.map((warning) =>
        this.#tables.length > 1 && !warning.startsWith(file.name)
          ? `${file.name}: ${warning}`
          : warning
      )
    );
  }
}
