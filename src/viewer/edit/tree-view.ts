// The tree of parts, with the keys of ARIA's tree pattern.
import { html, nothing, type TemplateResult } from 'lit-html';
import { live } from 'lit-html/directives/live.js';
import { formatCount } from '../../core/format.js';
import type { Editing } from './editing.js';
import type { PartNode, PartTree } from './part-tree.js';

/** Only this many rows around the selection are in the page. The search finds the others. */
const MAX_ROWS = 300;
const MIN_NODES_FOR_SEARCH = 12;
const MAX_INDENT = 10;

interface Row {
  node: PartNode;
  level: number;
  isOpen: boolean;
  /** Whether it, or something that holds it, is hidden. */
  isDim: boolean;
}

function rowsOf(editing: Editing, { roots, nodes }: PartTree, search: string): Row[] {
  if (search)
    return [...nodes.values()]
      .filter(({ label }) => label.toLowerCase().includes(search.toLowerCase()))
      .map((node) => ({ node, level: 1, isOpen: false, isDim: !node.visible }));
  const rows: Row[] = [];
  const stack = roots.toReversed().map((node) => ({ node, level: 1, isDim: !node.visible }));
  for (let row = stack.pop(); row; row = stack.pop()) {
    const { node, level, isDim } = row;
    const isOpen = editing.opened.get(node.id) ?? (level === 1 && roots.length === 1);
    rows.push({ ...row, isOpen });
    for (const child of isOpen ? node.children.toReversed() : [])
      stack.push({ node: child, level: level + 1, isDim: isDim || !child.visible });
  }
  return rows;
}

/** Returns the function that draws the tree. */
export function treeView(editing: Editing): (tree: PartTree) => TemplateResult {
  let search = '';
  editing.state.on(['document'], () => (search = ''));
  const setOpen = ({ id }: PartNode, isOpen: boolean) => {
    editing.opened.set(id, isOpen);
    editing.redraw();
  };
  const onSearch = ({ target }: Event) => {
    search = (target as HTMLInputElement).value;
    editing.redraw();
  };

  return (tree) => {
    const rows = rowsOf(editing, tree, search);
    const at = rows.findIndex(({ node }) => node === editing.selected);
    const start = Math.max(Math.min(MAX_ROWS * Math.floor(at / MAX_ROWS), rows.length - MAX_ROWS), 0);
    const onKey = (event: KeyboardEvent) => {
      const row = at < 0 ? undefined : rows[at];
      const go = (index: number) =>
        editing.select(rows.at(Math.min(Math.max(index, 0), rows.length - 1))?.node);
      const canOpen = row?.node.children.length && !search;
      const actions: Partial<Record<string, () => unknown>> = {
        ArrowDown: () => go(at + 1),
        ArrowUp: () => go(at - 1),
        Home: () => go(0),
        End: () => go(Infinity),
        ArrowRight: () => (canOpen && !row.isOpen ? setOpen(row.node, true) : go(at + 1)),
        ArrowLeft: () =>
          canOpen && row.isOpen ? setOpen(row.node, false) : editing.select(row?.node.parent ?? row?.node),
        Enter: () => editing.focus(),
        ' ': () => row && editing.toggle(row.node),
      };
      if (!actions[event.key] || event.altKey) return;
      event.preventDefault();
      actions[event.key]?.();
    };
    const alone = (action: () => void) => (event: Event) => {
      event.stopPropagation();
      if (event.type === 'click') action();
    };
    const rowView = ({ node, level, isOpen, isDim }: Row, index: number) => {
      const canOpen = node.children.length > 0 && !search;
      const [fold, toggle] = [alone(() => setOpen(node, !isOpen)), alone(() => editing.toggle(node))];
      return html`<li
        role="treeitem"
        id="part-${start + index}"
        class=${isDim ? 'dim' : ''}
        aria-level=${level}
        aria-label="${node.label}${node.visible ? '' : ', hidden'}"
        aria-selected=${start + index === at}
        aria-expanded=${canOpen ? isOpen : nothing}
        style="--level: ${Math.min(level - 1, MAX_INDENT)}"
        @click=${() => editing.select(node)}
        @dblclick=${() => editing.focus()}
      >
        <span class="fold" @click=${canOpen ? fold : nothing} @dblclick=${fold}></span>
        <span class="name">${node.label}</span>
        <span class="eye" title=${node.visible ? 'Hide' : 'Show'} @click=${toggle} @dblclick=${toggle}>
          <svg aria-hidden="true"><use href=${node.visible ? '#icon-eye' : '#icon-eye-shut'}></use></svg>
        </span>
      </li>`;
    };
    return html` <input
        type="search"
        class="wide"
        placeholder="Find a part"
        aria-label="Find a part"
        .value=${live(search)}
        ?hidden=${tree.nodes.size < MIN_NODES_FOR_SEARCH && !search}
        @input=${onSearch}
      />
      <ul
        id="parts"
        class="wide"
        role="tree"
        aria-label="Parts"
        aria-describedby="tree-keys"
        tabindex="0"
        ?hidden=${rows.length === 0}
        aria-activedescendant=${at < 0 ? nothing : `part-${at}`}
        @keydown=${onKey}
      >
        ${rows.slice(start, start + MAX_ROWS).map(rowView)}
      </ul>
      <p class="hint wide" ?hidden=${rows.length > 0 && rows.length <= MAX_ROWS}>
        ${rows.length > 0 ? `${MAX_ROWS} of ${formatCount(rows.length)} rows are listed. Search for others, or click them in the picture.` : 'There is no such part.'}
      </p>
      <p id="tree-keys" class="hint wide" ?hidden=${at >= 0}>
        Click a part, here or in the picture, to move or recolour it. A double click or Enter frames it, and
        Space hides it.
      </p>`;
  };
}
