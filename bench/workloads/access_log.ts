// A web server's log, and the ranges that give its addresses their countries.

import { packagePath } from "../common/packages.ts";
import { IP_RANGES } from "./real_keys.ts";

export const LOG_HEADER = "time,ip,method,path,status,bytes";
const FIRST_LOG_MS = Date.UTC(2024, 0, 1);

export function rangesPath(family: "ipv4" | "ipv4-num" | "ipv6"): Promise<string> {
  return packagePath(IP_RANGES, `geo-whois-asn-country-${family}.csv`);
}

/** `pick` draws a whole number below its argument. */
export function logLine(row: number, address: string, pick: (count: number) => number): string {
  const time = new Date(FIRST_LOG_MS + row * 100).toISOString();
  return `${time},${address},GET,/items/${pick(1e5)},200,${pick(5e4)}`;
}
