// Parquet and Arrow, on files that other libraries wrote: see support/make_records.js.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { InputError } from "../../mod.ts";
import { asDoubles, asInstants } from "../../lib/input/column/typed_numbers.ts";
import { Rows } from "../../lib/index/store/rows.ts";
import { RowWriter } from "../../lib/input/records/stored_rows.ts";
import { openSource } from "../../lib/host/streams.ts";
import { readEntries } from "../../lib/input/read_entries.ts";
import { readQueries } from "../../lib/input/read_queries.ts";
import { join, read, sourceOf } from "../support/input.js";
import { check, times } from "../support/keys.js";
import { PROJECT, testInFolder } from "../support/processes.js";

const pathOf = (name) => `${PROJECT}/tests/fixtures/records/${name}`;
const fixture = (name) => readFileSync(pathOf(name));

const TYPED = ["types.parquet", "types.arrow", "types.arrows"];
/** For each column: its two cells, and if it can be a key, the type and how the keys print. */
const COLUMNS = {
  id: [["1", "2"]],
  u64: [["18446744073709551615", "9007199254740993"], "u64"],
  i64: [["-9223372036854775807", "9007199254740993"], "i64"],
  u32: [["4294967295", "7"], "u64"],
  i8: [["-5", "5"], "i64"],
  f64: [["0.1", "1.234"], "f64"],
  f32: [["19.99", "2.5"], "f64"],
  price: [["-0.05", "1234567.89"], "f64"],
  huge: [["12345678901234567890123.456", "-1.000"]],
  day: [["1969-12-31", "2024-02-29"], "i64"],
  us: [["2024-03-01T10:00:00.000001", "1969-12-31T23:59:59.999999"], "i64", "Z"],
  ns: [["2024-03-01T10:00:00.123456789", "1969-12-31T23:59:59.999999999"], "i64", "Z"],
  zoned: [["2024-03-01T09:00:00.500Z", "2000-01-01T00:00:00Z"], "i64"],
  clock: [["23:59:59.250", "00:00:00"]],
  uuid: [["ffffffff-0000-4000-8000-00000000000a", "00000000-0000-0000-0000-000000000001"], "u128"],
  label: [[' é,"x" ', "word"], "text"],
  flag: [["true", "false"]],
};

const CODECS = ["snappy", "gzip", "zstd", "brotli", "lz4_raw"];
const MANY = [
  ...CODECS.map((codec) => `${codec}.parquet`),
  "lz4.arrows",
  "zstd.arrow",
  "polars.arrow",
  "polars.arrows",
  "polars.parquet",
  "pages.parquet",
];
const MANY_ROWS = times(12000, (i) => [
  String(BigInt(i % 100) * 90071992547409930n),
  String(i % 7),
  `r${i % 3}`,
  i === 9000 ? "" : String(i % 5),
]);

testInFolder(
  "each type of column is stored as exact text, from a file, a pipe or gzip",
  async () => {
    const cells = Object.values(COLUMNS).map(([cells]) => cells);
    const expected = [
      ...[0, 1].map((row) => cells.map((column) => column[row])),
      cells.map((_, column) => column === 0 ? "3" : ""),
    ];
    for (const name of TYPED) {
      for (const bytes of [fixture(name), gzipSync(fixture(name))]) {
        const { columns, rows, warnings } = await read(bytes, { piped: true, chunkBytes: 99 });
        assert.deepEqual([columns, rows, warnings], [Object.keys(COLUMNS), expected, []], name);
      }
      const { rows } = await readEntries(openSource(pathOf(name)), {});
      assert.deepEqual(times(3, (row) => rows.get(row)), expected, name);
    }
  },
);

testInFolder("keys of each type are exact, and a null is a bad row", async () => {
  for (const name of TYPED) {
    for (const [key, [cells, keyType, zone = ""]] of Object.entries(COLUMNS)) {
      if (!keyType) continue;
      await assert.rejects(
        read(fixture(name), { key, value: "id" }),
        new RegExp(`row 3, column "${key}": the cell is null.\n.*--skip-invalid`),
      );
      const { type, keys, values } = await read(fixture(name), {
        key,
        value: "id",
        skipInvalid: true,
      });
      assert.deepEqual([type, keys, values], [keyType, cells.map((cell) => cell + zone), [
        "1",
        "2",
      ]]);
    }
  }
});

testInFolder("every compression is read, across pages, batches and row groups", async () => {
  const column = (i) => MANY_ROWS.map((cells) => cells[i]);
  for (const name of MANY) {
    assert.deepEqual((await read(fixture(name))).rows, MANY_ROWS, name);
    const { keys, values } = await read(fixture(name), { value: "n" });
    assert.deepEqual([keys, values], [column(0), column(1)], name);
    await assert.rejects(read(fixture(name), { value: "holed" }), /row 9001, column "holed"/);
    await assert.rejects(read(fixture(name), { value: "n", type: "u32" }), /row 2, .* type u32/);
  }
  const { rows } = await read(fixture("v2.parquet"));
  assert.deepEqual(rows, times(300, (i) => [String(i * 3 - 5), String(i / 4), `r${i}`]));
});

