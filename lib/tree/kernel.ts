import { messageOf } from "../errors.ts";
import { COMPILED_KERNELS } from "./compiled_kernels.ts";
import type { Kernel } from "./kernel_exports.ts";

export const BLOCK_SIZES: number[] = Object.keys(COMPILED_KERNELS).map(Number);

/** A module of two empty memories, which Node 20 refuses. */
const TWO_MEMORIES = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 5, 5, 2, 0, 0, 0, 0);

const modules = new Map<string, WebAssembly.Module>();

export function compile(base64: string): WebAssembly.Module {
  // A plain loop, since `Uint8Array.from` with a callback adds milliseconds to every start.
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  try {
    return new WebAssembly.Module(bytes);
  } catch (cause) {
    throw new Error(
      `this host will not compile carmi's WebAssembly (${messageOf(cause)}).\n` +
        "A page's Content-Security-Policy must allow 'wasm-unsafe-eval', and the engine needs " +
        "WebAssembly SIMD. Hosts that only run modules compiled ahead of time are not supported.",
      { cause },
    );
  }
}

function instantiate(
  blockBytes: number,
  kind: "own" | "oneMemory" | "twoMemories",
  imports: WebAssembly.Imports,
): Kernel {
  const name = kind + blockBytes;
  if (!modules.has(name)) modules.set(name, compile(COMPILED_KERNELS[blockBytes][kind]));
  return new WebAssembly.Instance(modules.get(name)!, imports).exports as unknown as Kernel;
}

type PageReader = (address: number, bytes: number, frame: number) => void;

export function startKernel(
  blockBytes: number,
  memory: WebAssembly.Memory,
  readPages: PageReader,
): Kernel {
  return instantiate(blockBytes, "own", { env: { memory }, host: { readPages } });
}

/** It has no function that writes to its memory. What its reads write goes to that of `other`. */
export function startSharedKernel(
  blockBytes: number,
  memory: WebAssembly.Memory,
  readPages: PageReader,
  other: { kernel: Kernel; memory: WebAssembly.Memory },
): Kernel {
  const { encode, widen, narrow } = other.kernel;
  const imports = {
    env: { memory },
    host: { readPages },
    other: { ...other.kernel, memory: other.memory },
  };
  const kind = WebAssembly.validate(TWO_MEMORIES) ? "twoMemories" : "oneMemory";
  return { ...instantiate(blockBytes, kind, imports), encode, widen, narrow };
}
