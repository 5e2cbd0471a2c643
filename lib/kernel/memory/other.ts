// What the kernel of a shared tree imports from an ordinary one. See scratch.ts.

export declare function peekWord(address: usize): u32;
export declare function peekSlot(address: usize): i64;
export declare function pokeByte(address: usize, value: u32): void;
export declare function pokeWord(address: usize, value: u32): void;
export declare function pokeSlot(address: usize, value: i64): void;
export declare function pokeLine(
  to: usize,
  first: v128,
  second: v128,
  third: v128,
  fourth: v128,
): void;
export declare function decode(count: i32, type: i32): void;
