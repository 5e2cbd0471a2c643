// SOSD's size: 200M u64 keys, built, saved, loaded and checked in both forms.

import { carmi, measureProcess } from "../common/processes.ts";
import type { Setting } from "../common/setting.ts";
import { megabytes, printTable, seconds } from "../common/tables.ts";

export async function measureScale({ folder, costsPath }: Setting): Promise<void> {
  const keys = `${folder}/keys.bin`;
  const index = `${folder}/keys.carmi`;
  const rows: string[][] = [];
  await carmi("generate", "lognormal", "200M", "-o", keys);
  for (const form of ["CF", "external", "CF, grown by inserts"]) {
    const flags = form === "external" ? ["--external"] : [];
    const isGrown = form.includes("grown");
    const build = isGrown
      ? undefined
      : await carmi("build", keys, "-o", index, "--costs", costsPath, ...flags);
    const check = await measureProcess(
      "bench/suites/scale_check.ts",
      keys,
      isGrown ? "grow" : form,
      isGrown ? costsPath : index,
    );
    const { readyNs, batchedNs, bytes, partitions } = JSON.parse(check.output);
    const peakBytes = Math.max(build?.peakBytes ?? 0, check.peakBytes);
    const times = isGrown ? [seconds(readyNs), ""] : [seconds(build!.ns), seconds(readyNs)];
    rows.push([
      form,
      ...times,
      batchedNs.toFixed(0),
      megabytes(bytes),
      String(partitions),
      megabytes(peakBytes),
    ]);
  }
  printTable("200M lognormal u64 keys", [
    "form",
    "build",
    "load",
    "batched ns",
    "index",
    "partitions",
    "peak memory",
  ], rows);
}
