import { toPixels } from '../../src/film/display.js';

export const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export const channelOf = ({ data }, channel = 0) => data.filter((_, at) => at % 4 === channel);

export const colorsIn = ({ data }) => data.filter((_, at) => at % 4 < 3);

/** Returns an image's colours as a screen shows them, from 0 to 255. */
export const shownColorsIn = (image) =>
  Float32Array.from(colorsIn({ data: toPixels(image, { toneMapping: 'neutral' }) }));

export const rootMeanSquare = (values, others) =>
  Math.sqrt(meanOf(values.map((value, at) => (value - others[at]) ** 2)));

/**
 * Returns Pearson's chi-square statistic in standard deviations above its mean, by Wilson and Hilferty's cube-root
 * approximation. Bins that expect fewer than 10 counts are pooled.
 */
export function chiSquareScore(observed, expected) {
  const bins = [[0, 0]];
  expected.forEach((count, bin) => {
    if (count >= 10) bins.push([observed[bin], count]);
    else bins[0] = [bins[0][0] + observed[bin], bins[0][1] + count];
  });
  const statistic = bins.reduce((sum, [found, count]) => sum + (found - count) ** 2 / Math.max(count, 10), 0);
  const variance = 2 / (9 * (bins.length - 1));
  return (Math.cbrt(statistic / (bins.length - 1)) - 1 + variance) / Math.sqrt(variance);
}

/**
 * Returns Welch's t statistic for two lists of independent results. If they have next to no noise, a difference of up to
 * `rounding` counts as none.
 */
function welch(first, second, rounding = 0) {
  const varianceOfMean = (list, mean = meanOf(list)) =>
    meanOf(list.map((value) => (value - mean) ** 2)) / (list.length - 1);
  const isSteady = varianceOfMean(first) < (1e-4 * meanOf(first)) ** 2;
  if (isSteady && Math.abs(meanOf(first) - meanOf(second)) <= rounding) return 0;
  // A pixel with no noise may still differ by rounding.
  return (
    (meanOf(first) - meanOf(second)) /
    Math.sqrt(varianceOfMean(first) + varianceOfMean(second) + (1e-4 * meanOf(first)) ** 2 + 1e-20)
  );
}

/**
 * Tests whether two lists of at least 12 independent renders could be estimates of the same image. They could if no
 * pixel stands out (`worst`), the pixels differ no more than their noise explains (`typical`), and neither list is
 * brighter overall (`whole`). `rounding` is how far a pixel with no noise may be off.
 */
export function compareRuns(first, second, rounding = 0) {
  const scores = [...first[0].keys()].map((at) =>
    welch(
      first.map((run) => run[at]),
      second.map((run) => run[at]),
      rounding,
    ),
  );
  const [worst, typical, whole] = [
    Math.max(...scores.map(Math.abs)),
    meanOf(scores.map((score) => score ** 2)),
    Math.abs(welch(first.map(meanOf), second.map(meanOf))),
  ];
  return { worst, typical, whole, isOneImage: worst < 6 && typical < 1.8 && whole < 4 };
}
