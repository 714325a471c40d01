import { expect, test } from 'vitest';
import { Pacer } from '../../src/gpu/pacer.js';

/** The lengths of `count` dispatches on a GPU with this cost a workgroup and a round trip of 2 ms. */
function lengths(pacer, msEach, count) {
  return Array.from({ length: count }, () => {
    const ms = 2 + pacer.size * msEach;
    pacer.record(pacer.size, ms);
    return ms;
  });
}

test.each([1e-4, 0.01, 3])(
  'dispatches settle at a few tens of milliseconds when a workgroup takes %d ms',
  (msEach) => {
    const all = lengths(new Pacer(), msEach, 20);
    expect(Math.max(...all)).toBeLessThan(50);
    expect(all.at(-1)).toBeGreaterThan(30);
  },
);

test('one slow dispatch is enough to shrink the next', () => {
  const pacer = new Pacer();
  lengths(pacer, 0.01, 20);
  pacer.restart();
  const [first, second] = lengths(pacer, 0.5, 2);
  expect(first).toBeLessThan(300);
  expect(second).toBeLessThan(50);
});
