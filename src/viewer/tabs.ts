import { element } from './dom.js';

const tabs = [...document.querySelectorAll<HTMLElement>('[role=tab]')];
const nameOf = (tab: HTMLElement) => tab.id.replace('tab-', '');
const firstShows = new Map<string, () => void>();
const listeners: ((name: string) => void)[] = [];
let shown = '';

/** The name of the tab that is shown. The tab `name` is the button `#tab-name` with the section `#panel-name`. */
export const currentTab = (): string => shown;

export function showTab(name: string): void {
  if (name === shown) return;
  shown = name;
  for (const tab of tabs) {
    const chosen = nameOf(tab) === name;
    tab.setAttribute('aria-selected', String(chosen));
    tab.tabIndex = chosen ? 0 : -1;
    element(`panel-${nameOf(tab)}`).hidden = !chosen;
  }
  tabs[0].closest('aside')?.setAttribute('data-tab', name);
  firstShows.get(name)?.();
  firstShows.delete(name);
  for (const listener of listeners) listener(name);
}

export function onTabChange(listener: (name: string) => void): void {
  listeners.push(listener);
}

/** Runs `action` when a tab is first shown, so that a panel's code can be fetched on demand. */
export function onFirstShow(name: string, action: () => void): void {
  firstShows.set(name, action);
}

export function setUpTabs(): void {
  tabs.forEach((tab, index) => {
    tab.addEventListener('click', () => showTab(nameOf(tab)));
    tab.addEventListener('keydown', ({ key }) => {
      const moves: Partial<Record<string, number>> = {
        ArrowLeft: index - 1,
        ArrowRight: (index + 1) % tabs.length,
        Home: 0,
        End: -1,
      };
      const next = tabs.at(moves[key] ?? tabs.length);
      next?.focus();
      next?.click();
    });
  });
  showTab('scene');
}
