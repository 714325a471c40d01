// The kernels that turn a film's sums into colours, a noise level or a range of depths, without leaving the device.
import { Struct } from '../../core/struct.js';
import type { Task } from '../../core/task.js';
import { ATROUS } from '../../film/atrous.js';
import { DENOISE } from '../../film/denoise.js';
import { EDGES } from '../../film/edge-smoothing.js';
import { MIN_GUIDE_COUNT } from '../../film/guides.js';
import { SHADOW_ALPHA } from '../../film/shadow-alpha.js';
import type { GpuContext } from '../context.js';
import { encodeDispatch } from '../single-dispatch.js';
import { WORKGROUP_SIZE } from '../layout.js';
import { floatConstants, SHARED_DECLARATIONS } from '../wgsl/constants.js';
import { addShaderFiles, generated, shaderFiles } from '../wgsl/source.js';
import { SHADING_DECLARATIONS } from './constants.js';
import type { Band, FilmBuffers } from './film-buffers.js';

addShaderFiles(
  import.meta.glob<string>(
    [
      '../../../shaders/film/{pass,film,guides,denoise,atrous,edge-smoothing,shadow-alpha,network-exposure}.wgsl',
      '../../../shaders/gpu/neural/denoise.wgsl',
      '../../../shaders/gpu/render/resolve.wgsl',
    ],
    { query: '?raw', import: 'default', eager: true },
  ),
);

/** A film on the device. */
export interface FilmSums {
  buffers: FilmBuffers;
  width: number;
  /** The number of rows in all the bands together. */
  height: number;
  aovs: boolean;
  samples: number;
  bands: (Band & { sums: GPUBuffer })[];
  /** The scratch buffers have room for this many pixels. */
  reservedPixels: number;
}

/** Four floats per pixel. Divided by `samples`, they are the pixel's mean RGBA. */
export interface ColorSums {
  buffer: GPUBuffer;
  samples: number;
}

/** The results of a reduction: `count` vectors, which remain to be combined. */
export interface Parts {
  buffer: GPUBuffer;
  count: number;
}

const RESOLVE_UNIFORMS = new Struct('ResolveUniforms', {
  width: 'u32',
  height: 'u32',
  firstPixel: 'u32',
  pixelCount: 'u32',
  samples: 'f32',
  /** The distance between the filter's taps. */
  stride: 'i32',
  /** A reduction writes this band's parts from this index on, and reads `partCount` parts of the one before. */
  firstPart: 'u32',
  partCount: 'u32',
});

/** Each step is a WGSL function of that name, and a kernel of its own. */
const REDUCTIONS = ['meanLuminance', 'squaredError', 'depthRange'] as const;
type Reduction = (typeof REDUCTIONS)[number];
type Step =
  | Reduction
  | 'colorSums'
  | 'gatherGuides'
  | 'beforeNetwork'
  | 'afterNetwork'
  | 'demodulate'
  | 'estimateVariance'
  | 'filterPixel'
  | 'remodulate'
  | 'smoothEdges'
  | 'smoothShadowAlpha';

const isReduction = (step: Step) => REDUCTIONS.some((name) => name === step);

export const VECTOR_BYTES = 16;
/** A reduction has enough workgroups to occupy a GPU, and few enough that their results are quick to read. */
const MAX_PARTS_PER_BAND = 64;
const MIN_PIXELS_PER_PART = 1024;

function pipelineOf(context: GpuContext, step: Step, aovs: boolean): Promise<GPUComputePipeline> {
  const source = () => [
    ...generated('constants', [
      ...SHARED_DECLARATIONS,
      ...SHADING_DECLARATIONS,
      ...floatConstants({ ...ATROUS, ...DENOISE, ...EDGES, ...SHADOW_ALPHA, MIN_GUIDE_COUNT }),
      RESOLVE_UNIFORMS.declaration,
    ]),
    ...shaderFiles(
      [
        'film/pass',
        'film/film',
        ...(aovs
          ? [
              'film/guides',
              'film/denoise',
              'film/atrous',
              'film/edge-smoothing',
              'film/shadow-alpha',
              'film/network-exposure',
              'gpu/neural/denoise',
            ]
          : []),
        'gpu/render/resolve',
      ],
      {
        step,
        aovs,
        writesGuides: true,
        reduces: isReduction(step),
      },
    ),
  ];
  return context.pipeline(`resolve ${step} ${aovs}`, source, () => [
    context.layoutOf('resolve', ['uniform', 'read-only-storage', 'read-only-storage', 'storage', 'storage']),
  ]);
}

/**
 * Returns the scratch buffers. The first two take turns as a step's source and destination, and the third holds the guides. A film without AOVs needs
 * none, because its sums are its colours.
 */
export function scratchOf({ buffers, aovs, reservedPixels }: FilmSums): GPUBuffer[] {
  return ['colors', 'scratch', 'guides'].map((name) =>
    buffers.storage(name, VECTOR_BYTES * (aovs ? reservedPixels : 1)),
  );
}

