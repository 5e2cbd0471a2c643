import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync, zstdCompressSync } from "node:zlib";
import * as fc from "fast-check";
import { MAX_COLUMNS, MAX_ROW_CHARACTERS } from "../../lib/input/source/options.ts";
import { MAX_BLANK_CHARACTERS } from "../../lib/input/source/text.ts";
import { readEntries } from "../../lib/input/read_entries.ts";
import { readQueries } from "../../lib/input/read_queries.ts";
import { readWorkload } from "../../lib/input/read_workload.ts";
import { join, read, sosd, sourceOf } from "../support/input.js";
import { check, times } from "../support/keys.js";

const HEADER = ["id", "city", "price"];
const ROWS = [["1017", "Zürich", "1250.5"], ["3", 'the "€" town', "12.25"], [
  "2500000",
  "a, b; c|d\ne",
  "0.75",
]];

function table(
  { delimiter = ",", ending = "\n", pad = "", quoteAll = false, rows = [HEADER, ...ROWS] } = {},
) {
  const cell = (text) =>
    quoteAll || /["\n]/.test(text) || text.includes(delimiter)
      ? `"${text.replaceAll('"', '""')}"`
      : text;
  const line = (row) => row.map((text) => pad + cell(text) + pad).join(delimiter) + ending;
  return rows.map(line).join("");
}

const CLEAN = table();
const utf16 = (text) => Buffer.from(text, "utf16le");

const SAME_TABLE = {
  "the clean file": CLEAN,
  semicolons: table({ delimiter: ";" }),
  tabs: table({ delimiter: "\t" }),
  pipes: table({ delimiter: "|" }),
  "every cell quoted": table({ quoteAll: true }),
  "padded cells": table({ pad: "  " }),
  "padded, quoted cells": table({ pad: " ", quoteAll: true, delimiter: "\t" }),
  CRLF: table({ ending: "\r\n" }),
  CR: table({ ending: "\r" }),
  "mixed line endings": CLEAN.replace("\n", "\r\n").replace("5\n", "5\r"),
  "no last line ending": CLEAN.trimEnd(),
  "a DOS end mark": `${CLEAN}\x1a`,
  "a title": `Prices by city\n${CLEAN}`,
  "a title with commas, and a gap": `Prices, by city, 2024\n\n${CLEAN}`,
  "a title padded with delimiters": `Prices,,\n,,\n${CLEAN}`,
  "a year as a title": `2024\n${CLEAN}`,
  "more lines of title than of table": `${
    "A report\nBy us, today\nIn short\n".repeat(9)
  }\n${CLEAN}`,
  "more comments than rows": `${"# a\n# b, c\n# d\n".repeat(9)}${CLEAN}`,
  comments: `# exported\n# by us, today\n${CLEAN}`,
  "Excel's sep= line": `sep=;\n${table({ delimiter: ";" })}`,
  "blank rows": `\n\n${CLEAN.replace("5\n", "5\n\n , ,\n")}\n\n`,
  "trailing delimiters": table({ rows: [HEADER, ...ROWS].map((row) => [...row, ""]) }),
  "a byte-order mark": `\ufeff${CLEAN}`,
  "UTF-16LE": utf16(`\ufeff${CLEAN}`),
  "UTF-16BE": utf16(`\ufeff${CLEAN}`).swap16(),
  "UTF-16 with no mark": utf16(CLEAN),
  "Windows-1252": Buffer.from(CLEAN.replace("€", "\x80"), "latin1"),
  gzip: gzipSync(CLEAN),
  "gzip in two members": join(gzipSync(CLEAN.slice(0, 9)), gzipSync(CLEAN.slice(9))),
  zstd: zstdCompressSync(CLEAN),
  "zstd in two frames": join(zstdCompressSync(CLEAN.slice(0, 9)), zstdCompressSync(CLEAN.slice(9))),
};

for (const [name, content] of Object.entries(SAME_TABLE)) {
  Deno.test(`the same table: ${name}`, async () => {
    for (const arrival of [{}, { chunkBytes: 1, piped: true }]) {
      const { keys, rows, columns } = await read(content, arrival);
      assert.deepEqual({ keys, rows, columns }, {
        keys: ["1017", "3", "2500000"],
        rows: ROWS,
        columns: HEADER,
      });
    }
    const { keys, values } = await read(content, { key: "PRICE", value: "Id" });
    assert.deepEqual([keys, values], [["1250.5", "12.25", "0.75"], ["1017", "3", "2500000"]]);
  });
}

const LAYOUTS = [
  ["1,a\n2,b\n", {}, ["1", "2"]],
  ["Title\n1,a\n2,b\n", {}, ["1", "2"]],
  ["My keys\nid\n1\n2\n", {}, ["1", "2"]],
  ["id,2020,2021\n1,5,6\n", {}, ["1"]],
  [",id,name\n,1,a\n,2,b\n", {}, ["1", "2"]],
  ["a,7\nb,8\n", { key: "2" }, ["7", "8"]],
  ["1,5;a\n2,25;b\n", {}, ["1.5", "2.25"]],
  ["1,a|b\n2,c|d\n", {}, ["1", "2"]],
  ["1,5\n2,25\n", {}, ["1", "2"]],
  ["1,5\n2,25\n", { decimal: "," }, ["1.5", "2.25"]],
  ["1,5\n2,25\n3", {}, ["1.5", "2.25", "3"]],
  ["1,5\n2,25\n3\n", {}, ["1.5", "2.25", "3"]],
  ['"1 100"\n"2 250"\n', {}, ["1100", "2250"]],
  ["n\n1 100\n2 250\n", {}, ["1100", "2250"]],
  ["  1   100\n 17     9 \n", { delimiter: " ", key: "2" }, ["100", "9"]],
  ["a b c\nx  3\ny 5 4\n", { delimiter: " ", key: "c" }, ["3", "4"]],
  ['" 7 ",a\n', {}, ["7"]],
  ["1,5\n7\n", {}, ["1.5", "7"]],
  ["n\n999\n1,000\n1,000,000\n", {}, ["999", "1000", "1000000"]],
  ["0,1\n5,6\n", { headerLine: 1 }, ["5"]],
  ["id,a,b\n1,x\n2\n", {}, ["1", "2"]],
  ['1\t"open\n2\tb\n', { quotes: false }, ["1", "2"]],
  ["1 a\n2 b\n", { delimiter: " " }, ["1", "2"]],
  ["7", {}, ["7"]],
];

Deno.test("headers, titles and delimiters are told from data", async () => {
  for (const [text, options, keys] of LAYOUTS) {
    assert.deepEqual((await read(text, options)).keys, keys, text);
  }
});

const REFUSED = [
  ["", {}, /sample: it is empty/],
  ["", { key: "id" }, /it is empty/],
  ["id,name\n", {}, /holds no keys/],
  ["1,a\t5\n2,b\t6\n", { type: "u32" }, /is not a number.\n.*\n.* or --delimiter comma/],
  [`${"\r\n".repeat(100_000)}1\nx\n`, {}, /line 100002, column 1/],
  ["1,2\n", { end: "1" }, /would be the same column/],
  [["id,v\n1,2\n", "id,w\n3,4\n"], { value: "v" }, /are id, w, but the first file's are id, v/],
  [["1,a\n", "2,b,c\n"], {}, /3 cells, but the first file's have 2/],
  [["1\n", sosd(BigUint64Array.of(1n, 2n))], {}, /it is binary, but the first file is a table/],
  [
    'id,note\n1,"two\nlines"\nn/a,x\n',
    {},
    /line 4, column "id": "n\/a" is not a number.\nUse --key .* --skip-invalid/,
  ],
  ["id,v\nn/a,1\n2,3\n", {}, /line 2, column "id"/],
  ["id\nabc\n2\n", {}, /line 2, column "id": "abc"/],
  ["NaN\n1\n", {}, /line 1, column 1: "NaN" is not a number.\n.*--header-line 1/],
  ["#DIV/0!\n1\n", {}, /line 1, column 1/],
  ["oops,5\n1,6\n", {}, /line 1, column 1/],
  ["id,v\n1,2\n,3\n", {}, /line 3, column "id": the cell is empty/],
  ["id,v\n1,x\n", { value: "v" }, /line 2, column "v".*\nUse --value/],
  ["id,v\n1,2\n1,000,3\n", {}, /line 3: the row has 3 cells, but the table has 2/],
  ['id,v\n1,"open\n2,3\n', {}, /line 2: a quoted cell is not closed.*\n.*--no-quotes/],
  [
    "price\n1,5\n2,25\n",
    {},
    /line 2: "1,5" may be one number or several columns.\nUse --delimiter/,
  ],
  ["1,005\n2,345\n", {}, /one number or several columns/],
  ["id,v\n1,2\n", { key: "key" }, /no column "key".\n.*"id", "v"/],
  ["id,v\n1,2\n", { value: "3" }, /no column "3"/],
  ["a,a\n1,2\n", { key: "a" }, /2 columns are named "a"/],
  [
    join("1,\xc3\xa9\xc3\xa9\n2,\xe9\n"),
    {},
    /line 2: the text is not valid utf-8.\nUse --encoding/,
  ],
  [gzipSync(CLEAN).subarray(0, 40), {}, /gzip data is damaged or cut off/],
  [zstdCompressSync(CLEAN).subarray(0, -1), {}, /zstd data is damaged or cut off/],
  ["PK\x03\x04....", {}, /a zip archive or a spreadsheet/],
  [`1,${"x".repeat(MAX_ROW_CHARACTERS + 70_000)}\n`, {}, /line 1: the row is longer than/],
  [`${"1,".repeat(MAX_COLUMNS)}1\n`, {}, /line 1: the row has more than 16384 columns/],
];

Deno.test("a table that is bad or ambiguous is refused by cause and place", async () => {
  for (const [content, options, words] of REFUSED) {
    await assert.rejects(read(content, options), words, String(words));
  }
});

Deno.test("invalid rows can be left out, and are counted", async () => {
  const { keys, values, warnings } = await read("id,v\n1,2\nx,3\n4,y\n5,6,7\n8,9\n", {
    value: "v",
    skipInvalid: true,
  });
  assert.deepEqual([keys, values], [["1", "8"], ["2", "9"]]);
  assert.deepEqual(warnings, [
    'left out 3 invalid rows; the first is line 3, column "id": "x" is not a number',
  ]);
});

Deno.test("a long table is read as it was written, whichever stretches are plain", async () => {
  const anyCell = fc.constantFrom(
    "",
    "x",
    " pad ",
    "é",
    "\u00a0x",
    'q"q',
    "a,b",
    "l\nl",
    "日本語x",
  );
  const anyOddRow = fc.tuple(
    fc.nat(29_999),
    fc.constantFrom("7", " 7", "007", "1e3", "123456789012345678"),
    anyCell,
  );
  await check(
    20,
    fc.array(anyOddRow, { maxLength: 4 }),
    fc.constantFrom(5000, 2 ** 20),
    async (oddRows, chunkBytes) => {
      const rows = times(30_000, (i) => [String(i ** 3), `r${i}`, String(i)]);
      for (const [i, key, cell] of oddRows) rows[i] = [key, cell, "0"];
      const text = table({ rows: [HEADER, ...rows] });
      const stored = await read(text, { chunkBytes });
      assert.deepEqual(stored.rows, rows.map((row) => row.map((cell) => cell.trim())));
      assert.deepEqual(
        stored.keys,
        rows.map(([key]) => key === "1e3" ? "1000" : String(BigInt(key))),
      );
      assert.deepEqual((await read(text, { value: "3" })).values, rows.map((row) => row[2]));
      const line = text.split("\n").length;
      await assert.rejects(read(`${text}bad,x,1\n`, { chunkBytes }), new RegExp(`line ${line},`));
    },
  );
  const late = `${"1\n".repeat(100_000)}4294967296\n`;
  await assert.rejects(
    read(late, { type: "u32" }),
    /line 100001, column 1: "4294967296" is not a number of type u32/,
  );
});

Deno.test("a byte that is not UTF-8 may come late in a file", async () => {
  const { rows, warnings } = await read(join("1,plain\n".repeat(50_000), "2,caf\xe9"));
  assert.deepEqual(rows.at(-1), ["2", "café"]);
  assert.match(warnings[0], /Windows-1252/);
});

Deno.test("queries and workloads are read as tables are", async () => {
  const index = { keyType: "u32", origin: { spelling: "number" } };
  const queries =
    (await Array.fromAsync(readQueries(sourceOf("key\r\n7\r\n-1\r\n2.5\r\n"), index, {}))).flat();
  assert.deepEqual(queries.map(({ key }) => key), [7, undefined, undefined]);
  const workload = await readWorkload(
    sourceOf("operation;key\nread;5\nINSERT;9\nread;6;2\n"),
    index,
  );
  assert.deepEqual(workload, { reads: Uint32Array.of(5, 6, 6), inserts: Uint32Array.of(9) });
  assert.deepEqual((await readWorkload(sourceOf("4\n2.5\n"), index)).reads, Uint32Array.of(4, 3));
  assert.deepEqual(
    (await readWorkload(sourceOf("-1\n1e10\n"), index)).reads,
    Uint32Array.of(0, -1),
  );
  const words = { keyType: "text", origin: { spelling: "text" } };
  assert.deepEqual(await readWorkload(sourceOf("read,name,2\ninsert,b\n"), words), {
    reads: ["name", "name"],
    inserts: ["b"],
  });
  await assert.rejects(
    readWorkload(sourceOf("read,1\nerase,2\n"), index),
    /line 2, column 1: the operation/,
  );
  await assert.rejects(readWorkload(sourceOf("read,1,999999999999\n"), index), /at most/);
});

Deno.test("quoted cells come in exactly as they are, wherever the pieces end", async () => {
  const unit = fc.constantFrom("a", " ", "\t", "\u00a0", '"', ",", ";", "\\", "\n", "\r", "\r\n");
  const cell = fc.string({ unit, maxLength: 5 });
  const anyRows = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 6 });
  const anyWriting = fc.record({
    ending: fc.constantFrom("\n", "\r\n", "\r"),
    pad: fc.constantFrom("", " "),
    backslashEscapes: fc.boolean(),
    chunkBytes: fc.integer({ min: 1, max: 9 }),
  });
  // The sample is parsed at once, so the rows under test come after it.
  const filler = times(30, () => ["0", "x".repeat(2000), "y"]);
  await check(150, anyRows, anyWriting, async (pairs, { ending, pad, chunkBytes, ...options }) => {
    const rows = pairs.map((pair, i) => [String(i), ...pair]);
    const escaped = (text) =>
      options.backslashEscapes ? text.replace(/["\\]/g, "\\$&") : text.replaceAll('"', '""');
    const line = ([key, ...cells]) =>
      [key + pad, ...cells.map((text) => `${pad}"${escaped(text)}"`)].join(",") + ending;
    const chunks = [
      ...sourceOf(filler.map(line).join("").repeat(2)).chunks,
      ...sourceOf(rows.map(line).join(""), { chunkBytes }).chunks,
    ];
    const stored = (await readEntries({ name: "sample", chunks }, options)).rows;
    assert.deepEqual(times(stored.count - 60, (i) => stored.get(60 + i)), rows);
  });
});

Deno.test("plain decimals are read as the parser reads them", async () => {
  const cells = times(30_000, (i) => (i ** 2 / 7).toFixed(i % 12));
  const text = cells.map((cell) => `${cell},${cell}\n`).join("");
  const { keys, values } = await read(`k,v\n${text}`, { value: "v" });
  const expected = cells.map((cell) => String(Number(cell)));
  assert.deepEqual([keys, values], [expected, expected]);
  const { warnings } = await read(`k,v\n${text}1700000000.123456701,1\n`);
  assert.match(warnings[0], /line 30002, .* more digits than a double holds/);
});

Deno.test("several files are one table, in whatever order each has its columns", async () => {
  const files = ["day,v\n", "day,v\n01/02/2024,a\n", "", "v;DAY\nb;13/02/2024\n", "14/02/2024,c\n"];
  const { keys, rows, format } = await read(files, { key: "1" });
  assert.deepEqual(keys, ["2024-02-01", "2024-02-13", "2024-02-14"]);
  assert.deepEqual(rows.map(([, v]) => v), ["a", "b", "c"]);
  assert.match(format, /5 files/);
  const binary = await read([sosd(BigUint64Array.of(7n, 9n)), sosd(BigUint64Array.of(8n))]);
  assert.deepEqual(binary.keys, ["7", "9", "8"]);
});

Deno.test("blank lines without end are refused", async () => {
  function* chunks() {
    yield Buffer.from("1\n".repeat(40_000));
    for (const blanks = Buffer.alloc(2 ** 20, "\n");;) yield blanks;
  }
  const limit = new RegExp(`more than ${MAX_BLANK_CHARACTERS} characters of blank rows`);
  await assert.rejects(readEntries({ name: "sample", chunks: chunks() }, {}), limit);
});

Deno.test("a mark before the names of a header is no column", async () => {
  for (const [mark, delimiter] of [["#", " "], ["#Fields:", " "], ["#fields", "\t"]]) {
    const text = table({ delimiter, rows: [[mark, "id", "qty"], ["1", "5"], ["2", "7"]] });
    const { columns, keys } = await read(text, { delimiter, key: "id" });
    assert.deepEqual([columns, keys], [["id", "qty"], ["1", "2"]]);
  }
  assert.deepEqual((await read("#,name\n1,a\n2,b\n")).columns, ["#", "name"]);
});

Deno.test("keys with more columns after a space do not become text", async () => {
  for (const text of ["1.0e+00 5.0e+00\n2.0e+00 7.0e+00\n", "fe80::1 eth0\nfe80::2 eth1\n"]) {
    await assert.rejects(read(text), /--delimiter space/);
    assert.equal((await read(text, { delimiter: " " })).rows[1].length, 2);
  }
});
