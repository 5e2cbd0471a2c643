import { readFileSync, statSync } from "node:fs";
import { checkCostTable, type CostTable } from "../cost/table.ts";
import { InputError } from "../errors.ts";
import { attempt } from "../host/file_system.ts";
import { sniffEncoding } from "../input/source/text.ts";

const MAX_TABLE_BYTES = 2 ** 20;

/** A cost table as `carmi profile` saves it. */
export function readCostFile(path: string): CostTable {
  const bytes = attempt(
    `read ${path}`,
    () => statSync(path).size > MAX_TABLE_BYTES ? new Uint8Array() : readFileSync(path),
  );
  try {
    const text = new TextDecoder(sniffEncoding(bytes).encoding).decode(bytes);
    return checkCostTable(JSON.parse(text), path);
  } catch (error) {
    const reason = error instanceof InputError
      ? error.message
      : `cannot use ${path}: it is not a cost table in JSON`;
    throw new InputError(`${reason}.\nRun carmi profile to make a new one, or use --costs paper.`);
  }
}
