// Index files as bytes: the fixtures, and files taken apart.

import { gunzipSync } from "node:zlib";
import { IndexFile } from "../../lib/file/index_file.ts";
import { OpenFile } from "../../lib/file/open_file.ts";
import { Container } from "../../lib/file/pages.ts";
import { RangeTable } from "../../lib/index/ranges/range_table.ts";
import { plainProvenance, PointTable } from "../../lib/index/table/point_table.ts";
import { TABLE } from "../../lib/index/table/stored_table.ts";
import { indexToBytes } from "../../mod.ts";

export function fixture(name) {
  const bytes = Deno.readFileSync(new URL(`../fixtures/${name}`, import.meta.url));
  return name.endsWith(".gz") ? new Uint8Array(gunzipSync(bytes)) : bytes;
}

export function containerOf(bytes) {
  return new Container(OpenFile.of(bytes));
}

export function sectionsOf(container) {
  return container.sections.map((_, i) => container.readSection(i));
}

export function savedBytes(table) {
  return indexToBytes({ [TABLE]: table });
}

/** A table whose values are positions. */
export function pointsOf(store) {
  return new PointTable(store, plainProvenance(store, "position"));
}

export function rangesOf(ranges, options) {
  const origin = { spelling: "number", valueKind: "position", nextPosition: ranges.keys.length };
  return RangeTable.build(ranges, { origin }, options);
}

/** The table itself, and its file: opened to be read page by page, and loaded. */
export function inEveryState(table) {
  const bytes = savedBytes(table);
  return [table, IndexFile.open(bytes).table, IndexFile.read(bytes)];
}
