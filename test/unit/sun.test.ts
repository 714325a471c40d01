import { expect, test } from 'vitest';
import { sunPath } from '../../src/geometry/sun-path.js';

const DEGREE = Math.PI / 180;
/** The sun's declination at the June solstice, and how far refraction lifts it at the horizon. */
const [TILT, REFRACTION] = [23.44 * DEGREE, 0.5 * DEGREE];

const pathAt = (latitude, longitude, options) =>
  sunPath(
    { latitude, longitude, date: Date.parse('2025-06-21') },
    { up: 'y', north: 0, step: 1, ...options },
  );
const hoursOf = ({ weights }) => weights.reduce((sum, hours) => sum + hours, 0);

test.each([
  [0, 0, 1],
  [48, 179, 7],
  [-34, -179, 120],
])(
  'the day at %d, %d is as long as the sunrise equation says, in steps of %d minutes',
  (degrees, longitude, step) => {
    const latitude = degrees * DEGREE;
    const cosine =
      (Math.sin(-REFRACTION) - Math.sin(latitude) * Math.sin(TILT)) / (Math.cos(latitude) * Math.cos(TILT));
    expect(hoursOf(pathAt(degrees, longitude, { step }))).toBeCloseTo(
      (24 * Math.acos(cosine)) / Math.PI,
      1.5,
    );
  },
);

test('a polar day has 24 hours, and a polar night has none', () => {
  expect(hoursOf(pathAt(80, 20, { step: 7 }))).toBeCloseTo(24, 9);
  expect(pathAt(-80, 20)).toEqual({ directions: [], weights: [] });
});

test.each([
  [{ up: 'y' }, [0, 1, 0], [0, 0, 1], [1, 0, 0]],
  [{ up: 'z' }, [0, 0, 1], [0, -1, 0], [1, 0, 0]],
  [{ up: 'z', north: 90 }, [0, 0, 1], [-1, 0, 0], [0, -1, 0]],
])('with %j, the sun rises in the east and stands in the south at noon', (options, up, south, east) => {
  const { directions, weights } = pathAt(48, 100, options);
  const along = (axis, step) => axis.reduce((sum, part, at) => sum + part * directions[3 * step + at], 0);
  const [noon, fromZenith] = [Math.floor(weights.length / 2), 48 * DEGREE - TILT];
  expect(along(up, noon)).toBeCloseTo(Math.cos(fromZenith), 2);
  expect(along(south, noon)).toBeCloseTo(Math.sin(fromZenith), 2);
  expect(along(east, 0)).toBeGreaterThan(0.7);
});
