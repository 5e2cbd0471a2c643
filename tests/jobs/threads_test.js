// A job gives the same bytes, messages and counts with any number of threads, wherever its input is cut.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { buildIndex, joinTable } from "../../files.ts";
import { ByteBuffer } from "../../lib/jobs/text/byte_buffer.ts";
import { csvFormat } from "../../lib/jobs/text/cells.ts";
import { addRequoted } from "../../lib/jobs/text/requote.ts";
import { check, times } from "../support/keys.js";
import { testInFolder } from "../support/processes.js";
import { indexOf } from "./support.js";

const ROWS = 9000;
/** The rows before this one are read to find the layout. */
const FIRST_ODD_ROW = 3000;

const day = (i) => new Date(Date.UTC(2024, 0, 1 + i % 300)).toISOString().slice(0, 10);

/** `odd` keys settle a convention, break one, or cannot be read. */
const KINDS = {
  numbers: {
    key: (i) => String(i * 7 % 1000),
    odd: ["", "x", "1,234", "1.234", "2,5", "2.5", "007", "-3", "1.2E+15", " 5", "# note"],
  },
  dates: {
    key: day,
    odd: ["", "x", "01/02/2024", "13/02/2024", "02/13/2024", "2024-01-05 10:00:00.000001"],
  },
  addresses: { key: (i) => `10.0.${i % 250}.${i % 7}`, odd: ["", "10.0.0", "::1", "10.0.0.256"] },
  text: { key: (i) => `w${i % 900}`, odd: ["", " w1", 'w"', "é"] },
};
const ODD_NOTES = [
  '"two\nlines"',
  '"\n5;g1;like a row\n6;g2;and another\n"',
  `"${"a long one\r\n".repeat(900)}"`,
  '"needless"',
  "a,b|c",
  "too;wide",
  "été",
  '"left open',
  " padded ",
];

const anyTable = fc.record({
  kind: fc.constantFrom(...Object.keys(KINDS)),
  hasGroups: fc.boolean(),
  ending: fc.constantFrom("\n", "\n", "\r\n"),
  oddities: fc.array(fc.tuple(fc.integer({ min: FIRST_ODD_ROW, max: ROWS - 1 }), fc.nat(99)), {
    maxLength: 7,
  }),
  pieceBytes: fc.array(fc.integer({ min: 900, max: 12_000 }), { minLength: 3, maxLength: 9 }),
  hasBadByte: fc.constantFrom(false, false, false, false, true),
  skipInvalid: fc.constantFrom(true, true, false),
});

function bytesOf({ kind, ending, oddities, hasBadByte }) {
  const { key, odd } = KINDS[kind];
  const rows = times(ROWS, (i) => [key(i), `g${i % 5}`, `the note of row ${i}`]);
  for (const [row, pick] of oddities) {
    // Twice, since only the first is named.
    for (const cells of [rows[row], rows[(row + 700) % ROWS]].slice(0, row + 700 < ROWS ? 2 : 1)) {
      if (pick % 2) cells[0] = odd[pick % odd.length];
      else cells[2] = ODD_NOTES[pick / 2 % ODD_NOTES.length];
    }
  }
  const bytes = Buffer.from(
    ["key;group;note", ...rows.map((cells) => cells.join(";")), ""].join(ending),
  );
  if (hasBadByte) bytes[bytes.length - 5000] = 0xe9;
  return bytes;
}

/** A reader gets each member of a gzip file as a piece of its own. */
function inPieces(bytes, sizes) {
  const members = [];
  for (let at = 0; at < bytes.length;) {
    members.push(gzipSync(bytes.subarray(at, at += sizes[members.length % sizes.length])));
  }
  return Buffer.concat(members);
}

/** All that a job gives and says. */
async function outcomeOf(job, options) {
  const parts = [];
  const warnings = [];
  const end = await job((bytes) => parts.push(bytes), {
    ...options,
    onWarning: (w) => warnings.push(w),
  })
    .catch(({ message }) => message);
  return { end, warnings, output: Buffer.concat(parts).toString("latin1") };
}

function assertSame(actual, expected) {
  assert.deepEqual([actual.end, actual.warnings], [expected.end, expected.warnings]);
  assert.ok(actual.output === expected.output, "the outputs differ");
}

function checkAsync(numRuns, ...arbitrariesAndTest) {
  return fc.assert(fc.asyncProperty(...arbitrariesAndTest), {
    numRuns,
    seed: 21,
    endOnFailure: true,
  });
}

