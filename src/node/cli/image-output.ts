import type { Command } from 'commander';
import type { IdLayer, Layer, RenderedImage } from '../../film/settings.js';
import { prepareOutput } from '../files.js';
import { IMAGE_EXTENSIONS, imageFiles } from '../image-files.js';

/**
 * Checks that an image and its AOVs can be written. Returns a function that writes them and returns their
 * paths, joined for a message.
 */
export async function prepareImage(
  output: string,
  layers: (Layer | IdLayer)[] | undefined,
  command: Command,
): Promise<(image: RenderedImage) => string> {
  const files = imageFiles(output, layers);
  if (files.length === 0)
    command.error(
      `error: cannot write "${output}": expected a name that ends in ${IMAGE_EXTENSIONS.join(', ')}`,
    );
  const writers = await Promise.all(files.map(({ path }) => prepareOutput(path)));
  return (image) => {
    files.forEach((file, index) => writers[index](file.encode(image)));
    return files.map(({ path }) => path).join(', ');
  };
}
