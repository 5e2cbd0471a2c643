import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync, zstdCompressSync } from "node:zlib";
import * as fc from "fast-check";
import { InputError } from "../../mod.ts";
import { readEntries } from "../../lib/input/read_entries.ts";
import { readQueries } from "../../lib/input/read_queries.ts";
import { readWorkload } from "../../lib/input/read_workload.ts";
import { join, npy, read, sosd, sourceOf } from "../support/input.js";
import { check, times } from "../support/keys.js";

const WIDE = BigUint64Array.of(5n, 2n ** 40n, 2n ** 64n - 1n);
const NARROW = Uint32Array.of(5, 70_000, 2 ** 32 - 1);
const SIGNED = BigInt64Array.of(-5n, 0n, 7n);
const DOUBLES = Float64Array.of(-1.5, 2.25, 1e9);
const MANY = BigUint64Array.from({ length: 1000 }, (_, i) => BigInt(i + 1) * 10n ** 12n);

function numbersOf(keyType) {
  return { keyType, origin: { spelling: "number" } };
}

const FILES = [
  ["SOSD", sosd(WIDE), {}, "u64", WIDE],
  ["SOSD", sosd(NARROW), {}, "u32", NARROW],
  ["SOSD", sosd(NARROW), { type: "u64" }, "u64", NARROW],
  ["SOSD", sosd(SIGNED), { type: "i64" }, "i64", SIGNED],
  ["SOSD", sosd(DOUBLES), { name: "longitudes_f64" }, "f64", DOUBLES],
  ["SOSD", sosd(Float32Array.of(-1.5, 2.25)), { name: "lon_float32" }, "f64", [-1.5, 2.25]],
  ["SOSD", sosd(Float32Array.of(0.5)), { name: "F32-lon.bin", type: "f64" }, "f64", [0.5]],
  ["SOSD", sosd(Float32Array.of(-1.5, 2.25)), { name: "lonFloat32.bin" }, "f64", [-1.5, 2.25]],
  ["GRE", sosd(Uint32Array.of(9, 5, 7, 1)), { type: "u32" }, "u32", [9, 5, 7, 1]],
  ["GRE", sosd(Int32Array.of(9, -5)), { name: "deltas_int32_2M" }, "i64", [9, -5]],
  ["SOSD", sosd(Int16Array.of(-5, 9, 10)), { name: "heights.int16" }, "i64", [-5, 9, 10]],
  ["SOSD", sosd(DOUBLES), { name: "lon_float64_200M.bin" }, "f64", DOUBLES],
  ["SOSD", sosd(DOUBLES), { name: "lon_uint64", type: "f64" }, "f64", DOUBLES],
  ["SOSD", sosd(WIDE), { name: "sets_f64/keys" }, "u64", WIDE],
  ["headerless", join(Float32Array.of(-1.5, 2.25)), { name: "lon_f32" }, "f64", [-1.5, 2.25]],
  ["headerless", join(Uint16Array.of(1, 443, 5, 9, 2)), { name: "ports_uint16" }, "u32", [
    1,
    443,
    5,
    9,
    2,
  ]],
  ["GRE", sosd(WIDE.toReversed()), {}, "u64", WIDE.toReversed()],
  ["headerless", join(MANY), { type: "u64" }, "u64", MANY],
  ["headerless", join(NARROW), { type: "u32" }, "u32", NARROW],
  ["headerless", join(DOUBLES), { type: "f64" }, "f64", DOUBLES],
  [
    "headerless",
    join(BigUint64Array.of(1700000000n, 1700000060n, 1700000120n)),
    { type: "u64" },
    "u64",
    [1700000000, 1700000060, 1700000120],
  ],
  ["headerless", sosd(WIDE), { type: "u64", format: "raw" }, "u64", [3, ...WIDE]],
  ["NumPy", npy("<u8", "3,", WIDE), {}, "u64", WIDE],
  ["NumPy", npy("<i8", "3, 1", SIGNED), {}, "i64", SIGNED],
  ["NumPy", npy(">f8", "3,", join(DOUBLES).swap64()), {}, "f64", DOUBLES],
  ["NumPy", npy("<i4", "2,", Int32Array.of(-5, 9)), {}, "i64", [-5, 9]],
  ["NumPy", npy("<f4", "1,", Float32Array.of(0.5)), {}, "f64", [0.5]],
  ["NumPy", npy("|u1", "2,", Uint8Array.of(3, 200)), {}, "u32", [3, 200]],
];

