// A wavefront version of the path integrator: three kernels with queues between them. The benchmark compares it with
// the single kernel that the library uses.
import { encodeDispatch } from '../../src/gpu/single-dispatch.js';
import { readBuffer, storageBuffer } from '../support/buffers.js';
import { tracerFor } from '../support/setting.js';
import { pathKernels, shadingOf } from '../support/shading.js';

const WGSL = `
struct Slot {
  origin: vec3f, pdf: f32, direction: vec3f, etaScale: f32, vertex: LightSampleContext, width: f32,
  throughput: vec3f, bounces: u32, absorption: vec3f, anyNonSpecularBounces: u32,
  samplerState: Sampler, taken: u32, isAlive: u32, shadowRay: ShadowRay,
  found: u32, distance: f32, instance: u32, reference: u32, surface: Surface,
}
// Queues 0 and 1 take turns to hold the live paths, and queue 2 holds the shadow rays.
struct Queues { counts: array<atomic<u32>, 3>, turn: u32, samples: u32, entries: array<u32> }
@group(1) @binding(3) var<storage, read_write> slots: array<Slot>;
@group(1) @binding(4) var<storage, read_write> queues: Queues;

fn push(queue: u32, at: u32) { queues.entries[queue * settings.width * settings.height + atomicAdd(&queues.counts[queue], 1u)] = at; }
fn entry(queue: u32, item: u32) -> u32 { return queues.entries[queue * settings.width * settings.height + item]; }

fn store(at: u32) {
  let slot = &slots[at];
  slot.origin = path.origin; slot.direction = path.direction; slot.vertex = path.vertex; slot.pdf = path.pdf;
  slot.throughput = path.throughput; slot.absorption = path.absorption; slot.etaScale = path.etaScale; slot.width = path.width;
  slot.bounces = path.bounces; slot.anyNonSpecularBounces = u32(path.anyNonSpecularBounces); slot.samplerState = samplerState;
}

fn extendAll(item: u32) {
  if (item >= atomicLoad(&queues.counts[queues.turn])) { return; }
  let at = entry(queues.turn, item);
  let slot = &slots[at];
  if (slot.isAlive == 0u) {
    startSample(cameraRayOf(vec2u(at % settings.width, at / settings.width), slot.taken));
    slot.taken++;
    store(at);
  }
  let seen = intersect(slot.origin, slot.direction, true);
  slot.found = u32(seen.found); slot.distance = seen.distance; slot.instance = seen.instance; slot.reference = seen.reference; slot.surface = seen.surface;
}

fn shadeAll(item: u32) {
  if (item >= atomicLoad(&queues.counts[queues.turn])) { return; }
  let at = entry(queues.turn, item);
  let slot = &slots[at];
  path = Path(slot.origin, slot.direction, slot.vertex, slot.pdf, slot.throughput, slot.absorption, slot.etaScale, slot.width, slot.bounces, 0u, slot.anyNonSpecularBounces != 0u, 0u, false, 0.0);
  samplerState = slot.samplerState;
  let isAlive = shade(SurfaceInteraction(slot.found != 0u, slot.surface, slot.distance, slot.instance, slot.reference, vec3f(0), 1.0, SurfaceAttributes()));
  pixels[at].color += vec4f(sample.color, 0);
  slot.isAlive = u32(isAlive);
  if (isAlive) { store(at); }
  if (isAlive || slot.taken < queues.samples) { push(1u - queues.turn, at); }
  if (hasShadowRay()) { slot.shadowRay = shadowRay; push(2u, at); }
}

fn connectAll(item: u32) {
  if (item >= atomicLoad(&queues.counts[2])) { return; }
  let at = entry(2u, item);
  shadowRay = slots[at].shadowRay;
  finishShadowRay(traceShadowRay(shadowRay));
  pixels[at].color += vec4f(sample.color, 0);
}

fn nextRound(item: u32) {
  if (item > 0u) { return; }
  atomicStore(&queues.counts[queues.turn], 0u);
  atomicStore(&queues.counts[2], 0u);
  queues.turn = 1u - queues.turn;
}`;

/** Returns a function that renders the scene, which must have only diffuse materials without textures, to each pixel's mean colour. */
export async function wavefrontOf(scene, options) {
  const tracer = await tracerFor(scene);
  const { width, height, samples } = options;
  const count = width * height;
  const { device, pipelines, bind } = await pathKernels(
    tracer,
    await shadingOf(tracer, options),
    WGSL,
    ['extendAll', 'shadeAll', 'connectAll', 'nextRound'],
    ['storage', 'storage', 'storage'],
  );
  return async () => {
    const start = new Uint32Array(5 + 3 * count).map((_, at) => at - 5);
    start.set([count, 0, 0, 0, samples]);
    const buffers = [new Float32Array(4 * count), new Uint8Array(384 * count), start].map((content) =>
      storageBuffer(device, content),
    );
    const groups = bind(buffers);
    for (let waiting = count; waiting > 0;) {
      const encoder = device.createCommandEncoder();
      for (let round = 0; round < 8; round++)
        pipelines.forEach((pipeline, stage) =>
          encodeDispatch(encoder, pipeline, groups, stage < 3 ? Math.ceil(waiting / 64) : 1),
        );
      device.queue.submit([encoder.finish()]);
      waiting = new Uint32Array(await readBuffer(device, buffers[2]))[0];
    }
    const data = new Float32Array(await readBuffer(device, buffers[0])).map((sum) => sum / samples);
    for (const buffer of buffers) buffer.destroy();
    return { data };
  };
}
