// The Edit tab. Each of its controls changes the scene's JSON, and the picture and the controls follow that.
import { html, render } from 'lit-html';
import { element } from '../dom.js';
import type { Picture } from '../picture.js';
import type { ViewerState } from '../state.js';
import { showError } from '../status.js';
import { currentTab, onTabChange } from '../tabs.js';
import { cameraSection } from './camera-section.js';
import './edit.css';
import { Editing } from './editing.js';
import { section } from './fields.js';
import { setUpHandles } from './handles.js';
import { lightsSection, surroundingsSection } from './light-sections.js';
import { modelSection } from './model-section.js';
import { partSections } from './part-section.js';
import { treeView } from './tree-view.js';

/** Scrolls the tree, and not the panel around it, to the selected row. */
function revealSelection(): void {
  const [tree, row] = [element('parts'), document.querySelector<HTMLElement>('#parts [aria-selected=true]')];
  if (row)
    tree.scrollTop = Math.max(
      Math.min(tree.scrollTop, row.offsetTop),
      row.offsetTop + row.offsetHeight - tree.clientHeight,
    );
}

export function setUpEditing(state: ViewerState, picture: Picture): Editing {
  const editing = new Editing(state, picture);
  const panel = element('panel-edit');
  const [drawTree, drawModel] = [treeView(editing), modelSection(editing)];
  const [sections, lens] = [
    panel.appendChild(document.createElement('div')),
    panel.appendChild(document.createElement('div')),
  ];
  let revealed: string | undefined;

  const drawLens = () =>
    state.active && currentTab() === 'edit' && render(cameraSection(editing, state.active.camera), lens);
  const draw = () => {
    const { active } = state;
    // A slider must not jump back to a value that a waiting change is about to replace.
    if (!active || currentTab() !== 'edit' || state.hasWaitingChanges) return;
    const [tree, { scene, models }] = [editing.treeOf(active), active.loaded];
    const model = editing.selected?.model ?? (models.length === 1 ? models[0] : undefined);
    render(
      html`${section('Parts', drawTree(tree))}${partSections(editing, scene, tree)}${model ? drawModel(model) : ''}
      ${surroundingsSection(editing, active)}${lightsSection(editing, active)}`,
      sections,
    );
    drawLens();
    if (revealed !== (revealed = editing.selection?.id)) revealSelection();
  };
  editing.listeners.push(draw);
  state.on(['camera'], drawLens);
  onTabChange(() => editing.redraw());
  for (const type of ['change', 'click']) panel.addEventListener(type, () => editing.endGesture());
  setUpHandles(editing, picture);

  const viewport = element('viewport');
  viewport.addEventListener('keydown', ({ key, ctrlKey, metaKey, altKey }) => {
    const { selected } = editing;
    if (!selected || currentTab() !== 'edit' || ctrlKey || metaKey || altKey) return;
    if (key === 'Escape') editing.select(undefined);
    else if (key.toLowerCase() === 'h') editing.toggle(selected);
    else if (key === '.') editing.focus().catch(showError);
  });
  draw();
  return editing;
}
