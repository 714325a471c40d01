// The undo history, the queue of changes, the store of work, and links.
import { expect, test } from 'vitest';
import { areAdditions, missingFiles, withPath } from '../../src/viewer/dropped.js';
import { readLink, writeLink } from '../../src/viewer/link.js';
import { DEFAULT_SETTINGS } from '../../src/viewer/settings.js';
import { ChangeQueue } from '../../src/viewer/work/change-queue.js';
import { UndoHistory } from '../../src/viewer/work/undo-history.js';
import { storageAdvice, WorkStore } from '../../src/viewer/work/work-store.js';

test('a gesture is undone as one step, and a new change ends the redo', () => {
  const history = new UndoHistory();
  history.record('a');
  for (const before of ['b', 'c', 'd']) history.record(before, 'drag');
  expect(history.peek('undo')).toBe('b');
  history.move('undo', 'e');
  expect([history.peek('undo'), history.peek('redo')]).toEqual(['a', 'e']);
  history.record('b', 'drag');
  expect([history.peek('undo'), history.peek('redo')]).toEqual(['b', undefined]);
});

test('the queue skips the outdated changes of a gesture, keeps all others in order, and goes on after a failure', async () => {
  const [queue, done] = [new ChangeQueue(), []];
  const add = (name, gesture) => queue.add(async () => void done.push(name), gesture);
  const failure = queue.add(() => Promise.reject(new Error('no')));
  await Promise.all([
    expect(failure).rejects.toThrow('no'),
    add(1, 'drag'),
    add(2, 'drag'),
    add(3),
    add(4),
    add(5, 'drag'),
  ]);
  expect(done).toEqual([2, 3, 4, 5]);
});

/** A table in memory, which refuses lists of files while it is `full`. */
function table() {
  const [entries, writes] = [new Map(), []];
  return {
    entries,
    writes,
    full: false,
    get: async (key) => entries.get(key),
    del: async (key) => void entries.delete(key),
    keys: async () => [...entries.keys()],
    async set(key, value) {
      if (this.full && Array.isArray(value)) throw new DOMException('', 'QuotaExceededError');
      writes.push(key.split(' ')[0]);
      entries.set(key, value);
    },
  };
}
const fileOf = (name) => withPath(new File(['v 0 0 0'], name, { lastModified: 1 }), `folder/${name}`);
const workOf = (id, edit) => ({ name: id, document: { id, edit, source: [fileOf('a.obj')] } });

test('files are stored once, however many edits and scenes use them, and go with the last of those', async () => {
  const memory = table();
  const store = new WorkStore(memory);
  for (const work of [workOf('a', '1'), workOf('a', '2'), workOf('b')]) await store.save(work);
  expect(memory.writes).toEqual(['work', 'files', 'work', 'work']);
  await store.remove('b');
  const { document } = await store.load('a');
  expect([document.edit, document.source[0].webkitRelativePath]).toEqual(['2', 'folder/a.obj']);
  await store.remove('a');
  expect([...memory.entries]).toEqual([]);
});

test('a full store keeps the edit, says so, and takes the files once there is room', async () => {
  const memory = Object.assign(table(), { full: true });
  const store = new WorkStore(memory);
  expect(await store.save(workOf('a', '1')).catch(storageAdvice)).toContain('storage is full');
  expect((await store.load('a')).document).toEqual({ id: 'a', edit: '1' });
  memory.full = false;
  await store.save(workOf('a', '1'));
  expect((await store.load('a')).document.source).toHaveLength(1);
});

test('a link of version 2 carries its new fields, and leaves a long text to the store', async () => {
  const link = {
    scene: 'a.glb',
    work: 'w',
    pose: { time: 1 },
    plain: true,
    settings: DEFAULT_SETTINGS,
    stored: [],
  };
  const page = new URL('http://localhost/');
  expect(await readLink((await writeLink(page, link)).url)).toMatchObject({ ...link, version: 2 });
  const text = Array.from({ length: 20_000 }, (_, index) => Math.sin(index)).join();
  const { url, shareable } = await writeLink(page, { ...link, text });
  expect([shareable, (await readLink(url)).stored]).toEqual([false, ['text']]);
  await expect(readLink(new URL('#v=3', page))).rejects.toThrow('newer version');
});

test('dropped files are additions only if none of them can be a scene', () => {
  const lists = [['a.MTL', 'b.png', 'readme.txt'], ['sky.hdr'], ['a.obj', 'a.mtl'], ['model']];
  expect(lists.map((names) => areAdditions(names.map(fileOf)))).toEqual([true, true, false, false]);
  expect(missingFiles('a.json:1:2: objects[0].url: maps/a%20b.png: cannot be read: gone')).toEqual([
    'a b.png',
  ]);
});
