// The JSON tab: a CodeMirror editor for the scene's JSON, with completion and error marks.
import type { CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { json, jsonLanguage } from '@codemirror/lang-json';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, setDiagnostics, type Diagnostic } from '@codemirror/lint';
import { EditorState, Transaction, type Text } from '@codemirror/state';
import { tags } from '@lezer/highlight';
import { basicSetup, EditorView } from 'codemirror';
import { CellwalkError, messageOf, type Problem } from '../core/errors.js';
import { sceneText } from './document.js';
import { element } from './dom.js';
import type { ViewerState } from './state.js';
import { isCancellation } from './status.js';
import { suggestionsAt } from './suggestions.js';

const TYPING_PAUSE_MS = 250;

const appearance = [
  EditorView.theme({
    '&': { height: '100%', fontSize: '13px' },
    '.cm-content': { caretColor: 'var(--text)' },
    '.cm-cursor': { borderLeftColor: 'var(--text)' },
    '.cm-gutters, .cm-tooltip, .cm-panels': {
      background: 'var(--raised)',
      color: 'var(--soft)',
      borderColor: 'var(--line)',
    },
    '.cm-activeLine, .cm-activeLineGutter': { background: '#8881' },
    '& > .cm-scroller > .cm-selectionLayer .cm-selectionBackground': { background: '#6aa9ff44 !important' },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.propertyName, color: 'var(--key)' },
      { tag: tags.string, color: 'var(--string)' },
      { tag: [tags.number, tags.bool], color: 'var(--number)' },
    ]),
  ),
];

function complete(context: CompletionContext): CompletionResult | null {
  const typed = context.matchBefore(/"?[\w$-]*/);
  if (!typed || (typed.text === '' && !context.explicit)) return null;
  const { doc } = context.state;
  // A completion replaces the rest of the word too, with its closing quote if there is one.
  const rest = /^[\w$-]*"?/.exec(doc.sliceString(context.pos, context.pos + 100))?.[0] ?? '';
  const to = context.pos + (typed.text.startsWith('"') ? rest.length : 0);
  const hasColon = /^\s*:/.test(doc.sliceString(to, to + 20));
  const options = suggestionsAt(doc.toString(), context.pos).map(({ text, isKey, detail }) => ({
    label: text,
    detail,
    apply(view: EditorView) {
      const insert = isKey && !hasColon ? `${text}: ` : text;
      view.dispatch({
        changes: { from: typed.from, to, insert },
        selection: { anchor: typed.from + insert.length },
      });
    },
  }));
  return { from: typed.from, options };
}

/** Converts a problem to a mark on the token at its line and column. */
function diagnosticOf({ line = 1, column = 1, file, message }: Problem, doc: Text): Diagnostic {
  // The line number of an error in a mesh refers to another file, so the mark goes on the first line.
  const { from: start, to: end, text } = doc.line(file?.endsWith('.json') ? Math.min(line, doc.lines) : 1);
  const from = Math.min(start + column - 1, end);
  return {
    from,
    to: from + (/^("[^"]*"|[\w.+-]+|.)/.exec(text.slice(from - start))?.[0].length ?? 0),
    severity: 'error',
    message,
  };
}

export function setUpEditor(state: ViewerState): void {
  const note = element('edit-state');
  let timer: ReturnType<typeof setTimeout> | undefined;

  /** The typing between two other changes is one step of the viewer's undo history. The editor's own is finer. */
  let bursts = 0;

  const apply = async () => {
    const { doc } = view.state;
    const failure = await state.edit(doc.toString(), `typing ${bursts}`).then(
      () => undefined,
      (error: unknown) => ({ error }),
    );
    if (view.state.doc !== doc || isCancellation(failure?.error)) return;
    const problems = failure?.error instanceof CellwalkError ? failure.error.problems : [];
    view.dispatch(
      setDiagnostics(
        view.state,
        problems.map((problem) => diagnosticOf(problem, doc)),
      ),
    );
    note.textContent = failure
      ? `${messageOf(failure.error)}\nThe picture shows the last valid scene.`
      : 'The picture is up to date with this text.';
    note.classList.toggle('bad', failure !== undefined);
  };

  const extensions = [
    basicSetup,
    json(),
    jsonLanguage.data.of({ autocomplete: complete }),
    lintGutter(),
    EditorView.lineWrapping,
    appearance,
    EditorView.contentAttributes.of({ 'aria-label': 'Scene JSON', tabindex: '0' }),
    EditorView.updateListener.of(({ docChanged, transactions, state: { doc } }) => {
      if (!docChanged || transactions.some((change) => change.annotation(Transaction.remote))) return;
      state.setDraft(doc.toString());
      clearTimeout(timer);
      timer = setTimeout(() => void apply(), TYPING_PAUSE_MS);
    }),
  ];
  const view = new EditorView({ parent: element('editor') });

  const textOf = ({ active, draft }: ViewerState) =>
    draft ?? (active ? sceneText(active.document, active.loaded) : '');
  const afterNewText = () => {
    clearTimeout(timer);
    bursts++;
    note.textContent = 'The picture updates as you type. Ctrl-Space suggests keys and names.';
    note.classList.remove('bad');
    if (state.draft !== undefined) void apply();
  };
  const showDocument = () => {
    view.setState(EditorState.create({ doc: textOf(state), extensions }));
    afterNewText();
  };
  /** Takes over a change from elsewhere. Only what differs is replaced, so the cursor and the scroll position stay. */
  const follow = () => {
    const [old, next] = [view.state.doc.toString(), view.state.toText(textOf(state)).toString()];
    if (old === next) return;
    let [from, tail] = [0, 0];
    const shorter = Math.min(old.length, next.length);
    while (from < shorter && old[from] === next[from]) from++;
    while (tail < shorter - from && old.at(-1 - tail) === next.at(-1 - tail)) tail++;
    view.dispatch(
      {
        changes: { from, to: old.length - tail, insert: next.slice(from, next.length - tail) },
        annotations: Transaction.remote.of(true),
      },
      setDiagnostics(view.state, []),
    );
    afterNewText();
  };
  state.on(['document'], showDocument);
  state.on(['scene'], follow);
  showDocument();
}
