// Parquet and Arrow, on files that other libraries wrote: support/make_records.js makes most.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { openSource } from "../../lib/host/streams.ts";
import { Rows } from "../../lib/index/rows/rows.ts";
import { areWithin, asDoubles, asInstants } from "../../lib/input/column/typed_numbers.ts";
import { readEntries } from "../../lib/input/read_entries.ts";
import { readQueries } from "../../lib/input/read_queries.ts";
import { BINARY, UTF8 } from "../../lib/input/records/common/bytes.ts";
import { typeOfLeaf } from "../../lib/input/records/parquet/types.ts";
import { RowWriter } from "../../lib/input/records/stored_rows.ts";
import { InputError } from "../../mod.ts";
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

testInFolder("a nested or binary column is stored, but is a key only as text", async () => {
  for (const name of ["nested.parquet", "nested.arrow"]) {
    const bytes = fixture(name);
    assert.deepEqual((await read(bytes)).rows[0].slice(0, 4), ["1", "[1,2]", '{"x":1}', "a"]);
    await assert.rejects(
      read(bytes, { key: "tags" }),
      /"tags" has the type "list".*\n.*--type text/,
    );
    await assert.rejects(read(bytes, { key: "point" }), /"point" has the type "struct"/);
    await assert.rejects(read(bytes, { value: "bytes" }), /"binary", which cannot be the value/);
    assert.deepEqual((await read(bytes, { value: "n" })).values, ["5"]);
    const index = { keyType: "u64", origin: { spelling: "number" } };
    const [[query]] = await Array.fromAsync(readQueries(sourceOf(bytes), index, { key: "n" }));
    assert.equal(query.key, 5n);
  }
  assert.equal((await read(fixture("nested.parquet"))).rows[0][4], "P0M1DT0S");
  await assert.rejects(read(fixture("nested.parquet"), { key: "span" }), /type "interval"/);
  await assert.rejects(read(fixture("types.arrow"), { key: "flag" }), /type "boolean"/);

  const binary = fixture("binary-column.parquet");
  const { keys, index } = await read(binary, { key: "geom", type: "text" });
  assert.deepEqual(keys, times(3, () => "\\x01\\xFF"));
  assert.deepEqual((await read(binary, { index })).keys, keys);
});

Deno.test("bytes are text where they can be, and their text leads back to them", () => {
  const anyPart = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.string({ unit: "binary", maxLength: 2 }),
    fc.constantFrom("\\", "\\x", "41"),
  );
  return check(500, fc.array(anyPart), fc.string({ unit: "grapheme" }), (parts, words) => {
    const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)));
    const restored = Buffer.from(BINARY.text(bytes)).toString("latin1")
      .replace(/\\x([\dA-F]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
    assert.equal(restored, bytes.toString("latin1"));
    if (!words.includes("\\x")) assert.equal(BINARY.text(Buffer.from(words)), words);
    assert.equal(UTF8.isOwnText(bytes), Buffer.from(UTF8.text(bytes)).equals(bytes));
    assert.equal(UTF8.text(Buffer.from([0x61, 0xff])), "a\\xFF");
  });
});

/** Files that have a writer's own habit or a rare value, and their rows with spaces between cells. */
const HABITS = {
  "u32-delta.parquet": times(5, (i) => `${3232235520 + i} host${i}`),
  "same-name.parquet": ["1 Ann Oslo", "2 Bob Bern"],
  "f32-whole.parquet": ["123456792 a", "16777218 b", "1073741824 c"],
  "time24.parquet": ["1 24:00:00", "2 00:00:00"],
  "inf.parquet": [
    "1 infinity infinity infinity",
    "2 -infinity -infinity -infinity",
    "3 0001-01-01 9999-12-31T23:59:59.999999 2000-01-01T00:00:00",
  ],
  "list-column.parquet": times(3, (i) => `${i} n${i} ["a","b"]`),
  "binary-column.parquet": times(3, (i) => `${i} n${i} \\x01\\xFF`),
  "null-column-lz4.parquet": ["1 ", "2 "],
  "late-dictionary.arrows": ["8 ", "9 ", "1 a", "2 b"],
  "negative-scale.arrows": ["1 7 1200", "2 8 500"],
  "legacy.arrows": ["1 a", "2 b"],
};

testInFolder("writers' habits and rare values are read as they were meant", async () => {
  for (const [name, expected] of Object.entries(HABITS)) {
    const { keys, rows, warnings } = await read(fixture(name));
    assert.deepEqual(rows.map((cells) => cells.join(" ")), expected, name);
    assert.deepEqual([keys, warnings], [expected.map((row) => row.split(" ")[0]), []], name);
  }
  await assert.rejects(read(fixture("inf.parquet"), { key: "ns" }), /row 1, .*"infinity"/);
});

testInFolder("a zstd frame that states its size is read where Node has no zstd", async (folder) => {
  folder.write(
    "read.js",
    `import { readFileSync } from "node:fs";
    import { read } from "${PROJECT}/tests/support/input.js";
    console.log((await read(readFileSync("${pathOf("zstd-sized.arrow")}"))).keys.join());`,
  );
  await folder.shell(`'${Deno.execPath()}' bundle --quiet --output read.mjs read.js`);
  assert.equal(await folder.shell("node read.mjs"), `${times(100, String)}\n`);
}, { needs: ["node"] });