testInFolder("an unsupported column is named, and only if it is needed", async () => {
  for (const name of ["nested.parquet", "nested.arrow"]) {
    const bytes = fixture(name);
    await assert.rejects(read(bytes), /column "tags" has the type "list".*\nUse --value/);
    await assert.rejects(read(bytes, { key: "point" }), /"point" has the type "struct"/);
    await assert.rejects(read(bytes, { value: "bytes" }), /"binary", which cannot be the value/);
    assert.deepEqual((await read(bytes, { value: "n" })).values, ["5"]);
    const index = { keyType: "u64", origin: { spelling: "number" } };
    const [[query]] = await Array.fromAsync(readQueries(sourceOf(bytes), index, { key: "n" }));
    assert.equal(query.key, 5n);
  }
  await assert.rejects(read(fixture("nested.parquet"), { key: "span" }), /type "interval"/);
  await assert.rejects(read(fixture("types.arrow"), { key: "flag" }), /type "boolean"/);
});

testInFolder("a number's point is a point, whatever mark the index remembers", async () => {
  const origin = { spelling: "number", decimal: "," };
  const options = { key: "f64", skipInvalid: true };
  const source = sourceOf(fixture("types.parquet"));
  const [queries] = await Array.fromAsync(readQueries(source, { keyType: "f64", origin }, options));
  assert.deepEqual(queries.map(({ key }) => key), [0.1, 1.234]);
});

testInFolder("files of several formats, and streams end to end, make one table", async () => {
  const sources = [fixture("snappy.parquet"), "n,id\n0.5,7\n", fixture("zstd.arrow")];
  const { keys, values } = await readEntries(sources.map((bytes) => sourceOf(bytes)), {
    value: "n",
  });
  assert.deepEqual([keys.length, keys[12000], values[12000], keys.at(-1)], [
    24001,
    7n,
    0.5,
    99n * 90071992547409930n,
  ]);
  const stream = fixture("types.arrows");
  assert.deepEqual((await read(join(stream, stream))).keys.join(""), "123123");
  await assert.rejects(read(join(stream, fixture("lz4.arrows"))), /stream with other columns/);
});

testInFolder("a file that is cut off or mutated gives entries or an InputError", async () => {
  const names = [...TYPED, "v2.parquet", "nested.parquet", "nested.arrow"];
  for (const name of [...names, ...MANY]) {
    await assert.rejects(read(fixture(name).subarray(0, -11)), /damaged, cut off/, name);
  }
  const anyEdits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  await check(400, fc.constantFrom(...names), anyEdits, async (name, edits) => {
    const bytes = fixture(name);
    for (const [offset, byte] of edits) bytes[offset % bytes.length] = byte;
    await readEntries(sourceOf(bytes), {}).catch((error) => {
      assert.ok(error instanceof InputError, error);
    });
  });
});

Deno.test("integers are written into rows as they print", () => {
  const edges = times(16, (i) => 10 ** i).flatMap((power) => [power - 1, power, 9 * power - 1]);
  const anyInteger = fc.oneof(fc.maxSafeInteger(), fc.constantFrom(...edges));
  return check(
    100,
    fc.array(fc.tuple(anyInteger, fc.string({ unit: "grapheme" })), { minLength: 1 }),
    (pairs) => {
      const rows = new Rows();
      new RowWriter().write(
        [Float64Array.from(pairs, ([n]) => n), pairs.map(([, text]) => text)],
        rows,
      );
      assert.deepEqual(pairs.map((_, row) => rows.get(row)), pairs.map((pair) => pair.map(String)));
    },
  );
});

Deno.test("64-bit integers become doubles and instants as bigint arithmetic has it", () => {
  const anyLongs = fc.array(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), { minLength: 1 });
  return check(200, anyLongs, fc.constantFrom(1n, 1000n), (longs, unit) => {
    const unsigned = BigUint64Array.from(longs);
    assert.deepEqual([...asDoubles(unsigned).doubles], [...unsigned].map(Number));
    const near = BigInt64Array.from(longs, (long) => long / unit);
    const { ms, ns } = asInstants(near, Number(unit));
    assert.ok(ns.every((part) => part < 1e6));
    assert.deepEqual(
      Array.from(ms, (whole, i) => BigInt(whole) * 1_000_000n + BigInt(ns[i])),
      Array.from(near, (long) => long * unit),
    );
  });
});
