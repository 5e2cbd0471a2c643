import { placesOf } from "../../table/columns.ts";
import type { RecordColumn } from "./records.ts";

/** Where a name with dots leads. */
export interface Nesting {
  name: string;
  /** The column of objects, and the rest of the name. */
  column: number;
  path: string;
}

/** Undefined if a column has just that name. */
export function nestingOf(name: string, columns: RecordColumn[]): Nesting | undefined {
  const names = columns.map(({ name }) => name);
  if (placesOf(name, names).length > 0) return undefined;
  for (let dot = name.indexOf("."); dot >= 0; dot = name.indexOf(".", dot + 1)) {
    const [column] = placesOf(name.slice(0, dot), names);
    if (columns[column]?.unsupported) return { name, column, path: name.slice(dot + 1) };
  }
}
