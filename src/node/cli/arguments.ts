// Flags and flag parsers that several commands share.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { CellwalkError } from '../../core/errors.js';
import type { Vec3 } from '../../core/math/vec3.js';
import { listExtensions, MODEL_EXTENSIONS, SCENE_EXTENSIONS } from '../../io/file-names.js';
import { ACCELERATOR_NAMES } from '../../geometry/accel/registry.js';
import { structureNamed } from '../../tracer/compare/names.js';
import { BACKENDS } from '../../tracer/options.js';

export const usageError = (message: string): CellwalkError => new CellwalkError('invalid-option', message);

export const JSON_HELP = 'print only the result, as JSON';
export const BUILD_HELP = 'set a build parameter of the acceleration structure; may be repeated';

export interface BackendFlags {
  backend: (typeof BACKENDS)[number];
  threads?: number;
  json?: boolean;
}

export function withBackendFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--backend <name>', 'where to trace rays; "gpu" uses a software adapter if there is no GPU')
        .choices(BACKENDS)
        .default('auto'),
    )
    .option(
      '--threads <count>',
      'the maximum number of worker threads; 0 runs everything on the main thread',
      numberFlag,
    )
    .option('--json', JSON_HELP);
}

/** Returns the flag --accelerator of a command. It also takes a name as a comparison prints it, with its parameters. */
export function acceleratorOption(commandOf: () => Command, description: string): Option {
  const names = ['auto', ...ACCELERATOR_NAMES];
  return new Option('--accelerator <name>', description).choices(names).argParser((text) => {
    if (text === 'auto') return text;
    const named = structureNamed(text);
    if (!named) throw new InvalidArgumentError(`Allowed choices are ${names.join(', ')}.`);
    const command = commandOf();
    if (Object.keys(named.build).length > 0)
      command.setOptionValue('build', { ...named.build, ...(command.getOptionValue('build') as object) });
    return named.accelerator;
  });
}

const NUMBER = /^([+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|0x[\da-f]+)$/i;

/** Parses a number. The library checks its range later. */
export function numberFlag(text: string): number {
  if (!NUMBER.test(text)) throw new InvalidArgumentError('Expected a number.');
  return Number(text);
}

export function pointFlag(text: string): Vec3 {
  const [x, y, z, ...rest] = text.split(',').map((part) => (NUMBER.test(part.trim()) ? Number(part) : NaN));
  if (rest.length === 0 && [x, y, z].every(Number.isFinite)) return [x, y, z];
  throw new InvalidArgumentError('Expected three numbers with commas between them, such as -2,1.5,4.');
}

export function sizeFlag(text: string): { width: number; height: number } {
  const match = /^(\d+)[x×](\d+)$/i.exec(text);
  if (!match) throw new InvalidArgumentError('Expected a width and a height, such as 800x600.');
  return { width: Number(match[1]), height: Number(match[2]) };
}

/** Parses the text as JSON, such as a number, a boolean or a list. Any other text is returned unchanged. */
export function parseValue(text: string): number | string | boolean {
  try {
    return JSON.parse(text) as number;
  } catch {
    return text;
  }
}

/** Parses one `--build name=value`, and adds it to the earlier ones. */
export function buildFlag(text: string, earlier: object = {}): object {
  const match = /^(\w+)=(.+)$/.exec(text);
  if (!match) throw new InvalidArgumentError('Expected a name and a value, such as leafSize=4.');
  return { ...earlier, [match[1]]: parseValue(match[2]) };
}

export const SCENE_HELP = `a path or URL of a scene or model (${listExtensions([...SCENE_EXTENSIONS, ...MODEL_EXTENSIONS])}), which may be gzipped or in a .zip`;

export function withExamples(command: Command, examples: string[]): Command {
  return command.addHelpText(
    'after',
    ['\nExamples:', ...examples.map((example) => `  cellwalk ${example}`)].join('\n'),
  );
}

/** Returns a parser for a multiple of `step` within an inclusive range. */
export const integerFlag =
  (min: number, max: number, step = 1) =>
  (text: string): number => {
    const value = numberFlag(text);
    if (value >= min && value <= max && value % step === 0) return value;
    throw new InvalidArgumentError(
      `Expected ${step > 1 ? `a multiple of ${step}` : 'a whole number'} from ${min} to ${max}.`,
    );
  };

export function partFlag(text: string): [number, number] {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index >= 1 && index <= count) return [index, count];
  throw new InvalidArgumentError('Expected a part number and the number of parts, such as 1/8 or 8/8.');
}