/** Queues the steps. Each reads what the one before it wrote, and the last one writes to `targets[0]`. */
async function queueSteps(
  film: FilmSums,
  steps: { step: Step; stride?: number }[],
  targets: () => GPUBuffer[],
  task?: Task,
) {
  const { buffers, width, height, samples, bands } = film;
  const { context } = buffers;
  const pipelines = await Promise.all(steps.map(({ step }) => pipelineOf(context, step, film.aovs)));
  // The film may have gone on to another picture meanwhile.
  task?.check();
  const partsOf = ({ rows }: Band) =>
    Math.min(Math.ceil((rows * width) / MIN_PIXELS_PER_PART), MAX_PARTS_PER_BAND);
  const count = bands.reduce((sum, band) => sum + partsOf(band), 0);

  return buffers.enqueue('resolving the image', (): Parts => {
    const [pair, guides] = [targets(), scratchOf(film)[2]];
    steps.forEach(({ step, stride = 0 }, index) => {
      const turn = (steps.length - 1 - index) % 2;
      let firstPart = 0;
      for (const band of bands) {
        const pixelCount = band.rows * width;
        const place = {
          firstPixel: band.row * width,
          pixelCount,
          firstPart,
          partCount: index > 0 ? count : 0,
        };
        const words = RESOLVE_UNIFORMS.pack({ width, height, samples, stride, ...place });
        const bindings = [buffers.uniform('resolve', words), band.sums, pair[1 - turn], pair[turn], guides];
        const layout = pipelines[index].getBindGroupLayout(0);
        const bindGroup = context.bindGroup(
          'resolve',
          layout,
          bindings.map((buffer) => ({ buffer })),
        );
        const workgroups = isReduction(step) ? partsOf(band) : Math.ceil(pixelCount / WORKGROUP_SIZE);
        // Each dispatch is submitted alone, which keeps every submission short and lets them share the uniform buffer.
        const encoder = context.device.createCommandEncoder({ label: 'cellwalk resolve' });
        encodeDispatch(encoder, pipelines[index], [bindGroup], workgroups);
        context.device.queue.submit([encoder.finish()]);
        firstPart += partsOf(band);
      }
    });
    return { buffer: pair[0], count };
  });
}

const DENOISER_STEPS: { step: Step; stride?: number }[] = [
  { step: 'gatherGuides' },
  { step: 'demodulate' },
  { step: 'estimateVariance' },
  ...Array.from({ length: ATROUS.ATROUS_ROUNDS }, (_, round) => ({
    step: 'filterPixel' as const,
    stride: 2 ** round,
  })),
  { step: 'remodulate' },
  { step: 'smoothEdges' },
  { step: 'smoothShadowAlpha' },
];

/** Queues the work that gathers the film's colours in one buffer, filtered or not. */
export async function resolveColors(film: FilmSums, denoise: boolean): Promise<ColorSums> {
  const { samples, aovs, bands } = film;
  if (!aovs) return { buffer: bands[0].sums, samples };
  const { buffer } = await queueSteps(film, denoise ? DENOISER_STEPS : [{ step: 'colorSums' }], () =>
    scratchOf(film),
  );
  return { buffer, samples: denoise ? 1 : samples };
}

/** Queues the work that puts the neural denoiser's input in the first scratch buffer, and its guides in the third. */
export async function beforeNetwork(film: FilmSums, task: Task): Promise<void> {
  await queueSteps(film, [{ step: 'gatherGuides' }, { step: 'beforeNetwork' }], () => scratchOf(film), task);
}

/** Queues the work that turns the neural denoiser's output, in the second scratch buffer, into the film's colours. */
export async function afterNetwork(film: FilmSums, task: Task): Promise<ColorSums> {
  const { buffer } = await queueSteps(
    film,
    [{ step: 'afterNetwork' }, { step: 'smoothShadowAlpha' }],
    () => scratchOf(film).slice(0, 2).reverse(),
    task,
  );
  return { buffer, samples: 1 };
}

/** Queues reductions over all the film's pixels. */
export function reduce(film: FilmSums, ...reductions: Reduction[]): Promise<Parts> {
  const bytes = VECTOR_BYTES * MAX_PARTS_PER_BAND * film.bands.length;
  return queueSteps(
    film,
    reductions.map((step) => ({ step })),
    () => ['parts', 'earlier parts'].map((name) => film.buffers.storage(name, bytes)),
  );
}

/** Returns the noise level, as `noiseOf` in src/film/film.ts defines it. */
export async function measureNoise(film: FilmSums): Promise<number> {
  const { buffer, count } = await reduce(film, 'meanLuminance', 'squaredError');
  const parts = new Float32Array(4 * count);
  await film.buffers.read([[buffer, parts]]);
  return Math.sqrt(parts.reduce((sum, value) => sum + value) / (film.width * film.height));
}
