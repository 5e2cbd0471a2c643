// Writes tests/fixtures/records with other libraries' writers. Apache Arrow compresses with the `lz4`
// and `zstd` programs. On Node 22 or later:
//
//   npm install --no-save --ignore-scripts @duckdb/node-api@1.5.6-r.1 apache-arrow@21.2.0 \
//     nodejs-polars@0.26.1 hyparquet-writer@0.17.0
//   node tests/support/make_records.js

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { DuckDBInstance } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import { parquetWriteFile } from "hyparquet-writer";
import polars from "nodejs-polars";

process.chdir(fileURLToPath(new URL("../fixtures/records", import.meta.url)));

const database = await (await DuckDBInstance.create()).connect();
const copy = (query, file, options = "FORMAT parquet") =>
  database.run(`COPY (${query}) TO '${file}' (${options})`);

// Two rows at the edges of each type, and a row of nulls.
const TYPES = `SELECT * FROM (VALUES
  (1, 18446744073709551615::UBIGINT, (-9223372036854775807)::BIGINT, 4294967295::UINTEGER,
    (-5)::TINYINT, 0.1::DOUBLE, 19.99::FLOAT, -0.05::DECIMAL(9, 2),
    12345678901234567890123.456::DECIMAL(38, 3), DATE '1969-12-31',
    TIMESTAMP '2024-03-01 10:00:00.000001', TIMESTAMP_NS '2024-03-01 10:00:00.123456789',
    TIMESTAMPTZ '2024-03-01 10:00:00.5+01', TIME '23:59:59.25',
    UUID 'ffffffff-0000-4000-8000-00000000000a', ' é,"x" ', true),
  (2, 9007199254740993, 9007199254740993, 7, 5, 1.234, 2.5, 1234567.89, -1, '2024-02-29',
    '1969-12-31 23:59:59.999999', '1969-12-31 23:59:59.999999999', '2000-01-01 00:00:00+00',
    '00:00:00', '00000000-0000-0000-0000-000000000001', 'word', false),
  (3, ${Array(16).fill("NULL")})
) AS t(id, u64, i64, u32, i8, f64, f32, price, huge, day, us, ns, zoned, clock, uuid, label, flag)`;
await copy(TYPES, "types.parquet");
await copy(
  "SELECT 1 AS id, [1, 2] AS tags, {'x': 1} AS point, 'a'::BLOB AS bytes, INTERVAL 1 DAY AS span, 5 AS n",
  "nested.parquet",
);

// More rows than a batch, in two row groups, with dictionaries and some nulls.
const MANY = `SELECT (i % 100) * 90071992547409930 AS id, i % 7 AS n, 'r' || (i % 3) AS label,
  CASE WHEN i <> 9000 THEN i % 5 END AS holed FROM range(12000) AS t(i)`;
for (const codec of ["snappy", "gzip", "zstd", "brotli", "lz4_raw"]) {
  await copy(MANY, `${codec}.parquet`, `COMPRESSION ${codec}, ROW_GROUP_SIZE 10240`);
}
await copy(
  "SELECT i * 3 - 5 AS id, i / 4 AS half, 'r' || i AS label FROM range(300) AS t(i)",
  "v2.parquet",
  "PARQUET_VERSION v2, COMPRESSION zstd",
);

function vector(type, data, validity = 0b011) {
  const nullBitmap = Uint8Array.of(validity);
  return arrow.makeVector(arrow.makeData({ type, length: 3, nullCount: 1, nullBitmap, data }));
}

function decimals(...values) {
  return new Uint32Array(
    BigInt64Array.from(values.flatMap((value) => [value, value >> 64n])).buffer,
  );
}

