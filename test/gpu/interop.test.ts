// Tests `tracer.gpu()`, through which a program traces rays from its own buffers and in its own kernels.
import { expect, test } from 'vitest';
import { dropPoints } from '../../docs/examples/own-kernel.js';
import { encodeHits } from '../../docs/examples/trace-buffers.js';
import { readBuffer, storageBuffer } from '../support/buffers.js';
import { boxMesh, trianglesOf, windingOf } from '../support/geometry.js';
import { MODEL_TEXTS } from '../support/models.js';
import { makeRays, ray, raysOf } from '../support/rays.js';
import { SHOWCASE } from '../support/samples.js';
import { STRUCTURES, tracerFor } from '../support/setting.js';
import { shareKernels, TEMPLATES } from '../support/shared-kernels.js';
import { intercept, liveBuffers } from '../support/spies.js';

const SCENE = {
  objects: [
    { type: 'box', min: [-9, -1, -9], max: [9, 0, 9] },
    { type: 'sphere', center: [0, 2, 0], radius: 1 },
  ],
};
const down = (x) => ray([x, 10, 0], [0, -1, 0]);
const near = (values) => values.map((value) => expect.closeTo(value, 4));

test("rays go from buffer to buffer in the caller's encoder, with no submit or read-back", async () => {
  const gpu = await (await tracerFor(SCENE)).gpu();
  const { device } = gpu;
  const rays = storageBuffer(device, raysOf([0.6, 5, 20].map(down)));
  const spies = [
    [GPUQueue, 'submit'],
    [GPUBuffer, 'mapAsync'],
  ].map(([{ prototype }, name]) => intercept(prototype, name, (call, ...args) => call(...args)));
  const encoder = device.createCommandEncoder();
  const results = encodeHits(gpu, encoder, rays);
  for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  device.queue.submit([encoder.finish()]);

  const bytes = await readBuffer(device, results);
  const [floats, integers] = [new Float32Array(bytes), new Int32Array(bytes)];
  expect([...floats.subarray(0, 4)]).toEqual(near([0.6, 0.8, 0, 7.2]));
  expect([floats[11], floats[19]]).toEqual([expect.closeTo(10, 4), Infinity]);
  expect([integers[6], integers[14], integers[22]]).toEqual([1, 0, -1]);
});

test('a count and offsets select a part of the buffers, and the rest is left alone', async () => {
  const gpu = await (await tracerFor(SCENE)).gpu();
  const rays = storageBuffer(
    gpu.device,
    makeRays(200, (index) => down(index % 2 ? 20 : 5)),
  );
  const results = storageBuffer(gpu.device, new Uint32Array(200).fill(7));
  const encoder = gpu.device.createCommandEncoder();
  gpu.encodeOccluded(encoder, { rays, results, count: 70, raysOffset: 256, resultsOffset: 256 });
  gpu.device.queue.submit([encoder.finish()]);
  const expected = Array.from({ length: 200 }, (_, index) =>
    index >= 64 && index < 134 ? 1 - (index % 2) : 7,
  );
  expect([...new Uint32Array(await readBuffer(gpu.device, results))]).toEqual(expected);
});

test('an invalid buffer query is refused with a message that names it, and so is a stale scene', async () => {
  const tracer = await tracerFor(SCENE);
  const gpu = await tracer.gpu();
  const [rays, results] = [80, 8].map((words) => storageBuffer(gpu.device, new Float32Array(words)));
  const encode = (query) => () =>
    gpu.encodeIntersect(gpu.device.createCommandEncoder(), { rays, results, ...query });
  expect(encode({})).toThrow('results: 10 rays need 320 bytes, and only 32 can be bound');
  expect(encode({ raysOffset: 32 })).toThrow('raysOffset: expected a multiple of 256');
  expect(encode({ results: new Float32Array(80) })).toThrow(
    'results: expected a GPUBuffer with STORAGE usage',
  );
  await tracer.update([{ object: 1, transform: { scale: 2 } }]);
  expect(encode({ count: 1 })).toThrow('call tracer.gpu() again');
});

