// The kernels around the neural denoiser: they measure the image's brightness, and carry a tile into the network and
// out of it.
import { Struct } from '../../core/struct.js';
import { BLOCK_SIDE, blocksAlong } from '../../film/network-exposure.js';
import type { NetworkTile } from '../../film/network-tiles.js';
import type { GpuContext } from '../context.js';
import { WORKGROUP_SIZE } from '../layout.js';
import { SHADING_DECLARATIONS } from '../render/constants.js';
import { scratchOf, VECTOR_BYTES, type FilmSums } from '../render/resolve.js';
import { encodeDispatch } from '../single-dispatch.js';
import { integerConstants, SHARED_DECLARATIONS } from '../wgsl/constants.js';
import { addShaderFiles, generated, shaderFiles } from '../wgsl/source.js';

addShaderFiles(
  import.meta.glob<string>('../../../shaders/gpu/neural/tile-kernels.wgsl', {
    query: '?raw',
    import: 'default',
    eager: true,
  }),
);

const TILE_UNIFORMS = new Struct('TileUniforms', {
  /** The left, the top, the width and the height of what the network reads. */
  input: 'vec4i',
  /** The left, the top, the right and the bottom of what is kept. */
  output: 'vec4i',
  /** The size of the image. */
  width: 'u32',
  height: 'u32',
  /** The number of invocations. */
  count: 'u32',
  /** The light that the exposure turns into 1. */
  unit: 'f32',
});

const STEPS = ['measureBlock', 'readTile', 'writeTile'] as const;
type Step = (typeof STEPS)[number];

function pipelineOf(context: GpuContext, step: Step): Promise<GPUComputePipeline> {
  const source = () => [
    ...generated('constants', [
      ...SHARED_DECLARATIONS,
      ...SHADING_DECLARATIONS,
      ...integerConstants({ BLOCK_SIDE }),
      TILE_UNIFORMS.declaration,
    ]),
    ...shaderFiles(['film/guides', 'film/network-exposure', 'gpu/neural/tile-kernels'], {
      step,
      writesGuides: false,
    }),
  ];
  const [read, write] = ['read-only-storage', 'storage'] as const;
  return context.pipeline(`network ${step}`, source, () => [
    context.layoutOf('network', ['uniform', read, read, write, write, write]),
  ]);
}

export const sizeOfTile = ({ x, y }: NetworkTile): [number, number] => [
  x.input[1] - x.input[0],
  y.input[1] - y.input[0],
];

/** The film's first scratch buffer holds the noisy light, and the second gets the denoised light. */
export class TileKernels {
  static async compile(context: GpuContext): Promise<TileKernels> {
    return new TileKernels(await Promise.all(STEPS.map((step) => pipelineOf(context, step))));
  }

  private constructor(private readonly pipelines: GPUComputePipeline[]) {}

  /** Returns what `blockLuminances` in src/film/network-exposure.ts does. */
  async blockLuminances(film: FilmSums): Promise<Float32Array> {
    const count = blocksAlong(film.width) * blocksAlong(film.height);
    const [noisy, free] = scratchOf(film);
    const nowhere = [0, 0, 0, 0];
    this.queue(film, 'measureBlock', { input: nowhere, output: nowhere, count, exposure: 1 }, noisy, free);
    const vectors = new Float32Array(4 * count);
    await film.buffers.read([[free, vectors]]);
    return vectors.filter((_, at) => at % 4 === 0);
  }

  /** Returns the buffers of the tile's colours, albedos and normals. */
  readTile(film: FilmSums, tile: NetworkTile, exposure: number): GPUBuffer[] {
    const place = placeOf(tile);
    const inputs = film.buffers.enqueue('denoising', () => inputsOf(film, place.count));
    this.queue(film, 'readTile', { ...place, exposure }, scratchOf(film)[0], inputs[0]);
    return inputs;
  }

  writeTile(film: FilmSums, tile: NetworkTile, exposure: number, output: GPUBuffer): void {
    this.queue(film, 'writeTile', { ...placeOf(tile), exposure }, output, scratchOf(film)[1]);
  }

  private queue(
    film: FilmSums,
    step: Step,
    values: ReturnType<typeof placeOf> & { exposure: number },
    source: GPUBuffer,
    destination: GPUBuffer,
  ): void {
    const { buffers, width, height } = film;
    const { context } = buffers;
    const pipeline = this.pipelines[STEPS.indexOf(step)];
    buffers.enqueue('denoising', () => {
      const uniforms = buffers.uniform(
        'tile',
        TILE_UNIFORMS.pack({ ...values, width, height, unit: 1 / values.exposure }),
      );
      const [, albedos, normals] = inputsOf(film, 1);
      const bindings = [uniforms, source, scratchOf(film)[2], destination, albedos, normals];
      const bindGroup = context.bindGroup(
        'network',
        pipeline.getBindGroupLayout(0),
        bindings.map((buffer) => ({ buffer })),
      );
      const encoder = context.device.createCommandEncoder({ label: 'cellwalk network' });
      encodeDispatch(encoder, pipeline, [bindGroup], Math.ceil(values.count / WORKGROUP_SIZE));
      context.device.queue.submit([encoder.finish()]);
    });
  }
}

function placeOf(tile: NetworkTile) {
  const { x, y } = tile;
  const [width, height] = sizeOfTile(tile);
  return {
    input: [x.input[0], y.input[0], width, height],
    output: [x.output[0], y.output[0], x.output[1], y.output[1]],
    count: width * height,
  };
}

const inputsOf = ({ buffers }: FilmSums, pixels: number) =>
  ['colors', 'albedos', 'normals'].map((name) => buffers.storage(`tile ${name}`, VECTOR_BYTES * pixels));
