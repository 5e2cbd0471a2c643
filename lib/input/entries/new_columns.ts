// Chooses and sets up the columns that collect a table's keys and values.

import { AddressColumn } from "../column/address_column.ts";
import type { Column, ColumnRules, Reporter } from "../column/column.ts";
import { NumberColumn } from "../column/number_column.ts";
import { TimeColumn } from "../column/time_column.ts";
import { TextColumn, UuidColumn } from "../column/wide_columns.ts";
import { unreadable } from "../source/options.ts";
import { styleOf } from "../spelling/spellings.ts";
import { cellsOf } from "../table/sample.ts";
import type { Table } from "../table/table.ts";
import type { Destination } from "./entries.ts";

const TYPES_OF_KINDS = { time: ["dates and times", "i64"], uuid: ["UUIDs", "u128"] };

function numberColumn(table: Table, rules: ColumnRules): NumberColumn {
  const usualMark = (text: string) => table.usualMark(text);
  return new NumberColumn({ ...rules, mark: table.options.decimal, usualMark });
}

function whyNoNetworks({ layout }: Table, into?: Destination): string | undefined {
  if (layout.endColumn !== undefined) return "--end gives each row's end";
  return into && !into.origin.hasEnds ? "the index has single addresses" : undefined;
}

/** Numbers with a fraction are seconds since 1970, if a flag gives them a unit of time. */
function holdsSeconds({ layout, options, firstRows }: Table): boolean {
  if (!options.timeUnit || layout.keyKind !== "number" || (options.type ?? "i64") !== "i64") {
    return false;
  }
  return cellsOf(firstRows, layout.keyColumn).some((cell) => /^-?\d+[.,]\d+$/.test(cell));
}

export function newKeyColumn(table: Table, reporter: Reporter, into?: Destination): Column {
  const hasSeconds = into ? into.origin.hasSeconds : holdsSeconds(table);
  const keyKind = hasSeconds ? "time" : table.layout.keyKind;
  const { timeUnit } = table.options;
  const type = into ? styleOf(into).type : table.options.type;
  const rules: ColumnRules = { type, typeFlag: "--type", isFixed: Boolean(into), reporter };
  if (keyKind === "time" || keyKind === "uuid") {
    const [keys, ownType] = TYPES_OF_KINDS[keyKind];
    if (type && type !== ownType) {
      const cause = `${keys} are keys of type ${ownType}, not ${type}`;
      throw unreadable(table.file.name, cause, "Leave --type out.");
    }
  }
  switch (keyKind) {
    case "number":
      return numberColumn(table, rules);
    case "address":
      return new AddressColumn({ ...rules, whyNoNetworks: whyNoNetworks(table, into) });
    case "time": {
      const spelling = into?.origin.spelling ?? (timeUnit && `time-${timeUnit}` as const);
      return new TimeColumn({
        ...rules,
        spelling,
        orders: table.dateOrders,
        secondsMark: hasSeconds ? table.decimalMark ?? into?.origin.decimal ?? "." : undefined,
        cutsTimes: into ? into.origin.cutsTimes : timeUnit !== undefined,
      });
    }
    case "uuid":
      return new UuidColumn();
    case "text":
      return new TextColumn(rules);
  }
}

export function newValueColumn(table: Table, reporter: Reporter, into?: Destination): Column {
  const type = into?.valueType ?? table.options.valueType;
  return numberColumn(table, { type, typeFlag: "--value-type", isFixed: Boolean(into), reporter });
}
