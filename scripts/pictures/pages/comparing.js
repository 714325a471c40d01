// The screenshots of docs/comparing.md.
export default {
  async 'comparison.webp'({ cellwalk, read, viewer }) {
    cellwalk('compare --experiment stadium --backend cpu --html report.html');
    const page = await viewer({ link: 'v=1&backend=cpu&integrator=whitted&samples=1', width: 1000 });
    await page.goto('about:blank');
    await page.setContent(String(read('report.html')));
    const [top, last] = await Promise.all(['h3', '.heat'].map((name) => page.locator(name).boundingBox()));
    const clip = { x: 0, y: top.y - 12, width: 1000, height: last.y + last.height - top.y + 24 };
    return page.screenshot({ clip, fullPage: true });
  },
};
