// The pictures of docs/tutorial.md, which are made from its own files.
import { examplesOf } from '../examples.js';

const example = (language) => examplesOf('tutorial', language)[0];

export default {
  'tutorial/toys.webp'({ render, write }) {
    write('toys.json', example('json'));
    return render('toys.json', '--photo --size 480x300 --samples 48');
  },

  async 'tutorial/canvas.webp'({ app, write }) {
    write('toys.json', example('json'));
    write('index.html', example('html'));
    const page = await app({ width: 496, height: 340 });
    await page.waitForFunction("document.title.includes('samples')");
    await page.dblclick('canvas');
    await page.waitForFunction("document.title.includes('64')");
    return page.screenshot();
  },
};