const anyWay = fc.constantFrom({}, { floor: true }, { all: true, matched: true }, { json: true }, {
  unmatched: true,
});

testInFolder(
  "a join is the same with any threads, and wherever its table is cut",
  (folder) =>
    checkAsync(12, anyTable, anyWay, fc.constantFrom(2, 3), async (table, way, threads) => {
      const entries = times(400, (i) => `${KINDS[table.kind].key(i % 300)},g${i % 5},entry ${i}\n`);
      const by = table.hasGroups ? ["group"] : undefined;
      const index = await indexOf(folder, `key,group,name\n${entries.join("")}`, {
        key: "key",
        by,
      });
      const options = { ...way, key: "key", skipInvalid: table.skipInvalid };
      const join = (output, options) => joinTable(index, folder.at("table"), output, options);
      folder.write("table", inPieces(bytesOf(table), table.pieceBytes));
      const alone = await outcomeOf(join, options);
      assertSame(await outcomeOf(join, { ...options, threads }), alone);
      if (typeof alone.end === "string" || table.hasBadByte) return;
      folder.write("table", bytesOf(table));
      assertSame(await outcomeOf(join, { ...options, threads }), alone);
    }),
);

/** What each says of a row after the first ones, in a table of key and note. */
const CROWDED = {
  "most rows have line breaks that look like rows": (i) => `${i % 90};"\n1;a\n2;b\n3;c"`,
  "many rows are left out": (i) => `${i % 90};note${i % 50 ? "" : ";and more"}`,
  "quotes are needless or missing": (i) => `${i % 90};${i % 3 ? `"note ${i}"` : "a|b"}`,
  "one row settles the decimal mark, and later ones break it": (i) =>
    `${i === 20_000 ? "1,234" : i % 90}${i > 20_000 && i % 40 === 0 ? ".5" : ""};note`,
};

for (const [name, rowAt] of Object.entries(CROWDED)) {
  testInFolder(`a join is the same with any threads where ${name}`, async (folder) => {
    const entries = times(200, (i) => `${String(i / 2).replace(".", ",")};entry ${i}\n`);
    const index = await indexOf(folder, `key;name\n${entries.join("")}`);
    const rows = times(40_000, (i) => i < 15_000 ? `${i % 90};the first notes` : rowAt(i));
    if (name.includes("left out")) rows[4000] = rowAt(0);
    const bytes = Buffer.from(`key;note\n${rows.join("\n")}\n`);
    const join = (output, options) =>
      joinTable(index, folder.at("table"), output, { ...options, skipInvalid: true, quotes: true });
    folder.write("table", bytes);
    const alone = await outcomeOf(join, {});
    assert.ok(alone.end.rows > 39_000, alone.end);
    folder.write("table", inPieces(bytes, [5000, 701]));
    assertSame(await outcomeOf(join, { threads: 2 }), alone);
    if (!name.startsWith("quotes")) return;
    assert.ok(
      alone.output.includes(",note 39998,") && alone.output.endsWith(',"a|b",39,entry 78\n'),
    );
  });
}

const anyForm = fc.constantFrom({}, {}, { columns: ["note"] }, { external: true }, { end: "key2" });

testInFolder(
  "a build is the same with any threads",
  (folder) =>
    checkAsync(16, anyTable, anyForm, fc.constantFrom(2, 3), async (table, form, threads) => {
      const by = table.hasGroups && !form.external ? ["group"] : undefined;
      const options = { ...form, key: "key", by, skipInvalid: table.skipInvalid };
      const build = (output, options) => buildIndex(folder.at("table"), output, options);
      let bytes = bytesOf(table);
      if (form.end) {
        const text = bytes.toString("latin1").replace(/^([^;\r\n]*);/gm, "$1;$1;").replace(
          "key;key;",
          "key;key2;",
        );
        bytes = Buffer.from(text, "latin1");
      }
      folder.write("table", inPieces(bytes, table.pieceBytes));
      assertSame(await outcomeOf(build, { ...options, threads }), await outcomeOf(build, options));
    }),
);

