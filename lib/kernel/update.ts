// What inserts and deletes share.

import { CHANGES, ENTRIES } from "./layout.ts";

export function tally(counter: usize, events: i32 = 1): void {
  store<f64>(counter, load<f64>(counter) + f64(events));
}

export function countEntries(change: i32): void {
  store<i32>(ENTRIES, load<i32>(ENTRIES) + change);
  tally(CHANGES, abs<i32>(change));
}
