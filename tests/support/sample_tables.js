// The tables that the fixtures of format version 3 were built from, with the cell that each query
// finds. Once that format is released, a table must not change: add another instead.

export const SAMPLE_TABLES = {
  "groups": {
    text: "time,symbol,bid\n2024-03-01T10:00:00Z,AAPL,180.1\n2024-03-01T10:00:01Z,MSFT,410.2\n" +
      "2024-03-01T10:00:03Z,AAPL,180.3\n",
    options: { by: ["symbol"], key: "time" },
    queries: [
      ["2024-03-01T10:00:02Z", { in: ["AAPL"], floor: true }, "180.1"],
      ["2024-03-01T10:00:04Z", { in: ["MSFT"], floor: true }, "410.2"],
      ["2024-03-01T10:00:00Z", { in: ["MSFT"], floor: true }, undefined],
    ],
  },
  "groups-numbered": {
    text: "shop,day,sold\nnorth,-3,a\nsouth,7,b\nnorth,40,c\nnorth,40,d\n",
    options: { by: ["shop"], key: "day" },
    queries: [
      [40, { in: ["north"] }, "c"],
      [1e15, { in: ["north"], floor: true }, "d"],
      [-1e15, { in: ["south"], ceiling: true }, "b"],
      [6, { in: ["south"], floor: true }, undefined],
    ],
  },
  "shards": {
    text: `id,name\n${Array.from({ length: 1500 }, (_, i) => `${i * 7 % 500},n${i}\n`).join("")}`,
    options: { ram: "64KiB" },
    queries: [[7, {}, "n1"], [7.5, { floor: true }, "n1001"], [500, {}, undefined]],
  },
  "shards-of-groups": {
    text: `shop,code,name\n${
      Array.from({ length: 600 }, (_, i) => `s${i % 2},c${i},n${i}\n`).join("")
    }`,
    options: { by: ["shop"], key: "code", ram: "64KiB" },
    queries: [["c8", { in: ["s0"] }, "n8"], ["c8", { in: ["s1"] }, undefined], ["d", {
      in: ["s1"],
      floor: true,
    }, "n99"]],
  },
  "groups-exclusive": {
    text: "chr1\t100\t200\tgeneA\nchr1\t200\t300\tgeneB\nchr2\t150\t180\tgeneC\n",
    options: { by: [1], key: 2, end: 3, endExclusive: true },
    queries: [[160, { in: ["chr1"] }, "geneA"], [200, { in: ["chr1"] }, "geneB"], [120, {
      in: ["chr3"],
    }, undefined]],
  },
  "groups-open": {
    text: "a,b,from,to,plan\nx,y,-1.5,2.5,old\nx,y,2.5,,new\nx,z,7,8,other\n",
    options: { by: ["a", "b"], key: "from", end: "to", openEnds: true, columns: ["plan"] },
    queries: [[-1, { in: ["x", "y"] }, "old"], [1e300, { in: ["x", "y"] }, "new"], [6, {
      in: ["x", "z"],
    }, undefined]],
  },
  "exclusive": {
    text:
      "from,to,plan\n2024-01-01 00:00,2024-03-01 00:00,A\n2024-03-01 00:00,2024-03-10 00:00,B\n" +
      "2024-03-10 00:00,2024-06-01 00:00,C\n",
    options: { end: "to", endExclusive: true },
    queries: [["2024-03-01", {}, "B"], ["2024-03-10", {}, "C"], ["2024-06-01", {}, undefined]],
  },
  "open": {
    text: "from,to,plan\n2024-01-01,2024-02-01,old\n2024-02-01,,current\n",
    options: { end: "to", openEnds: true },
    queries: [["2024-06-01", {}, "current"], ["2024-02-01", {}, "old"], [
      "2023-12-31",
      {},
      undefined,
    ]],
  },
  "prefixes": {
    text: "prefix,dest\n1,US\n1212,New York\n44,UK\n447,UK mobile\n4420,London\n49,Germany\n",
    options: { prefixes: true },
    queries: [["442071234567", {}, "London"], ["448001234567", {}, "UK"], [
      "33123456789",
      {},
      undefined,
    ]],
  },
};
