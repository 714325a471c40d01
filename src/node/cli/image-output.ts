import type { Command } from 'commander';
import { formatCount } from '../../core/format.js';
import type { IdLayer, Layer, RenderedImage } from '../../film/settings.js';
import { prepareOutput } from '../files.js';
import {
  DEFAULT_QUALITY,
  IMAGE_EXTENSIONS,
  imageFiles,
  imageFormatOf,
  type EncodingOptions,
} from '../image-files.js';
import { integerFlag, usageError } from './arguments.js';
import { warn } from './terminal.js';

export interface WrittenFile {
  path: string;
  bytes: Uint8Array;
}

export const withImageFlags = (command: Command): Command =>
  command.option(
    '--quality <percent>',
    `the quality of a JPEG or WebP, ${DEFAULT_QUALITY} by default; a WebP of 100 is lossless`,
    integerFlag(1, 100),
  );

/** Checks that an image and its AOVs can be written. Returns a function that writes them. */
export async function prepareImage(
  output: string,
  layers: (Layer | IdLayer)[] | undefined,
  options: EncodingOptions,
): Promise<(image: RenderedImage) => Promise<WrittenFile[]>> {
  const format = imageFormatOf(output);
  if (!format)
    throw usageError(`cannot write "${output}": expected a name that ends in ${IMAGE_EXTENSIONS.join(', ')}`);
  if (options.quality !== undefined && !format.isLossy)
    throw usageError(`--quality applies only to a .jpg or .webp file, and "${output}" is neither`);
  const files = imageFiles(output, layers);
  const writers = await Promise.all(files.map(({ path }) => prepareOutput(path)));
  return async (image) => {
    const written = [];
    for (const { path, encode } of files) written.push({ path, bytes: await encode(image, options) });
    // No signal is handled between these writes, so an image and its AOVs always belong together.
    written.forEach(({ bytes }, index) => writers[index](bytes));
    return written;
  };
}

/** Checks, before the work starts, that the format of `output` can hold such an image. */
export function checkImageFits(
  output: string,
  { width, height, transparent }: { width: number; height: number; transparent?: boolean },
): void {
  const { maxSide = Infinity, fillsBackground } = imageFormatOf(output) ?? {};
  if (Math.max(width, height) > maxSide)
    throw usageError(
      `cannot write "${output}": this format holds at most ${formatCount(maxSide)} pixels per side`,
    );
  if (transparent && fillsBackground)
    warn(['a JPEG has no transparency, so its background is white; a .png or .webp keeps it']);
}
