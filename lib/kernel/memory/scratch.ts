// All that a read writes goes through here: its arguments, its results and the windows.
//
// A tree that threads share must not be written, so its kernel, which has SHARED set, keeps these in
// a memory of the thread's own, by calling the `peek` and `poke` of an ordinary kernel. For engines
// that give a module two memories, tools/shared_kernel.ts turns those calls into loads and stores.

import { SINK } from "../layout.ts";
import * as other from "./other.ts";

let sunk = 0;

/** WebAssembly has no prefetch: a plain load does the job if its result goes somewhere. */
export function sink(loaded: i32): void {
  if (SHARED) sunk = loaded;
  else store<i32>(SINK, loaded);
}

/** Exported, so that no compiler drops the loads. */
export function lastSunk(): i32 {
  return sunk;
}

export function scratchWord(address: usize): u32 {
  return SHARED ? other.peekWord(address) : peekWord(address);
}

export function scratchSlot(address: usize): i64 {
  return SHARED ? other.peekSlot(address) : peekSlot(address);
}

export function setScratchByte(address: usize, value: u32): void {
  if (SHARED) other.pokeByte(address, value);
  else pokeByte(address, value);
}

export function setScratchWord(address: usize, value: u32): void {
  if (SHARED) other.pokeWord(address, value);
  else pokeWord(address, value);
}

export function setScratchSlot(address: usize, value: i64): void {
  if (SHARED) other.pokeSlot(address, value);
  else pokeSlot(address, value);
}

/** Copies a cache line from the tree. */
export function copyLine(from: usize, to: usize): void {
  if (SHARED) {
    other.pokeLine(
      to,
      v128.load(from),
      v128.load(from + 16),
      v128.load(from + 32),
      v128.load(from + 48),
    );
  } else {
    pokeLine(to, v128.load(from), v128.load(from + 16), v128.load(from + 32), v128.load(from + 48));
  }
}

export function peekWord(address: usize): u32 {
  return load<u32>(address);
}

export function peekSlot(address: usize): i64 {
  return load<i64>(address);
}

export function pokeByte(address: usize, value: u32): void {
  store<u8>(address, value);
}

export function pokeWord(address: usize, value: u32): void {
  store<u32>(address, value);
}

export function pokeSlot(address: usize, value: i64): void {
  store<i64>(address, value);
}

export function pokeLine(to: usize, first: v128, second: v128, third: v128, fourth: v128): void {
  v128.store(to, first);
  v128.store(to + 16, second);
  v128.store(to + 32, third);
  v128.store(to + 48, fourth);
}