const uuids = new Uint8Array(48);
uuids.set([255, 255, 255, 255, 0, 0, 0x40, 0, 0x80, 0, 0, 0, 0, 0, 0, 10]);
uuids[31] = 1;
const table = new arrow.Table({
  id: arrow.makeVector(Int32Array.of(1, 2, 3)),
  u64: vector(new arrow.Uint64(), BigUint64Array.of(2n ** 64n - 1n, 2n ** 53n + 1n, 0n)),
  i64: vector(new arrow.Int64(), BigInt64Array.of(1n - 2n ** 63n, 2n ** 53n + 1n, 0n)),
  u32: vector(new arrow.Uint32(), Uint32Array.of(2 ** 32 - 1, 7, 0)),
  i8: vector(new arrow.Int8(), Int8Array.of(-5, 5, 0)),
  f64: vector(new arrow.Float64(), Float64Array.of(0.1, 1.234, 0)),
  f32: vector(new arrow.Float32(), Float32Array.of(19.99, 2.5, 0)),
  price: vector(new arrow.Decimal(2, 9), decimals(-5n, 123456789n, 0n)),
  huge: vector(new arrow.Decimal(3, 38), decimals(12345678901234567890123456n, -1000n, 0n)),
  day: vector(new arrow.DateDay(), Int32Array.of(-1, 19782, 0)),
  us: vector(new arrow.TimestampMicrosecond(), BigInt64Array.of(1709287200000001n, -1n, 0n)),
  ns: vector(new arrow.TimestampNanosecond(), BigInt64Array.of(1709287200123456789n, -1n, 0n)),
  zoned: vector(
    new arrow.TimestampMillisecond("Europe/Paris"),
    BigInt64Array.of(1709283600500n, 946684800000n, 0n),
  ),
  clock: vector(new arrow.TimeMillisecond(), Int32Array.of(86_399_250, 0, 0)),
  uuid: vector(new arrow.FixedSizeBinary(16), uuids),
  label: arrow.vectorFromArray([' é,"x" ', "word", null]),
  flag: arrow.vectorFromArray([true, false, null]),
});
table.schema.fields.find(({ name }) => name === "uuid").metadata
  .set("ARROW:extension:name", "arrow.uuid");
writeFileSync("types.arrow", arrow.tableToIPC(table, "file"));
writeFileSync("types.arrows", arrow.tableToIPC(table, "stream"));

const nested = new arrow.Table({
  id: arrow.makeVector(Int32Array.of(1)),
  tags: arrow.vectorFromArray([[1, 2]]),
  point: arrow.vectorFromArray([{ x: 1 }]),
  bytes: arrow.vectorFromArray([Uint8Array.of(97)], new arrow.Binary()),
  n: arrow.makeVector(Int32Array.of(5)),
});
writeFileSync("nested.arrow", arrow.tableToIPC(nested, "file"));

// The rows of MANY, in two batches with a dictionary each. The first spans linked LZ4 blocks.
const labelType = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8());
function many(from, to) {
  const column = (valueOf, type) =>
    arrow.vectorFromArray(Array.from({ length: to - from }, (_, i) => valueOf(from + i)), type);
  return new arrow.Table({
    id: column((i) => BigInt(i % 100) * 90071992547409930n, new arrow.Int64()),
    n: column((i) => i % 7, new arrow.Int32()),
    label: column((i) => `r${i % 3}`, labelType),
    holed: column((i) => i === 9000 ? null : i % 5, new arrow.Int32()),
  });
}
const { LZ4_FRAME, ZSTD } = arrow.CompressionType;
arrow.compressionRegistry.set(ZSTD, {
  encode: (input) => execFileSync("zstd", ["-cq"], { input }),
});
arrow.compressionRegistry.set(LZ4_FRAME, {
  encode: (input) => execFileSync("lz4", ["-cq", "-B4", "-BD", "--no-frame-crc"], { input }),
});
const batches = many(0, 10240).concat(many(10240, 12000));
writeFileSync("lz4.arrows", arrow.tableToIPC(batches, "stream", LZ4_FRAME));
writeFileSync("zstd.arrow", arrow.tableToIPC(many(0, 12000), "file", ZSTD));

// Polars has strings as views, and its own habits in both formats.
const frame = polars.readParquet("snappy.parquet");
frame.writeIPC("polars.arrow", { compression: "lz4" });
frame.writeIPCStream("polars.arrows", { compression: "zstd" });
frame.writeParquet("polars.parquet", { compression: "zstd" });

// The same rows in many pages of version 2, which none of the others write.
const rowNumbers = Array.from({ length: 12000 }, (_, i) => i);
parquetWriteFile({
  filename: "pages.parquet",
  pageSize: 4000,
  columnData: [
    {
      name: "id",
      type: "INT64",
      data: rowNumbers.map((i) => BigInt(i % 100) * 90071992547409930n),
    },
    { name: "n", type: "INT32", data: rowNumbers.map((i) => i % 7), nullable: false },
    { name: "label", type: "STRING", data: rowNumbers.map((i) => `r${i % 3}`) },
    { name: "holed", type: "INT32", data: rowNumbers.map((i) => i === 9000 ? null : i % 5) },
  ],
});

// Small files whose one row group, or one batch, takes 38 MB once it is unpacked.
const digits = Array.from({ length: 24 }, (_, i) => `range % 10 AS c${i}`);
await copy(
  `SELECT ${digits} FROM range(200000)`,
  "large-group.parquet",
  "FORMAT parquet, COMPRESSION zstd, ROW_GROUP_SIZE 1000000",
);
polars.readParquet("large-group.parquet").rechunk()
  .writeIPC("large-batch.arrow", { compression: "zstd" });