Deno.test("SOSD, GRE, headerless and .npy files are read: plain, compressed or piped", async () => {
  for (const [format, bytes, options, type, keys] of FILES) {
    for (
      const [pack, piped] of [[Buffer.from, false], [Buffer.from, true], [gzipSync, false], [
        zstdCompressSync,
        true,
      ]]
    ) {
      const entries = await read(pack(bytes), { ...options, piped, chunkBytes: 7 });
      assert.deepEqual([entries.type, entries.keys, entries.warnings], [
        type,
        Array.from(keys, String),
        [],
      ]);
      assert.ok(entries.format.startsWith(format), entries.format);
    }
  }
});

Deno.test("a count that looks like a magic number or a byte-order mark is still a count", async () => {
  for (const count of [0x088b1f, 0xfeff, 0xfffe]) {
    const bytes = sosd(Uint32Array.from({ length: count }, (_, i) => i));
    for (const piped of [false, true]) {
      assert.equal((await readEntries(sourceOf(bytes, { piped }), {})).keys.length, count);
    }
  }
});

Deno.test("a binary file that is cut off, miscounted or ambiguous is refused", async () => {
  const refused = [
    [sosd(MANY).subarray(0, -8), {}, /counts 1000 keys, but it holds 999: it seems cut off/],
    [sosd(MANY).subarray(0, -80), { type: "u64" }, /cut off.\n.*--format raw/],
    [sosd(MANY).subarray(0, 4008), {}, /cut off/],
    [sosd(Uint32Array.of(9, 5, 7, 1)), {}, /If its keys have 32 bits, use --type u32/],
    [join("keys.csv".padEnd(257, "\0"), "ustar  \0"), {}, /it is a tar archive/],
    [gzipSync(gzipSync("1\n2\n")), {}, /it is compressed twice/],
    [sosd(DOUBLES, 9), { type: "f64" }, /cut off/],
    [sosd(NARROW, 9), { name: "books_uint32" }, /cut off/],
    [sosd(WIDE, 2 ** 31 - 1), {}, /counts 2147483647 keys, but it holds 3/],
    [sosd(WIDE, 2 ** 60), {}, /--format raw with --type/],
    [join(MANY).subarray(0, -3), { type: "u64" }, /end inside a key/],
    [join(BigUint64Array.of(3n, 2n, 1n, 0n)), { type: "u64" }, /--format sosd or --format raw/],
    [sosd(WIDE, 0).subarray(0, 8), {}, /holds no keys/],
    [sosd(WIDE), { type: "u32" }, /position 1: 1099511627776 is not a number of type u32/],
    [sosd(Float64Array.of(1, NaN)), { type: "f64" }, /position 1: the key is NaN/],
    [sosd(WIDE), { value: "2" }, /binary file/],
    [npy("<u8", "99999999999,", WIDE), {}, /promises 99999999999 keys, but it holds 3/],
    [npy("<u8", "2, 2", join(WIDE, WIDE).subarray(0, 32)), {}, /shape is \(2, 2\)/],
    [sosd(NARROW), { name: "lon_float64" }, /name says f64, but its size fits keys of 4 bytes/],
    [sosd(NARROW), { name: "lon_float16" }, /name says f16, which is not read/],
    [npy("<f2", "3,", WIDE), {}, /dtype f2/],
    [npy("|O", "3,", WIDE), {}, /dtype O/],
  ];
  for (const [bytes, options, words] of refused) {
    await assert.rejects(read(bytes, options), words, String(words));
  }
  const huge = { name: "huge", size: 2 ** 40, chunks: [sosd(MANY)] };
  await assert.rejects(readEntries(huge, {}), /more than 2147483647 keys/);
});

