// What inserts and deletes share.

import { CHANGES, ENTRIES, KEY_ARGUMENT } from "./layout.ts";
import { ordinalOfBits } from "./keys.ts";

export function keyArgument(keyType: i32): i64 {
  return ordinalOfBits(load<i64>(KEY_ARGUMENT), keyType);
}

export function tally(counter: usize, events: i32 = 1): void {
  store<f64>(counter, load<f64>(counter) + f64(events));
}

export function countEntries(change: i32): void {
  store<i32>(ENTRIES, load<i32>(ENTRIES) + change);
  tally(CHANGES, abs<i32>(change));
}
