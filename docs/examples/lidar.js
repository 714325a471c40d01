// A lidar with 32 beams scans a street while a van drives past. The points are drawn from above.
import { createTracer, packRays } from 'cellwalk';

const [canvas, output] = [document.querySelector('canvas'), document.querySelector('output')];
const tracer = await createTracer({
  objects: [
    { type: 'plane', point: [0, 0, 0], normal: [0, 1, 0] },
    { type: 'box', name: 'van', min: [-2.5, 0.3, 3], max: [2.5, 2.5, 5] },
    ...[-22, -6, 10].map((x) => ({ type: 'box', min: [x, 0, -18], max: [x + 12, 9, -9] })),
    ...[-16, -8, 0, 8, 16].map((x) => ({ type: 'sphere', center: [x, 1, 10], radius: 1.5 })),
  ],
});
const directions = Array.from({ length: 32 * 720 }, (_, ray) => {
  const [azimuth, elevation] = [((ray >> 5) * Math.PI) / 360, (((ray & 31) - 24) * Math.PI) / 180];
  return [
    Math.cos(azimuth) * Math.cos(elevation),
    Math.sin(elevation),
    Math.sin(azimuth) * Math.cos(elevation),
  ];
});
const rays = packRays([0, 1.8, 0], directions, { tMax: 60 });

const context = canvas.getContext('2d');
for (let time = 0; ; time = await new Promise(requestAnimationFrame)) {
  await tracer.update([{ object: 'van', transform: { translate: [15 * Math.sin(time / 3000), 0, 0] } }]);
  const { object, position } = await tracer.intersect(rays, { fields: ['object', 'position'] });
  context.clearRect(0, 0, canvas.width, canvas.height);
  object.forEach((id, ray) => {
    if (id < 0) return;
    context.fillStyle = ['#4a6075', '#ff9a3c'][id] ?? '#6fe3c1';
    context.fillRect(400 + 15 * position[3 * ray], 250 + 15 * position[3 * ray + 2], 2, 2);
  });
  output.value = `${object.filter((id) => id === 1).length} of ${object.length} rays hit the van.`;
}
