import Stats from 'stats.js';
import type { RenderedImage } from '../shading/settings.js';
import { part } from './dom.js';

/** Returns a function that times one render into the stats.js panels. */
export function setUpMeters(): (render: () => Promise<RenderedImage>) => Promise<RenderedImage> {
  const stats = new Stats();
  const rayPanel = stats.addPanel(new Stats.Panel('kRay/s', '#fb7', '#310'));
  // stats.js shows one panel at a time, in a corner of the window. Here frames, time and rays stand side by side.
  stats.dom.removeAttribute('style');
  [...stats.dom.children].forEach(
    (panel, index) =>
      ((panel as HTMLElement).style.display = index < 2 || panel === rayPanel.dom ? 'block' : 'none'),
  );
  part('meters').append(stats.dom);
  let best = 1;

  return async (render) => {
    const started = performance.now();
    stats.begin();
    const image = await render();
    stats.end();
    const { reflection = 0, refraction = 0, shadow = 0 } = image.counters ?? {};
    const thousandsPerSecond =
      (image.width * image.height * image.samples + reflection + refraction + shadow) /
      Math.max(performance.now() - started, 0.1);
    best = Math.max(best, thousandsPerSecond);
    rayPanel.update(thousandsPerSecond, best);
    return image;
  };
}