test.each(STRUCTURES)("a kernel of the caller's own traces through $label", async ({ options }) => {
  // `tracer.gpu()` compiles the query kernels, which this test and the next do not run. `gpu.wgsl()` is not widened.
  shareKernels(TEMPLATES.showcase);
  const gpu = await (await tracerFor(SCENE, options)).gpu();
  const points = storageBuffer(gpu.device, Float32Array.from([0.6, -2, 5, 20].flatMap((x) => [x, 10, 0, 9])));
  await dropPoints(gpu, points);
  expect([...new Float32Array(await readBuffer(gpu.device, points))]).toEqual(
    near([0.6, 2.8, 0, 1, -2, 0, 0, 0, 5, 0, 0, 1, 20, 10, 0, 9]),
  );
});

test("the WGSL of every shape compiles beside the caller's own names", async () => {
  shareKernels(TEMPLATES.showcase);
  const gpu = await (await tracerFor(SHOWCASE)).gpu();
  const code = `${gpu.wgsl()} struct Ray { own: f32 } const PI = 3.0; var<private> hit: Ray; fn trace() {} fn unit() {}`;
  expect(
    (await gpu.device.createShaderModule({ code }).getCompilationInfo()).messages.map(
      ({ message }) => message,
    ),
  ).toEqual([]);
});

test("the buffers outlive the coming of a model's normals, and are freed by the next update", async () => {
  const live = liveBuffers();
  const tracer = await tracerFor(new File([MODEL_TEXTS['a.obj']], 'a.obj'));
  await tracer.gpu();
  const [handedOut, { bytes }] = [[...live], tracer.stats];
  // This is how a render starts, without the cost of its kernel.
  const nothing = () => Promise.resolve();
  await tracer.withHeldScene(tracer.taskOf('render', {}), nothing, nothing);
  expect(tracer.stats.bytes).toBeGreaterThan(bytes);
  expect(handedOut.filter((buffer) => !live.has(buffer))).toEqual([]);
  await tracer.update([]);
  expect(handedOut.filter((buffer) => live.has(buffer))).toEqual([]);
});

test("masks and sides work on buffers of rays, and in the caller's own kernel", async () => {
  const tracer = await tracerFor({
    objects: SCENE.objects.map((object, index) => ({ ...object, mask: 1 << index })),
  });
  const gpu = await tracer.gpu({ sides: true });
  const { device } = gpu;
  const filters = [
    [{}, '~0u, CELLWALK_BOTH', 7],
    [{ mask: 1 }, '1u, CELLWALK_BOTH', 10],
    [{ side: 'back' }, '~0u, CELLWALK_BACK', 9],
    [{ mask: 1, side: 'back' }, '1u, CELLWALK_BACK', 11],
  ];
  const rays = storageBuffer(device, raysOf([down(0)]));
  const [results, own] = [256, 4].map((words) => storageBuffer(device, new Float32Array(words)));
  const encoder = device.createCommandEncoder();
  filters.forEach(([filter], index) =>
    gpu.encodeIntersect(encoder, { rays, results, resultsOffset: 256 * index, ...filter }),
  );

  const code = `${gpu.wgsl(1)}
    struct Filter { mask: u32, side: i32 }
    @group(0) @binding(0) var<storage, read_write> distances: array<f32>;
    @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) lane: u32) {
      let wanted = array(${filters.map(([, text]) => `Filter(${text})`).join()})[lane];
      distances[lane] = cellwalkIntersectFiltered(vec3f(0, 10, 0), 0.0, vec3f(0, -1, 0), 1e30, wanted.mask, wanted.side).t;
    }`;
  const layout = device.createBindGroupLayout({
    entries: [{ binding: 0, visibility: GPUShaderStage.COMPUTE, buffer: { type: 'storage' } }],
  });
  const pass = encoder.beginComputePass();
  pass.setPipeline(
    await device.createComputePipelineAsync({
      layout: device.createPipelineLayout({ bindGroupLayouts: [layout, gpu.bindGroupLayout] }),
      compute: { module: device.createShaderModule({ code }) },
    }),
  );
  pass.setBindGroup(
    0,
    device.createBindGroup({ layout, entries: [{ binding: 0, resource: { buffer: own } }] }),
  );
  pass.setBindGroup(1, gpu.bindGroup);
  pass.dispatchWorkgroups(1);
  pass.end();
  device.queue.submit([encoder.finish()]);

  const expected = near(filters.map(([, , t]) => t));
  const floats = new Float32Array(await readBuffer(device, results));
  expect(filters.map((_, index) => floats[64 * index + 3])).toEqual(expected);
  expect([...new Float32Array(await readBuffer(device, own))]).toEqual(expected);
  const plain = await tracer.gpu();
  expect(() => plain.encodeOccluded(device.createCommandEncoder(), { rays, results, side: 'front' })).toThrow(
    'call tracer.gpu({ sides: true })',
  );
});

