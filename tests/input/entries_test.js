// Ends, rows that are added to an index, and what a summary says.

import assert from "node:assert/strict";
import { read } from "../support/input.js";

/** A table, its options, and the starts and ends that it has. */
const RANGES = [
  ['00501,00599\nb,"c "\n', { end: "2", type: "text" }, ["00501", "b"], ["00599", "c "]],
  ["1,2.5\n3,3\n", { end: "2" }, ["1", "3"], ["2.5", "3"]],
  ["to,from\n18446744073709551616,5\n", { key: "from", end: "to" }, ["5"], [
    "18446744073709551616",
  ]],
  ["01/02/2024,03/01/2024\n01/02/2024,01/14/2024\n", { end: "2" }, ["2024-01-02", "2024-01-02"], [
    "2024-03-01",
    "2024-01-14",
  ]],
  ["1.0.0.0,::ffff:1.0.0.9\n::,::5\n", { end: "2" }, ["1.0.0.0", "::"], ["1.0.0.9", "::5"]],
  ["8.8.8.8\n198.51.100.0/25\n0.0.0.0/0\n", {}, ["8.8.8.8", "198.51.100.0", "0.0.0.0"], [
    "8.8.8.8",
    "198.51.100.127",
    "255.255.255.255",
  ]],
  ["::ffff:10.0.0.0/104\n", {}, ["10.0.0.0"], ["10.255.255.255"]],
  ["10.0.0.0/31\n2001:db8::/112\n", {}, ["10.0.0.0", "2001:db8::"], ["10.0.0.1", "2001:db8::ffff"]],
];

Deno.test("ends are read with their keys, in one type and by one convention", async () => {
  for (const [text, options, keys, ends] of RANGES) {
    const entries = await read(text, options);
    assert.deepEqual([entries.keys, entries.ends], [keys, ends]);
  }
  const { keys, warnings } = await read("10.0.0.5/24\n");
  assert.deepEqual(keys, ["10.0.0.0"]);
  assert.match(warnings[0], /line 1, .* bits set past its prefix/);
});

Deno.test("a row that is found bad after the last one is left out whole", async () => {
  const text = 'a,b,v\n1,2,"x\ny"\n\n9,3,z\n4,no,z\n5,6,w\n';
  const { keys, ends, rows, warnings } = await read(text, { end: "b", skipInvalid: true });
  assert.deepEqual([keys, ends, rows.map((row) => row[2])], [["1", "5"], ["2", "6"], [
    "x\ny",
    "w",
  ]]);
  assert.match(
    warnings[0],
    /2 invalid rows; the first is line 5, column "b": the end, 3, is below/,
  );
});

Deno.test("added rows are read as the index's own were", async () => {
  const added = async (built, options, text) =>
    read(text, { index: (await read(built, options)).index });
  assert.deepEqual((await added("d,v\n13/03/2024,1\n", {}, "d,v\n03/04/2024,9\n")).keys, [
    "2024-04-03",
  ]);
  assert.deepEqual((await added("13/03/2024\n", {}, "03/04/2024\n03/14/2024\n")).keys, [
    "2024-03-04",
    "2024-03-14",
  ]);
  assert.deepEqual((await added("k;v\n2,5;a\n", {}, "k;v\n1.234;b\n")).keys, ["1234"]);
  assert.deepEqual((await added("k;v\n2.5;a\n", {}, "k;v\n1.234;b\n")).keys, ["1.234"]);
  const range = await added("lo,hi\n1,2\n", { end: "hi" }, "hi,lo\n9,5\n");
  assert.deepEqual([range.keys, range.ends], [["5"], ["9"]]);
  assert.deepEqual((await added("10.0.0.0/8\n", {}, "1.2.3.4\n")).ends, ["1.2.3.4"]);
  assert.deepEqual((await added("word\nb\nc\n", {}, "name\nword\n")).keys, ["name", "word"]);
  await assert.rejects(added("1.2.3.4\n", {}, "10.0.0.0/8\n"), /the index has single addresses/);
  const released = { keyType: "i64", origin: { spelling: "date", valueKind: "position" } };
  await assert.rejects(read("03/04/2024\n", { index: released }), /--date-order/);
  assert.deepEqual((await read("13/04/2024\n", { index: released })).keys, ["2024-04-13"]);
});

Deno.test("the notes name the columns, and point out ends and leading zeros", async () => {
  const notes = async (text, options) => (await read(text, options)).notes.join(" ");
  assert.equal(
    await notes("v,lo,hi\n5,1,2\n", { key: "lo", end: "3", value: "v" }),
    'The keys are from column "lo", the ends from column "hi", the values from column "v".',
  );
  assert.match(await notes("zip\n00501\n"), /"00501" is read as 501. Use --type text/);
  const ranges = ["1.0.0.0,1.0.0.9,AA\n", "a,b\n0,9\n10,19\n", "id,rangeEnd\n1,50\n2,60\n"];
  for (const text of ranges) assert.match(await notes(text), /--end 2/, text);
  for (const text of ["id,qty\n1,50\n2,60\n", "a,to\n5,3\n", "a,b\n2024-01-01,5\n"]) {
    assert.doesNotMatch(await notes(text), /--end/, text);
  }
});

Deno.test("a column that is named for one role is not guessed for another", async () => {
  const { index } = await read("lo,hi,v\n1,2,3\n", { end: "hi", value: "v" });
  await assert.rejects(read("lo,v\n7,9\n", { index }), /which of its columns holds the ends/);
  await assert.rejects(read("v,hi\n7,9\n", { index }), /which of its columns holds the keys/);
  assert.deepEqual((await read("lo,v\n7,9\n", { index, end: "v" })).ends, ["9"]);
});

Deno.test("a row of text that is added is not taken for a header in silence", async () => {
  const add = async (text, options) => {
    const { index } = await read("word,meaning\napple,fruit\n", { headerLine: 1 });
    return read(text, { index, ...options });
  };
  assert.match((await add("key,opens doors\n")).warnings[0], /line 1: .* --header-line 0/);
  await assert.rejects(add("word,a unit\nzoo,a place\n"), /--header-line 0/);
  assert.deepEqual((await add("word,a unit\nzoo,a place\n", { headerLine: 0 })).keys, [
    "word",
    "zoo",
  ]);
});

Deno.test("a file that lacks the index's column of ends is told so", async () => {
  const { index, notes } = await read("2024-03-01,2024-03-31\n", { end: "2" });
  assert.match(notes.join(), /An end is the first instant of its day/);
  await assert.rejects(read("2024-04-01\n", { index }), /ends from column 2, which the file lacks/);
});
