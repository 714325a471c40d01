// Prints the time and peak memory of a mesh of 10 million triangles and of a JPEG texture of 8,192 × 8,192, from the file
// to a first hit and a small render on the CPU. Each runs in a process of its own, against the built package.
//
// Usage: node scripts/measure-large-files.js [FILE...]. By default it makes its own two files, in a temporary folder.
import { Buffer } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { performance } from 'node:perf_hooks';
import { fileURLToPath } from 'node:url';
import jpeg from 'jpeg-js';

/** Returns a binary PLY of a bumpy torus, made of `rings` × `sides` pairs of triangles. */
function torusPly(rings, sides) {
  const count = rings * sides;
  const [positions, faces] = [new Float32Array(3 * count), Buffer.alloc(26 * count)];
  const vertexAt = (ring, side) => (ring % rings) * sides + (side % sides);
  for (let ring = 0, at = 0; ring < rings; ring++) {
    for (let side = 0; side < sides; side++) {
      const [u, v] = [(2 * Math.PI * ring) / rings, (2 * Math.PI * side) / sides];
      const minor = 0.4 + 0.02 * Math.sin(90 * u) * Math.sin(40 * v);
      const major = 1 + minor * Math.cos(v);
      positions.set(
        [major * Math.cos(u), major * Math.sin(u), minor * Math.sin(v)],
        3 * vertexAt(ring, side),
      );
      const [first, opposite] = [vertexAt(ring, side), vertexAt(ring + 1, side + 1)];
      for (const corners of [
        [first, vertexAt(ring + 1, side), opposite],
        [first, opposite, vertexAt(ring, side + 1)],
      ]) {
        faces[at++] = 3;
        for (const vertex of corners) at = faces.writeInt32LE(vertex, at);
      }
    }
  }
  const header = [
    'ply',
    'format binary_little_endian 1.0',
    `element vertex ${count}`,
    ...['x', 'y', 'z'].map((axis) => `property float ${axis}`),
    `element face ${2 * count}`,
    'property list uchar int vertex_indices',
    'end_header\n',
  ];
  return Buffer.concat([Buffer.from(header.join('\n')), Buffer.from(positions.buffer), faces]);
}

/** Returns a JPEG of smooth colours with some grain, which compresses about as a photograph does. */
function photograph(side) {
  const data = Buffer.alloc(4 * side * side);
  for (let at = 0; at < data.length; at++)
    data[at] = 64 + ((at >> (5 + (at & 3))) & 127) + 16 * Math.random();
  return jpeg.encode({ width: side, height: side, data }, 85).data;
}

async function measure(file) {
  const { createTracer, loadScene } = await import('../dist/node.js');
  const started = performance.now();
  const cells = [basename(file)];
  const note = () => {
    const [seconds, gigabytes] = [
      (performance.now() - started) / 1000,
      (process.resourceUsage().maxRSS * 1024) / 1e9,
    ];
    cells.push(`${seconds.toFixed(1)} s, ${gigabytes.toFixed(2)} GB`);
  };
  const ball = { type: 'sphere', radius: 2, material: { type: 'diffuse', texture: file } };
  const scene = await loadScene(/\.(jpe?g|png|webp)$/i.test(file) ? { objects: [ball] } : file);
  if (scene.warnings.length > 0) console.warn(scene.warnings.join('\n'));
  note();
  const tracer = await createTracer(scene, { backend: 'cpu' });
  await tracer.intersect(Float32Array.of(1, 0, 9, 0, 0, 0, -1, Infinity));
  note();
  await tracer.render({ width: 64, height: 64, samples: 1 });
  note();
  console.log(`| ${cells.join(' | ')} |`);
  tracer.dispose();
}

function measureEach(files) {
  console.log('Time since the start, and peak memory so far\n');
  console.log('| File | Loaded | First hit | Render of 64 × 64 |\n| --- | --- | --- | --- |');
  for (const file of files)
    execFileSync(process.execPath, [fileURLToPath(import.meta.url), '--one', file], { stdio: 'inherit' });
}

const given = process.argv.slice(2);
if (given[0] === '--one') await measure(given[1]);
else if (given[0] === '--write') {
  writeFileSync(given[1], torusPly(4000, 1250));
  writeFileSync(given[2], photograph(8192));
} else if (given.length > 0) measureEach(given);
else {
  const folder = mkdtempSync(join(tmpdir(), 'cellwalk-'));
  try {
    const files = ['10-million-triangles.ply', '8192-texture.jpg'].map((name) => join(folder, name));
    // Another process writes the files, because a child on Linux inherits its parent's peak memory.
    execFileSync(process.execPath, [fileURLToPath(import.meta.url), '--write', ...files], {
      stdio: 'inherit',
    });
    measureEach(files);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
