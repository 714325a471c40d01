// Fills the mip levels of an atlas on the GPU. A kernel can write neither to an sRGB texture nor to one that it reads,
// so it writes tiles to a buffer, from which they are copied.
import layoutShader from '../../../shaders/gpu/images/atlas-layout.wgsl?raw';
import coverageShader from '../../../shaders/compile/appearance/coverage.wgsl?raw';
import mipShader from '../../../shaders/compile/appearance/mip-maps.wgsl?raw';
import { mipSizes, type MipMap } from '../../compile/appearance/mip-maps.js';
import { Struct } from '../../core/struct.js';
import type { GpuContext } from '../context.js';
import { USAGE } from '../layout.js';
import { integerConstants } from '../wgsl/constants.js';
import { addShaderFiles, generated, shaderFiles } from '../wgsl/source.js';
import { arrayBinding, arrayView } from './array-texture.js';
import { ATLAS, type Tile } from './atlas-layout.js';

const SHADERS = {
  'gpu/images/atlas-layout': layoutShader,
  'compile/appearance/coverage': coverageShader,
  'compile/appearance/mip-maps': mipShader,
};
addShaderFiles(SHADERS);

const MIP_WORKGROUP_SIDE = 8;
/** This limits the buffer to 16 MiB, and a dispatch to four million texels. */
const TILES_PER_DISPATCH = 64;
const SLOT_BYTES = 4 * ATLAS.SLOT_SIDE ** 2;

/** A `Tile` to make, and the level that it is made from. */
const MIP_TILE = new Struct('MipTile', {
  image: 'u32',
  isSrgb: 'u32',
  sourceLevel: 'u32',
  sourceWidth: 'u32',
  sourceHeight: 'u32',
  /** The tile's x, y, columns and rows. */
  area: 'vec4i',
});

/** Returns the one kernel that serves all images. */
export const mipKernel = (context: GpuContext): Promise<GPUComputePipeline> =>
  context.pipeline(
    'mip maps',
    () => [
      ...generated('constants', [
        ...integerConstants(ATLAS, 'ATLAS_'),
        ...integerConstants({ MIP_WORKGROUP_SIDE }),
        MIP_TILE.declaration,
      ]),
      ...shaderFiles(Object.keys(SHADERS), {}),
    ],
    () => [
      context.layoutOf('mip maps', [
        'read-only-storage',
        'read-only-storage',
        'storage',
        arrayBinding('float'),
      ]),
    ],
  );

/** Groups the tiles beyond level 0 into dispatches. Each holds one level, and follows those of the level before. */
function batchesOf(tiles: Tile[]): Tile[][] {
  const batches: Tile[][] = [];
  for (const tile of tiles.filter(({ level }) => level > 0).sort((a, b) => a.level - b.level)) {
    const last = batches.at(-1);
    if (last?.[0].level === tile.level && last.length < TILES_PER_DISPATCH) last.push(tile);
    else batches.push([tile]);
  }
  return batches;
}

function packTiles(images: readonly MipMap[], batch: Tile[]): Uint32Array<ArrayBuffer> {
  const words = new Uint32Array(batch.length * MIP_TILE.words);
  for (const [index, { image, level, x, y, columns, rows }] of batch.entries()) {
    const [mipMap, sourceLevel] = [images[image], level - 1];
    const [sourceWidth, sourceHeight] = mipSizes(mipMap)[sourceLevel];
    const fields = { image, isSrgb: +mipMap.isSrgb, sourceLevel, sourceWidth, sourceHeight };
    words.set(MIP_TILE.pack({ ...fields, area: [x, y, columns, rows] }), index * MIP_TILE.words);
  }
  return words;
}

/** Queues the work, and does not wait for it. `table` ends with the directory, and `texture` holds level 0 of `tiles`. */
export function queueMipMaps(
  context: GpuContext,
  kernel: GPUComputePipeline,
  table: GPUBuffer,
  images: readonly MipMap[],
  { texture, tiles }: { texture: GPUTexture; tiles: Tile[] },
): void {
  const batches = batchesOf(tiles);
  if (batches.length === 0) return;
  const { device } = context;
  const slots = batches.reduce((most, { length }) => Math.max(most, length), 0);
  const input = context.buffer('mip tiles', 4 * MIP_TILE.words * slots, USAGE.STORAGE | USAGE.COPY_DST);
  const output = context.buffer('mip texels', SLOT_BYTES * slots, USAGE.STORAGE | USAGE.COPY_SRC);
  const bindGroup = context.bindGroup('mip maps', kernel.getBindGroupLayout(0), [
    { buffer: table },
    { buffer: input },
    { buffer: output },
    arrayView(texture),
  ]);
  for (const batch of batches) {
    device.queue.writeBuffer(input, 0, packTiles(images, batch));
    const encoder = device.createCommandEncoder({ label: 'cellwalk mip maps' });
    const pass = encoder.beginComputePass({ label: 'cellwalk mip maps' });
    pass.setPipeline(kernel);
    pass.setBindGroup(0, bindGroup);
    const workgroupsAlong = (side: 'columns' | 'rows') =>
      Math.ceil(Math.max(...batch.map((tile) => tile[side])) / MIP_WORKGROUP_SIDE);
    pass.dispatchWorkgroups(workgroupsAlong('columns'), workgroupsAlong('rows'), batch.length);
    pass.end();
    for (const [slot, { origin, columns, rows }] of batch.entries()) {
      const source = { buffer: output, offset: slot * SLOT_BYTES, bytesPerRow: 4 * ATLAS.SLOT_SIDE };
      encoder.copyBufferToTexture(source, { texture, origin }, [columns, rows]);
    }
    device.queue.submit([encoder.finish()]);
  }
  // WebGPU keeps a destroyed buffer until the work that was submitted with it is done.
  input.destroy();
  output.destroy();
}