testInFolder("lookup prints and says the same with any threads", async (folder) => {
  await folder.build(
    "rows",
    `id,name\n${times(500, (i) => `${i % 400 * 3},name ${i}\n`).join("")}`,
  );
  const keys = times(60_000, (i) => i < 40_000 ? i % 400 * 3 : i % 1300).join("\n");
  folder.write("keys.txt", `${keys}\nx\n${keys}\n`);
  for (const flags of ["--csv", "--json --floor --skip-invalid", "--skip-invalid"]) {
    const [alone, both] = await Promise.all(
      [1, 2].map((threads) => folder.carmi(`lookup --from keys.txt ${flags} --threads ${threads}`)),
    );
    assert.deepEqual([both.code, both.err], [alone.code, alone.err]);
    assert.match(both.err, /line 60001/);
    assert.ok(both.out === alone.out && both.out.length > keys.length);
  }
});

testInFolder("rows with very many matches come out whole, and in order", async (folder) => {
  const index = await indexOf(
    folder,
    `id,name\n${times(300, (i) => `${Number(i > 0)},${i}\n`).join("")}`,
  );
  const row = (i) => `${Number(i > 20_000 && i < 26_000)},row\n`;
  folder.write("table", `id,note\n${times(60_000, row).join("")}`);
  const join = (output, options) => joinTable(index, folder.at("table"), output, options);
  const alone = await outcomeOf(join, { all: true });
  assert.equal(alone.end.severalMatches, 5999);
  assertSame(await outcomeOf(join, { all: true, threads: 2 }), alone);
});

/** Runs a test while each new worker runs this script instead. Gives how many are left running. */
async function withWorkers(script, test) {
  const Usual = Worker;
  const running = new Set();
  globalThis.Worker = class extends Usual {
    constructor(_url, options) {
      super(`data:text/javascript,${encodeURIComponent(script)}`, options);
      running.add(this);
    }

    terminate() {
      running.delete(this);
      super.terminate();
    }
  };
  await test().finally(() => globalThis.Worker = Usual);
  return running.size;
}

testInFolder(
  "a worker that fails stops the job, and leaves the old output and no thread",
  async (folder) => {
    const table = `id,name\n${times(40_000, (i) => `${i},name ${i}\n`).join("")}`;
    const index = await indexOf(folder, table);
    folder.write("out", "the old output");
    const jobs = [
      () => joinTable(index, folder.at("entries.csv"), folder.at("out"), { threads: 3 }),
      () => buildIndex(folder.at("entries.csv"), folder.at("out"), { threads: 3 }),
    ];
    for (
      const script of [
        'throw new Error("no start")',
        'self.onmessage = () => { throw new Error("no work") }',
      ]
    ) {
      for (const job of jobs) {
        const fault = /a worker thread failed: .*no (start|work).*\nUse `threads: 1`/;
        assert.equal(await withWorkers(script, () => assert.rejects(job, fault)), 0);
        assert.equal(new TextDecoder().decode(folder.read("out")), "the old output");
        assert.deepEqual(folder.list(), ["entries.csv", "index.carmi", "out"]);
      }
    }
    // A program has one thread unless it asks, and so has a small input.
    await withWorkers("throw 1", async () => {
      for (const threads of [undefined, "auto"]) {
        assert.equal(
          (await joinTable(index, folder.at("entries.csv"), () => {}, { threads })).matched,
          40_000,
        );
      }
    });
  },
);

testInFolder("a count of threads must be a whole number from 1", async (folder) => {
  const index = await indexOf(folder, "1\n");
  for (const threads of [0, 1.5, "2", 1000, null]) {
    await assert.rejects(
      joinTable(index, folder.at("entries.csv"), () => {}, { threads }),
      RangeError,
    );
  }
  const { code, err } = await folder.carmi("build entries.csv --threads 0");
  assert.ok(code === 2 && /whole number from 1 to 256/.test(err), err);
});

Deno.test("a plain line gets the quotes that its cells would", () => {
  const anyCell = fc.string({
    unit: fc.constantFrom(...'a ,;|"\t\x01é\u00a0\ufeff'),
    maxLength: 4,
  });
  check(500, fc.array(fc.tuple(anyCell, fc.boolean()), { minLength: 1 }), (drawn) => {
    const written = drawn.map(([cell, isQuoted]) =>
      isQuoted || /[",]|^\s|\s$/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell
    );
    const line = new TextEncoder().encode(`${written.join()}\n`);
    const output = new ByteBuffer(0);
    addRequoted(line, 0, line.length - 1, output);
    assert.equal(output.textAt(0, output.length), csvFormat({})(drawn.map(([cell]) => cell)));
  });
});