test("the caller's kernel can ask for closest points, insides and winding numbers", async () => {
  const open = { ...boxMesh([4, 1, -1], [6, 3, 1], [3]), mask: 2 };
  const objects = [...SCENE.objects, open].map((object) => ({
    ...object,
    transform: { translate: [1000, 0, 0] },
  }));
  const tracer = await tracerFor({ objects }, { accelerator: 'kdtree' });
  expect((await tracer.gpu()).wgsl()).not.toContain('cellwalkClosest');
  const gpu = await tracer.gpu({ geometric: true });
  const { device } = gpu;
  const code = `${gpu.wgsl(1)}
    @group(0) @binding(0) var<storage, read_write> rows: array<vec4f>;
    @compute @workgroup_size(3) fn main(@builtin(local_invocation_index) lane: u32) {
      let point = rows[2u * lane].xyz;
      let nearest = cellwalkClosest(point, 0.9);
      rows[2u * lane] = vec4f(nearest.position, nearest.distance);
      rows[2u * lane + 1u] = vec4f(f32(nearest.object), f32(cellwalkContains(point)), cellwalkWindingNumberFiltered(point, 2u), cellwalkIntersect(point, 0.0, vec3f(0, -1, 0), 9.0).t);
    }`;
  const points = [
    [1000, 2.25, 0],
    [1005, 2, 0],
    [1005, 0.25, 0],
  ];
  const rows = storageBuffer(device, Float32Array.from(points.flatMap((point) => [...point, 0, 0, 0, 0, 0])));
  const own = device.createBindGroupLayout({
    entries: [{ binding: 0, visibility: 4, buffer: { type: 'storage' } }],
  });
  const layout = device.createPipelineLayout({ bindGroupLayouts: [own, gpu.bindGroupLayout] });
  const pipeline = await device.createComputePipelineAsync({
    layout,
    compute: { module: device.createShaderModule({ code }) },
  });
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(
    0,
    device.createBindGroup({ layout: own, entries: [{ binding: 0, resource: { buffer: rows } }] }),
  );
  pass.setBindGroup(1, gpu.bindGroup);
  pass.dispatchWorkgroups(1);
  pass.end();
  device.queue.submit([encoder.finish()]);
  const winding = (point) => expect.closeTo(windingOf(point, trianglesOf(open, objects[2].transform)), 2);
  expect([...new Float32Array(await readBuffer(device, rows))]).toEqual([
    ...[...near([1000, 3, 0, 0.75, 1, 1]), winding(points[0]), ...near([1.25])],
    ...[...near([0, 0, 0, 0.9, -1, 0]), winding(points[1]), ...near([1])],
    ...[...near([1005, 0, 0, 0.25, 0, 0]), winding(points[2]), ...near([0.25])],
  ]);
});
