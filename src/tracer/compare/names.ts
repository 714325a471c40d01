// Reads the names of structures as reports and the viewer print them, such as `plain grid` or `kd-tree leafSize=2`.
import { isRecord } from '../../core/validation.js';
import { ACCELERATOR_NAMES, type AcceleratorName } from '../../geometry/accel/registry.js';

export interface NamedStructure {
  accelerator: AcceleratorName;
  build: Record<string, unknown>;
  /** The name as a report prints it. */
  label: string;
}

export const PLAIN_GRID = 'plain grid';

/** The keys have no capitals, spaces or punctuation, which a name may have anywhere. */
const SPELLINGS = new Map<string, AcceleratorName>([
  ...ACCELERATOR_NAMES.map((name) => [name, name] as const),
  ['plaingrid', 'grid'],
  ['twolevelgrid', 'grid'],
  ['fourwidebvh', 'bvh4'],
  ['bruteforce', 'none'],
  ['nonebruteforce', 'none'],
]);

function parseSetting(text: string): unknown {
  try {
    return JSON.parse(/^\d+,/.test(text) ? `[${text}]` : text);
  } catch {
    return text;
  }
}

/** Returns undefined if the text names no structure. */
export function structureNamed(text: string): NamedStructure | undefined {
  const words = text.replace(/( \((cut off|\d+)\))+$/, '').split(/\s+/);
  const settings = words.filter((word) => word.includes('='));
  const spelling = words
    .filter((word) => !word.includes('='))
    .join('')
    .toLowerCase()
    .replace(/[-_()]/g, '');
  const accelerator = SPELLINGS.get(spelling);
  if (!accelerator) return undefined;
  const isPlain = spelling === 'plaingrid';
  const build = settings.map((word): [string, unknown] => [
    word.slice(0, word.indexOf('=')),
    parseSetting(word.slice(word.indexOf('=') + 1)),
  ]);
  return {
    accelerator,
    build: { ...(isPlain && { levels: 1 }), ...Object.fromEntries(build) },
    label: [isPlain ? PLAIN_GRID : accelerator, ...settings].join(' '),
  };
}

/** Names a structure with the parameters that were set for it. `structureNamed` reads the result. */
export const labelFor = (name: string, build: object): string =>
  [name, ...Object.entries(build).map(([key, value]) => `${key}=${String(value)}`)].join(' ');

/** Turns an item of `accelerators` into the form that the schema knows. Anything else is left for the schema to refuse. */
export function withKnownName(item: unknown): unknown {
  if (typeof item === 'string') return structureNamed(item) ?? item;
  if (!isRecord(item) || typeof item.accelerator !== 'string') return item;
  const { accelerator, build = {}, label } = item;
  const named = structureNamed(accelerator);
  if (!named || !isRecord(build)) return item;
  return {
    ...item,
    accelerator: named.accelerator,
    build: { ...named.build, ...build },
    label: label ?? labelFor(named.label, build),
  };
}
