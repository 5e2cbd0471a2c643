import { COMPILED_KERNELS } from "./compiled_kernels.ts";
import type { Kernel } from "./kernel_exports.ts";

export const BLOCK_SIZES: number[] = Object.keys(COMPILED_KERNELS).map(Number);

const modules = new Map<number, WebAssembly.Module>();

function moduleFor(blockBytes: number): WebAssembly.Module {
  let module = modules.get(blockBytes);
  if (!module) {
    const binary = atob(COMPILED_KERNELS[blockBytes]);
    module = new WebAssembly.Module(Uint8Array.from(binary, (byte) => byte.charCodeAt(0)));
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
