// Decides what dropped files are for: a new scene, or additions to the open one.
import { baseName, extensionOf, MODEL_EXTENSIONS, SCENE_EXTENSIONS } from '../io/file-names.js';
import { percentDecoded } from '../io/resource.js';

const SKY_EXTENSIONS = ['hdr', 'exr'];
const COMPANION_EXTENSIONS = [
  ...SKY_EXTENSIONS,
  'mtl',
  'bin',
  'png',
  'jpg',
  'jpeg',
  'webp',
  'ktx2',
  'bmp',
  'tga',
];

export const ACCEPTED_EXTENSIONS = [
  ...SCENE_EXTENSIONS,
  ...MODEL_EXTENSIONS,
  ...COMPANION_EXTENSIONS,
  'gz',
  'zip',
];

const hasAny = (files: readonly File[], extensions: string[]) =>
  files.some(({ name }) => extensions.includes(extensionOf(name)));

/** A file with an unknown extension may be a model, so only what a scene can refer to counts as an addition. */
export const areAdditions = (files: readonly File[]): boolean =>
  hasAny(files, COMPANION_EXTENSIONS) && !hasAny(files, [...SCENE_EXTENSIONS, ...MODEL_EXTENSIONS, 'zip']);

export const skyAmong = (files: readonly File[]): File | undefined =>
  files.find((file) => hasAny([file], SKY_EXTENSIONS));

/** A new file takes the place of an earlier one of the same name. */
export const withAdded = (earlier: readonly File[] = [], files: readonly File[]): File[] => [
  ...earlier.filter(({ name }) => !files.some((file) => file.name === name)),
  ...files,
];

/** Gives a file the relative path by which a scene refers to it. */
export const withPath = (file: File, path: string): File =>
  Object.defineProperty(file, 'webkitRelativePath', { value: path, configurable: true });

/** Lists the names of the files that a message says cannot be read. */
export function missingFiles(message: string): string[] {
  const paths = [...message.matchAll(/(?:^|: )([^:\n]+): cannot be read/gm)];
  return [...new Set(paths.map(([, path]) => baseName(percentDecoded(path))))];
}
