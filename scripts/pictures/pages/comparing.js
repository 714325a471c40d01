// The screenshots of docs/comparing.md.
export default {
  async 'comparison.png'({ viewer }) {
    const page = await viewer({ file: 'scenes/terrain.json' });
    await page.waitForSelector('#picture[data-stage=refining], #picture[data-stage=done]');
    await page.click('#tab-compare');
    await page.click('#run');
    await page.waitForSelector('#results .verdict');
    return page.screenshot();
  },
};
