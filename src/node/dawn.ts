// WebGPU in Node, through the optional `webgpu` package.
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { CellwalkError, messageOf } from '../core/errors.js';
import type { AdapterRequest } from '../core/platform.js';
import { describeAdapter } from '../gpu/context.js';
import { findSwiftShader } from './chrome.js';

/** Dawn crashes if these are collected while a device is in use, and Node cannot exit while they are kept. */
const instances = new Set<GPU>();

const unavailable = (reason: string, cause?: unknown) =>
  new CellwalkError('gpu-unavailable', `WebGPU is not available: ${reason}.`, { cause });

export function releaseGpu(): void {
  instances.clear();
}

export async function requestAdapter({ insist }: AdapterRequest): Promise<GPUAdapter> {
  const adapter =
    (mayHaveDriver() ? await findAdapter() : undefined) ?? (insist ? await findSoftwareAdapter() : undefined);
  if (!adapter) {
    throw unavailable(
      insist
        ? 'there is no GPU, and no Chrome or Chromium whose software adapter could stand in; install one, or set CHROME_PATH'
        : 'there is no GPU',
    );
  }
  // The CPU back end is faster than a GPU that a CPU imitates.
  if (!insist && describeAdapter(adapter.found.info).software)
    throw unavailable('there is only a software adapter');
  instances.add(adapter.instance);
  return adapter.found;
}

/** Linux shows a GPU as a device file. Asking Dawn where there is none only prints its warnings. */
function mayHaveDriver(): boolean {
  if (process.platform !== 'linux' || (process.env.VK_ICD_FILENAMES ?? process.env.VK_DRIVER_FILES))
    return true;
  return ['/dev/dri', '/dev/nvidia0', '/dev/dxg', '/dev/mali0', '/dev/nvgpu'].some((path) =>
    existsSync(path),
  );
}

async function findAdapter(): Promise<{ instance: GPU; found: GPUAdapter } | undefined> {
  const { create } = await import('webgpu').catch((cause: unknown) => {
    throw unavailable(
      `the optional package "webgpu" does not load (${messageOf(cause).split('\n')[0]})`,
      cause,
    );
  });
  const instance = create([]);
  const found = await instance.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null);
  return found ? { instance, found } : undefined;
}

/** The Vulkan loader reads the variable whenever an instance is made. */
async function findSoftwareAdapter(): ReturnType<typeof findAdapter> {
  const manifest = findSwiftShader();
  if (!manifest) return undefined;
  process.env.VK_ICD_FILENAMES = manifest;
  if (process.platform === 'linux') preloadLibrary(join(dirname(manifest), 'libvulkan.so.1'));
  return findAdapter();
}

const RTLD_NODELETE = 0x1000;

/** Dawn asks for the Vulkan loader by name. A system without one then finds Chrome's, which is already in memory. */
function preloadLibrary(path: string): void {
  try {
    process.dlopen({ exports: {} }, path, constants.dlopen.RTLD_NOW | RTLD_NODELETE);
  } catch {
    // Node complains that it is no add-on, and the flag keeps it loaded all the same.
  }
}
