// The screenshots of docs/viewer.md.
export default {
  async 'viewer.png'({ viewer, finished }) {
    const page = await viewer({ file: 'scenes/still-life.json' });
    await finished(page);
    return page.screenshot();
  },
};