Deno.test("floats that are read as integers get a warning", async () => {
  assert.match((await read(sosd(DOUBLES))).warnings[0], /look like doubles.*--type f64/);
  const floats = sosd(Float32Array.of(1.5, 2.25));
  for (const options of [{ name: "lon_float.bin" }, { type: "f64" }]) {
    assert.match((await read(floats, options)).warnings[0], /floats of 32 bits.*_float32/);
  }
  assert.deepEqual((await read(floats, { name: "seconds" })).warnings, []);
});

Deno.test("an SOSD lookup file has its own key width, and else the index's", async () => {
  const keysOf = async (bytes, type, name, options = {}) => {
    const batches = readQueries(sourceOf(bytes, { name }), numbersOf(type), options);
    return (await Array.fromAsync(batches)).flat().map(({ key }) => key);
  };
  const wide = sosd(BigUint64Array.of(2n ** 32n + 7n, 0n, 4n, 2n ** 64n - 1n), 2);
  assert.deepEqual(await keysOf(wide, "u64"), [2n ** 32n + 7n, 4n]);
  assert.deepEqual(await keysOf(wide, "u32", "fb_200M_uint64_equality_lookups_10M"), [
    undefined,
    4,
  ]);
  assert.deepEqual(await keysOf(wide, "u64", "fb_200M_uint32_equality_lookups_10M"), [7n, 4n]);
  await assert.rejects(keysOf(wide, "u32"), /32 or of 64 bits.\nUse --type u32 or --type u64/);
  assert.deepEqual(await keysOf(wide, "u32", "lookups", { type: "u32" }), [7, 4]);
  assert.deepEqual(await keysOf(sosd(Uint32Array.of(9, 0, 5, 0), 1), "u32"), [9]);
  assert.deepEqual(await keysOf(sosd(WIDE), "u32"), [5, undefined, undefined]);
});

Deno.test("mutated bytes give entries or an InputError, from every reader", async () => {
  const texts = [
    'Title\nid;when;v\n1.234;"2024-01-05 10:00";x\n2,5;01/02/2024;y\n',
    "8.8.8.8,a\n1.1.1.1,b\n",
    "read,1,2\ninsert,1e5\n",
  ];
  const plain = [
    ...FILES.map(([, bytes]) => bytes.subarray(0, 200)),
    ...texts.map((text) => Buffer.from(text)),
  ];
  plain.push(Buffer.from(`\ufeff${texts[0]}`, "utf16le"));
  const samples = [
    ...plain,
    ...plain.slice(-6).flatMap((bytes) => [gzipSync(bytes), zstdCompressSync(bytes)]),
  ];
  const anyEdit = fc.tuple(fc.nat(), fc.nat(3), fc.uint8Array({ maxLength: 3 }));
  const anyFlags = fc.record({
    type: fc.constantFrom("u32", "i64", "f64"),
    key: fc.constantFrom("2", "when"),
    value: fc.constant("1"),
    format: fc.constantFrom("csv", "npy", "raw", "sosd"),
    skipInvalid: fc.constant(true),
  }, { requiredKeys: [] });
  const index = numbersOf("i64");
  const outcomes = new Set();
  await check(
    1500,
    fc.constantFrom(...samples),
    fc.array(anyEdit, { maxLength: 3 }),
    fc.oneof(fc.constant({}), anyFlags),
    async (sample, edits, flags) => {
      const bytes = [...sample];
      for (const [offset, removed, added] of edits) {
        bytes.splice(
          offset % (bytes.length + 1),
          removed,
          ...added,
        );
      }
      const readers = [
        (source) => readEntries(source, flags),
        (source) => Array.fromAsync(readQueries(source, index, flags)),
        (source) => readWorkload(source, index),
      ];
      for (const reader of readers) {
        const error = await reader(sourceOf(bytes)).then(() => undefined, (error) => error);
        assert.ok(!error || error instanceof InputError, error);
        outcomes.add(!error);
      }
    },
  );
  assert.deepEqual(outcomes, new Set(times(2, Boolean)));
});
