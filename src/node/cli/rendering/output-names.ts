// Names the pictures of a render, and keeps them from replacing files that the user still needs.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { baseName, MODEL_EXTENSIONS, SCENE_EXTENSIONS } from '../../../io/file-names.js';
import { percentDecoded, type Resource } from '../../../io/resource.js';
import { identityOf, identityOfResource } from '../../files.js';
import { imageFiles } from '../../image-files.js';
import { usageError } from '../arguments.js';
import { logStatus } from '../terminal.js';
import type { RenderFlags } from './flags.js';

/** A PNG whose name the command has chosen carries this text, by which a later run knows that it may replace the file. */
export const SIGNATURE = { Software: 'cellwalk' };

const MIN_DIGITS = 4;
const MAX_STEM_LENGTH = 60;
const KNOWN_ENDINGS = new RegExp(
  `(\\.(${[...SCENE_EXTENSIONS, ...MODEL_EXTENSIONS, 'gz', 'zip'].join('|')}))+$`,
  'i',
);

/** Puts text between a name and its extension. */
export const withSuffix = (path: string, suffix: string): string =>
  path.slice(0, path.length - extname(path).length) + suffix + extname(path);

/** Returns the name of a frame, counted from 1. A `%04d` or `####` in `output` says where the number goes. */
export function frameName(output: string, frame: number | 'pattern', frames: number): string {
  const place = /%(?:0(\d{1,2}))?d|#+/.exec(basename(output));
  const given = place && (place[0].startsWith('#') ? place[0].length : Number(place.at(1) ?? 1));
  const digits = given ?? Math.max(MIN_DIGITS, String(frames).length);
  const number = frame === 'pattern' ? `%0${digits}d` : String(frame).padStart(digits, '0');
  return place
    ? join(dirname(output), basename(output).replace(place[0], number))
    : withSuffix(output, `-${number}`);
}

/** Lists every file that the whole render writes, with all its parts. */
function filesOf(output: string, { frames, layers }: RenderFlags): string[] {
  const pictures = frames
    ? Array.from({ length: frames }, (_, at) => frameName(output, at + 1, frames))
    : [output];
  return pictures.flatMap((picture) => [
    picture,
    ...imageFiles(picture, layers)
      .slice(1)
      .map(({ path }) => path),
  ]);
}

async function findInput(paths: string[], inputs: Resource[]): Promise<string | undefined> {
  const identities = new Set(await Promise.all(inputs.map(identityOfResource)));
  for (const path of paths) if (identities.has(await identityOf(path))) return path;
  return undefined;
}

export async function refuseInputs(output: string, flags: RenderFlags, inputs: Resource[]): Promise<void> {
  const input = await findInput(filesOf(output, flags), inputs);
  if (input !== undefined) throw usageError(`cannot write "${input}": it is an input of this command`);
}

async function isFreeOrSigned(path: string): Promise<boolean> {
  const bytes = await readFile(path).catch(() => undefined);
  return bytes ? bytes.includes(`tEXtSoftware\0${SIGNATURE.Software}`) : !existsSync(path);
}

/** Returns the name of a scene's file without its folders and extensions, in characters that any system allows. */
function stemOf(location: string): string {
  const url = /^(https?|file|data|blob):/i.test(location) ? new URL(location) : undefined;
  const path = url ? (url.protocol === 'data:' ? '' : percentDecoded(url.pathname)) : location;
  const stem = baseName(path)
    .replace(KNOWN_ENDINGS, '')
    .replace(/[\p{Cc}<>:"|?*%#]/gu, '_')
    .replace(/^[.-]+/, '');
  return Array.from(stem).slice(0, MAX_STEM_LENGTH).join('') || 'picture';
}

/**
 * Names a PNG in the working directory after the scene. If that would replace an input, or any file that the command has
 * not named itself, it takes another name.
 */
export async function chooseOutput(
  location: string,
  flags: RenderFlags,
  inputs: Resource[],
): Promise<string> {
  const isUsable = async (output: string) => {
    const paths = filesOf(output, flags);
    for (const path of paths) if (!(await isFreeOrSigned(path))) return false;
    return (await findInput(paths, inputs)) === undefined;
  };
  const first = `${stemOf(location)}.png`;
  let output = first;
  for (let attempt = 1; !(await isUsable(output)); attempt++)
    output = withSuffix(first, attempt === 1 ? '-render' : `-render${attempt}`);
  if (output !== first)
    logStatus(`The name ${first} is taken by another file, so ${output} is used instead.`);
  return output;
}
