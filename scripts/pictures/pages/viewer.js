// The screenshots of docs/viewer.md.
const LINK = 'backend=cpu&samples=16';

export default {
  async 'viewer.webp'({ viewer, finished }) {
    const page = await viewer({ link: LINK, width: 1040, height: 620 });
    await finished(page);
    return page.screenshot();
  },

  async 'viewer-edit.webp'({ viewer, finished }) {
    const page = await viewer({ link: LINK, width: 1040, height: 620, colorScheme: 'dark' });
    await page.click('#tab-edit');
    await page.getByRole('treeitem', { name: 'cone' }).click();
    await page.getByRole('group', { name: 'Material' }).getByLabel('Colour').fill('#7a3fc4');
    await page.waitForSelector('#revert');
    await finished(page);
    return page.screenshot();
  },
};
