// Parses the texture statements of an MTL file, such as `map_Kd -s 2 2 wood.png`.
import { clamp } from '../../core/math/scalar.js';

/** The maximum number of arguments of each option. */
const OPTIONS = new Map(
  Object.entries({
    '-o': 3,
    '-s': 3,
    '-t': 3,
    '-mm': 2,
    '-bm': 1,
    '-boost': 1,
    '-blendu': 1,
    '-blendv': 1,
    '-cc': 1,
    '-clamp': 1,
    '-colorspace': 1,
    '-imfchan': 1,
    '-texres': 1,
    '-type': 1,
  }),
);

export interface TextureMap {
  path: string;
  /** The arguments of each option, by its name in lower case and without the dash. */
  options: Map<string, string[]>;
}

/** The options may stand before or after the path, which may contain spaces. */
export function parseTextureMap(line: string): TextureMap {
  const words = line.split(' ');
  const [path, options] = [new Array<string>(), new Map<string, string[]>()];
  for (let at = 0; at < words.length;) {
    const word = words[at++];
    const most = OPTIONS.get(word.toLowerCase());
    // Until the path has begun, the last word is kept for it, even if it looks like a number.
    const end = words.length - +(path.length === 0);
    if (!most || at >= end) {
      if (word || path.length > 0) path.push(word);
      continue;
    }
    const values: string[] = [];
    for (; at < end && values.length < most; at++) {
      if (values.length > 0 && !Number.isFinite(Number(words[at]))) break;
      if (words[at]) values.push(words[at]);
    }
    options.set(word.slice(1).toLowerCase(), values);
  }
  return {
    path: path
      .join(' ')
      .trim()
      .replace(/^"(.*)"$/, '$1'),
    options,
  };
}

/** Returns an argument of an option, or `fallback` if it is missing or no number. */
export function optionOf(map: TextureMap | undefined, name: string, index: number, fallback: number): number {
  const value = Number(map?.options.get(name)?.at(index));
  return Number.isFinite(value) ? clamp(value, -1e9, 1e9) : fallback;
}

/** Returns the fields of a texture that say how its image lies on the surface. */
export function placementOf(map: TextureMap) {
  const pair = (name: string, fallback: number): [number, number] => [
    optionOf(map, name, 0, fallback) || fallback,
    optionOf(map, name, 1, fallback) || fallback,
  ];
  const wrap = map.options.get('clamp')?.at(0) === 'on' ? ('clamp' as const) : ('repeat' as const);
  return { scale: pair('s', 1), offset: pair('o', 0), wrap };
}
