import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync, zstdCompressSync } from "node:zlib";
import * as fc from "fast-check";
import { MAX_COLUMNS, MAX_ROW_CHARACTERS } from "../../lib/input/source/options.ts";
import { readQueries } from "../../lib/input/read_queries.ts";
import { readWorkload } from "../../lib/input/read_workload.ts";
import { join, read, sourceOf } from "../support/input.js";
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
  return rows.map((row) => row.map((text) => pad + cell(text) + pad).join(delimiter) + "\n").join(
    "",
  ).replaceAll("\n", ending);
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
  ["1,5\n2,25\n3", {}, ["1", "2", "3"]],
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
  const style = { type: "u32", spelling: "number" };
  const queries =
    (await Array.fromAsync(readQueries(sourceOf("key\r\n7\r\n-1\r\n2.5\r\n"), style, {}))).flat();
  assert.deepEqual(queries.map(({ key }) => key), [7, undefined, undefined]);
  const workload = await readWorkload(
    sourceOf("operation;key\nread;5\nINSERT;9\nread;6;2\n"),
    style,
  );
  assert.deepEqual(workload, { reads: Uint32Array.of(5, 6, 6), inserts: Uint32Array.of(9) });
  assert.deepEqual((await readWorkload(sourceOf("4\n2.5\n"), style)).reads, Uint32Array.of(4, 3));
  await assert.rejects(
    readWorkload(sourceOf("read,1\nerase,2\n"), style),
    /line 2, column 1: the operation/,
  );
  await assert.rejects(readWorkload(sourceOf("read,1,999999999999\n"), style), /at most/);
});
