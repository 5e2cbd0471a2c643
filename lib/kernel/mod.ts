// The kernel's exports. `deno task kernel` declares them in lib/tree/kernel_exports.ts.

export * from "./memory/mod.ts";
export * from "./nodes/mod.ts";
export * from "./root/mod.ts";
export * from "./reads/mod.ts";
export * from "./updates/mod.ts";
export * from "./profiling/mod.ts";
