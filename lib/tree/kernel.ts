import { messageOf } from "../errors.ts";
import { COMPILED_KERNELS } from "./compiled_kernels.ts";
import type { Kernel } from "./kernel_exports.ts";

export const BLOCK_SIZES: number[] = Object.keys(COMPILED_KERNELS).map(Number);

const modules = new Map<number, WebAssembly.Module>();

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

function moduleFor(blockBytes: number): WebAssembly.Module {
  let module = modules.get(blockBytes);
  if (!module) {
    module = compile(COMPILED_KERNELS[blockBytes]);
    modules.set(blockBytes, module);
  }
  return module;
}

export function startKernel(
  blockBytes: number,
  memory: WebAssembly.Memory,
  readPages: (address: number, bytes: number) => void,
): Kernel {
  const imports = { env: { memory }, host: { readPages } };
  return new WebAssembly.Instance(moduleFor(blockBytes), imports).exports as unknown as Kernel;
}
