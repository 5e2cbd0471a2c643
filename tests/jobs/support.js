import { Buffer } from "node:buffer";
import Papa from "npm:papaparse@5.7.2";
import { buildIndex, joinTable, openIndex } from "../../files.ts";

export function csvOf(rows, options = {}) {
  const newline = options.newline ?? "\n";
  return Papa.unparse(rows, { ...options, newline }) + newline;
}

export function rowsOf(csv) {
  return Papa.parse(csv, { delimiter: ",", newline: "\n" }).data.slice(0, -1);
}

/** Builds index.carmi from a table, and gives its path. */
export async function indexOf(folder, table, options = {}) {
  folder.write("entries.csv", table);
  await buildIndex(folder.at("entries.csv"), folder.at("index.carmi"), options);
  return folder.at("index.carmi");
}

export async function opened(folder, table, options) {
  return await openIndex(await indexOf(folder, table, options));
}

/** Joins a table to index.carmi, and gives the output and the summary. */
export async function joined(folder, table, options = {}) {
  folder.write("table.csv", table);
  const parts = [];
  const summary = await joinTable(
    folder.at("index.carmi"),
    folder.at("table.csv"),
    (bytes) => parts.push(bytes),
    options,
  );
  return { text: Buffer.concat(parts).toString(), summary };
}
