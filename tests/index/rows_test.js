import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { MapStore } from "../../lib/index/map/map_store.ts";
import { Rows } from "../../lib/index/rows/rows.ts";
import { formatKey } from "../../lib/keys/print.ts";
import { indexToBytes, loadIndex } from "../../mod.ts";
import { inEveryState, pointsOf, rangesOf, savedBytes } from "../support/index_files.js";
import { anyKey, arrayOf, check, times } from "../support/keys.js";

const U32 = { type: "u32", spelling: "number" };
const IPV4 = { type: "u32", spelling: "ipv4" };

function addRows(index, table, added) {
  index.rows ??= new Rows();
  for (const cells of table) index.rows.add(cells);
  index.rows.pack({ ...added, keyType: index.keyType }, index.origin);
  return index;
}

/** An index of rows whose first cell is the key's. */
function indexOf(keys, table, { type, spelling } = U32) {
  const index = pointsOf(MapStore.build(arrayOf(type, keys), {}));
  Object.assign(index.origin, { spelling, valueKind: "row", keyColumn: 0 });
  return addRows(index, table, { keys: arrayOf(type, keys) });
}

function assertRows(index, keys, table) {
  for (const { rows } of inEveryState(index)) {
    table.forEach((cells, row) => {
      assert.equal(rows.has(row), cells !== undefined);
      assert.deepEqual(rows.get(row, keys[row]), cells);
    });
    for (const row of [-1, 0.5, NaN, table.length]) assert.equal(rows.has(row), false);
  }
}

const STYLES = [
  U32,
  IPV4,
  { type: "u64", spelling: "number" },
  { type: "f64", spelling: "number" },
  { type: "i64", spelling: "date" },
  { type: "i64", spelling: "time-ns" },
];

function anyRows(style) {
  const anyCell = fc.oneof(
    fc.constantFrom("", "a", "CH", "Zürich", "\ufeff", "東京 \u{1f5fc}"),
    fc.string({ unit: "grapheme", maxLength: 3 }),
  );
  const rest = fc.oneof(fc.constant(["same"]), fc.array(anyCell, { maxLength: 3 }));
  const row = fc.tuple(anyKey(style.type), fc.constantFrom("", "", "", "0", "+"), rest).map((
    [key, before, cells],
  ) => ({ key, cells: [before + formatKey(key, style), ...cells] }));
  return fc.array(row, { maxLength: 40, size: "max" });
}

Deno.test("rows read back as they were added, through more rows and deletions", () => {
  for (const style of STYLES) {
    check(15, anyRows(style), anyRows(style), fc.nat(3), (first, more, doomed) => {
      const keys = [...first, ...more].map(({ key }) => key);
      const table = [...first, ...more].map(({ cells }) => cells);
      const index = indexOf(keys.slice(0, first.length), table.slice(0, first.length), style);
      const isKept = (row) => row >= first.length || row % 3 !== doomed;
      index.rows.keepOnly(times(first.length, (row) => row).filter(isKept));
      addRows(index, table.slice(first.length), { keys: keys.slice(first.length) });
      assertRows(index, keys, table.map((cells, row) => isKept(row) ? cells : undefined));
    });
  }
});

Deno.test("a key that prints back the same and a repeated cell take next to no room", () => {
  const keys = times(40_000, (i) => 2 ** 31 + 977 * i);
  const bytesPerRow = (rest) => {
    const table = keys.map((key, i) => [formatKey(key, IPV4), ...rest(i)]);
    const index = indexOf(keys, table, IPV4);
    table.forEach((cells, row) =>
      assert.equal(index.rows.get(row, keys[row]).join(), cells.join())
    );
    return index.rows.byteLength / keys.length;
  };
  assert.ok(bytesPerRow((i) => [`country ${i % 200}`]) < 1.2);
  assert.ok(bytesPerRow((i) => [`a city with a long name ${i * 31 % 9000}`, String(i)]) < 21);
  assert.ok(bytesPerRow((i) => [i % 2 ? "nothing is known of this one" : String(i)]) < 10);
});

Deno.test("a deleted row leaves none of its text in the file", () => {
  for (const last of [() => "same", (row) => String(row)]) {
    const keys = times(60, (i) => i);
    const table = keys.map((key) => [String(key), key % 2 ? "top secret" : "public", last(key)]);
    const index = indexOf(keys, table);
    const holdsSecret = () => Buffer.from(savedBytes(index)).includes("top secret");
    index.rows.keepOnly(keys.filter((key) => key % 2 === 0 || key === 1));
    assert.ok(holdsSecret());
    index.rows.keepOnly(keys.filter((key) => key % 2 === 0));
    assert.ok(!holdsSecret());
  }
});

Deno.test("a loaded map's rows stay as they were, whatever becomes of their entries", async () => {
  const keys = times(30, (i) => 10 * (i * 7 % 25));
  const table = keys.map((key, row) => [String(key), `kind ${row % 3}`]);
  const anyChange = fc.tuple(
    fc.constantFrom("set", "insert", "delete", "reload"),
    fc.constantFrom(...keys, 5),
    fc.nat(29),
  );
  const bytes = savedBytes(indexOf(keys, table));
  const property = fc.asyncProperty(fc.array(anyChange), async (changes) => {
    let map = await loadIndex(bytes);
    for (const [change, key, row] of [...changes, ["reload"]]) {
      if (change === "reload") map = await loadIndex(indexToBytes(map));
      else map[change](key, row);
      assert.deepEqual(table.map((_, row) => map.row(row)), table);
    }
  });
  await fc.assert(property, { seed: 2026, numRuns: 40 });
});

Deno.test("a range's end and a network are printed too, also once loaded as a map", async () => {
  const table = [
    ["10.0.0.0/8", "10.255.255.255", "wide"],
    ["10.1.0.0", "10.1.0.9", "plain"],
    ["10.2.0.1/24", "010.2.0.255", "as typed"],
  ];
  const ranges = {
    keys: Uint32Array.of(0x0a000000, 0x0a010000, 0x0a020000),
    ends: Uint32Array.of(0x0affffff, 0x0a010009, 0x0a0200ff),
  };
  const index = rangesOf(ranges);
  Object.assign(index.origin, { spelling: "ipv4", valueKind: "row", keyColumn: 0, endColumn: 1 });
  const bytes = savedBytes(addRows(index, table, ranges));
  assert.ok(!/10\.[01]\.0|10\.255/.test(Buffer.from(bytes).toString("latin1")));
  for (const each of inEveryState(index)) assert.deepEqual(times(3, (i) => each.rowOf(i)), table);
  const map = await loadIndex(bytes);
  for (const each of [map, await loadIndex(indexToBytes(map))]) {
    assert.deepEqual([...each], [...ranges.keys].map((key, row) => [key, row]));
    assert.deepEqual(times(3, (row) => each.row(row)), table);
  }
});

Deno.test("keys that do not print as they were written are not kept as shared cells", () => {
  const keys = BigInt64Array.from({ length: 20_000 }, (_, i) => BigInt(i));
  const rows = new Rows();
  for (const key of keys) rows.add([new Date(Number(key)).toISOString().replace("T", " ")]);
  rows.pack({ keys, keyType: "i64" }, { keyColumn: 0, spelling: "time-ms" });
  assert.equal(rows.toArrays().cellEnds.length, 0);
});
