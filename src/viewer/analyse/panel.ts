// The Analyse tab. It runs one tool at a time, and only while the tab is shown.
import { cameraRay } from '../../tracer/rays/camera-rays.js';
import { byId, element } from '../dom.js';
import type { Picture } from '../picture.js';
import type { ViewerState } from '../state.js';
import { currentTab, onTabChange } from '../tabs.js';
import { Activity } from './activity.js';
import './analyse.css';
import { clashTool } from './clash-tool.js';
import { sunTool, thicknessTool } from './color-tools.js';
import { distanceTool } from './distance-tool.js';
import { Overlay } from './overlay.js';
import markup from './panel.html?raw';
import { Subject } from './subject.js';
import type { Tool, ToolContext } from './tool.js';
import { volumeTool } from './volume-tool.js';

const TOOLS: Record<string, { make: (context: ToolContext) => Tool; label: string }> = {
  distance: { make: distanceTool, label: 'Preparing' },
  volume: { make: volumeTool, label: 'Measuring the scene' },
  thickness: { make: thicknessTool, label: 'Preparing' },
  sun: { make: sunTool, label: 'Preparing' },
  clashes: { make: clashTool, label: 'Looking for clashes' },
};

export function setUpAnalysis(state: ViewerState, picture: Picture): void {
  element('panel-analyse').innerHTML = markup;
  const form = byId('analyse-form', HTMLFormElement);
  const results = element('analyse-results');
  const activity = new Activity(refresh);
  const overlay = new Overlay(state, picture, activity);
  /** Everything that was computed for the present scene. */
  let known: { subject: Subject; tools: Map<string, Tool> } | undefined;
  let shown: Tool | undefined;

  function refresh(): void {
    activity.abortAll();
    overlay.show({});
    results.replaceChildren();
    shown = undefined;
    const name = (form.elements.namedItem('tool') as RadioNodeList).value;
    for (const section of form.querySelectorAll<HTMLElement>('[data-tool]'))
      section.hidden = !section.matches(`[data-tool~=${name}]`);
    const { active } = state;
    if (!active || currentTab() !== 'analyse') return;

    void activity.run(TOOLS[name].label, async (options) => {
      const subject = known?.subject ?? (await Subject.of(active.loaded.scene, active.tracer, options));
      if (options.signal?.aborted) {
        subject.dispose();
        return;
      }
      const { tools } = (known ??= { subject, tools: new Map<string, Tool>() });
      shown = tools.get(name) ?? TOOLS[name].make({ subject, state, overlay, activity, results });
      tools.set(name, shown);
      await shown.show(options);
    });
  }

  picture.clicks.set('analyse', (x, y) => {
    const [tool, { camera }] = [shown, overlay];
    if (!tool?.click || !camera) return;
    const ray = cameraRay(camera, element('viewport').getBoundingClientRect(), x, y);
    // Each click has a label of its own, so that a quick second one does not abort the first.
    void activity.run(`Reading the point ${Math.round(x)}, ${Math.round(y)}`, async (options) =>
      tool.click?.(ray, options),
    );
  });
  state.on(['tracer'], () => {
    known?.subject.dispose();
    known = undefined;
    refresh();
  });
  form.addEventListener('change', refresh);
  form.addEventListener('submit', (event) => event.preventDefault());
  onTabChange(refresh);
  byId('sun-date', HTMLInputElement).value = `${new Date().getFullYear()}-03-20`;
  refresh();
}