testInFolder(
  "decimal keys are doubles, with a warning, unless they are taken as text",
  async () => {
    const bytes = fixture("decimal-18-3-keys.parquet");
    const cells = ["123456789012345.678", "123456789012345.679"];
    const { type, rows, warnings } = await read(bytes);
    assert.deepEqual([type, rows.map(([key]) => key)], ["f64", cells]);
    assert.match(warnings[0], /more digits than a double holds.*--type text/);
    assert.deepEqual((await read(bytes, { type: "text" })).keys, cells);
  },
);

Deno.test("an INT96 is exact, even where Spark has let it wrap around", () => {
  const { text } = typeOfLeaf({ type: "INT96" });
  const stored = (ns, day) => join(BigInt64Array.of(ns), Int32Array.of(day));
  assert.equal(text(stored(1n, 2_440_587)), "1969-12-31T00:00:00.000000001Z");
  const day = 86_400_000_000n;
  const julian = BigInt.asIntN(64, 2n ** 63n - day + 2_440_588n * day);
  const wrapped = stored(julian % day * 1000n, Number(julian / day));
  assert.equal(text(wrapped), "+294247-01-09T04:00:54.775808Z");
});

Deno.test("encrypted Parquet is refused as such, and a table that begins alike is read", async () => {
  const encrypted = join("PARE", Uint32Array.of(40), "x".repeat(40), Uint32Array.of(8), "PARE");
  await assert.rejects(read(encrypted), /it is encrypted Parquet/);
  assert.deepEqual((await read("PARENT,child\n1,2\n")).keys, ["1"]);
  const keys = Uint32Array.from(times(100, (i) => 12 - i % 3 * 4));
  assert.equal((await read(join(keys), { type: "u32" })).keys.length, 100);
});

/** A Parquet file in whose footer one bound stands for another. */
function withBound(name, old, bound) {
  const bytes = fixture(name);
  const start = bytes.length - 8 - bytes.readUInt32LE(bytes.length - 8);
  const [footer, from, to] = [bytes.subarray(start), old, bound].map((part) =>
    join(part).toString("latin1")
  );
  assert.ok(footer.includes(from));
  return join(bytes.subarray(0, start), footer.replaceAll(from, () => to));
}

testInFolder("keys outside the bounds that Parquet states are refused", async () => {
  const decimal = (value) => Buffer.from(value.toString(16).padStart(32, "0"), "hex");
  const narrowed = {
    u64: [BigUint64Array.of(2n ** 53n + 1n), BigUint64Array.of(2n ** 53n + 2n)],
    i64: [BigInt64Array.of(2n ** 53n + 1n), BigInt64Array.of(2n ** 53n)],
    u32: [Uint32Array.of(2 ** 32 - 1), Uint32Array.of(2 ** 31)],
    f64: [Float64Array.of(1.234), Float64Array.of(1.2)],
    us: [BigInt64Array.of(1709287200000001n), BigInt64Array.of(1709287200000000n)],
    huge: [decimal(12345678901234567890123456n), decimal(12345678901234567890123455n)],
    label: ["word", "worc"],
  };
  for (const [key, [old, bound]] of Object.entries(narrowed)) {
    const bytes = withBound("types.parquet", old, bound);
    const words = new RegExp(`rows 1 to 3, column "${key}": a key lies outside the minimum`);
    await assert.rejects(read(bytes, { key, skipInvalid: true }), words);
    assert.equal((await read(bytes)).rows.length, 3);
  }
  const top = 99n * 90071992547409930n;
  const many = withBound("snappy.parquet", BigInt64Array.of(top), BigInt64Array.of(top - 1n));
  await assert.rejects(
    read(many, { value: "n" }),
    /rows 1 to 8192, column "id": a key lies outside/,
  );
  await assert.rejects(read(many, { key: "n", end: "id" }), /column "id": a key lies outside/);
});

testInFolder("bounds that are NaN, reversed or cut short refuse nothing", async () => {
  const doubtful = [
    ["f64", Float64Array.of(1.234), Float64Array.of(NaN)],
    ["u64", BigUint64Array.of(2n ** 64n - 1n), BigUint64Array.of(5n)],
  ];
  for (const [key, old, bound] of doubtful) {
    const { keys } = await read(withBound("types.parquet", old, bound), { key, skipInvalid: true });
    assert.deepEqual(keys, COLUMNS[key][0]);
  }
  const cut = withBound("types.parquet", "\x04word", "\x02wo");
  const end = cut.length - 8;
  cut.writeUInt32LE(cut.readUInt32LE(end) - (fixture("types.parquet").length - cut.length), end);
  assert.deepEqual((await read(cut, { key: "label", skipInvalid: true })).keys, COLUMNS.label[0]);
});

Deno.test("64-bit integers are held to bounds as bigints compare", () => {
  const anyLong = fc.tuple(fc.bigInt(-2n, 2n), fc.bigInt(-2n, 2n))
    .map(([high, low]) => (high << 32n) + low);
  const anyLongs = fc.constantFrom(BigInt64Array, BigUint64Array);
  return check(500, anyLongs, anyLong, anyLong, anyLong, (Longs, one, two, three) => {
    const [value, min, max] = Longs.of(one, two, three);
    assert.equal(areWithin(Longs.of(value), Longs.of(min, max)), value >= min && value <= max);
  });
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
  const names = [...TYPED, "v2.parquet", "nested.parquet", "nested.arrow", ...Object.keys(HABITS)];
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
