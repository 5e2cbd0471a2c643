import assert from "node:assert/strict";
import { read } from "../support/input.js";

/** A text, its first keys, and the notes on its header. */
const TEXT_TABLES = [
  ["apple\nZebra\nnull\ninf\n", ["apple", "Zebra", "null", "inf"], /no header: nothing tells/],
  ["New York\nLos Angeles\nSan Jose\n", ["New York", "Los Angeles", "San Jose"], /no header/],
  ["достопримечательность\nпереосвидетельствование\n", ["достопримечательность"], /no header/],
  ["word\napple\npear\n", ["apple", "pear"], /Line 1 is the header: "word" is a usual name/],
  ["iata,place\nJFK,Kennedy\nLAX,LA\n", ["JFK", "LAX"], /header: "iata" is unlike/],
  ["JFK,Kennedy\nLAX,LA\nSFO,Bay\n", ["JFK", "LAX", "SFO"], /no header: "JFK" is like/],
  ["Fruit,n\napple,1\npear,2\n", ["apple", "pear"], /header: "n" is text/],
  ["apple,1\npear,2\n", ["apple", "pear"], /no header: "1" is like/],
  ["# hosts\nb.org\na.com\nc.net\n", ["b.org", "a.com", "c.net"], /no header/],
  ["#b\n#a\n", ["#b", "#a"], /no header/],
  ["url\nhttp://a/b,c\nhttp://a\nhttp://b\n", ["http://a/b,c", "http://a"], /is the header/],
  ['key,n\n" a ",1\ne\u0301,2\n\u00e9,3\n', [" a ", "e\u0301", "\u00e9"], /is the header/],
  ["3fa9c2d1\n9b00ffee\n0012e4aa\n", ["3fa9c2d1", "9b00ffee"], /no header/],
];

Deno.test("a column that is clearly text is text, and the notes say how it was read", async () => {
  for (const [text, first, header] of TEXT_TABLES) {
    const { type, keys, notes } = await read(text);
    assert.deepEqual([type, keys.slice(0, first.length)], ["text", first]);
    assert.match(notes.join(" "), /The keys are text/);
    assert.match(notes.join(" "), header);
  }
});

Deno.test("numbers and dates that cannot be read do not become text", async () => {
  const columns = [
    "1 n/a 3",
    "n/a n/a 3",
    "a b 3",
    "$5 $6",
    "5kg 6kg",
    "1.2.3 1.2.4",
    "10:30 11:30",
  ];
  for (const cells of [...columns, "01-Jan-24 02-Jan-24", "Jan-2024 Feb-2024", "::g ::1%e"]) {
    await assert.rejects(read(`id\n${cells.replaceAll(" ", "\n")}\n`), /--type text/, cells);
  }
  const sorted = `${"unknown\n".repeat(300)}${"7\n".repeat(1000)}`;
  await assert.rejects(read(sorted), /most rows, like this one, do not/);
  const long = `a\nb\n${"é".repeat(40_000)}\n`;
  await assert.rejects(read(long, { type: "text" }), /line 3, .* the limit is 65535/);
});

Deno.test("a word that may begin a footer is a key in a list, or above other rows", async () => {
  for (const text of ["sum\ntotal\ntotal\n", "word,n\nsum,1\ntotal,2\nzoo,3\n"]) {
    const { keys, warnings } = await read(text, { skipInvalid: true });
    assert.deepEqual([keys.slice(0, 2), warnings], [["sum", "total"], []]);
  }
});

Deno.test("each of several files may have a footer", async () => {
  const files = ["code,n\nJFK,1\nTotal,1\n", "code,n\nLAX,2\nTotal,2\n"];
  assert.deepEqual((await read(files, { skipInvalid: true })).rows, [["JFK", "1"], ["LAX", "2"]]);
});
