// WGSL as a list of lines that remember where they came from, so that an error can point there.
import { wgsl } from 'wgsl-preprocessor/wgsl-preprocessor.js';
import { CellwalkError } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';

interface SourceLine {
  text: string;
  file: string;
  line: number;
}

export type Source = readonly SourceLine[];

/** What `${name}` stands for in a shader file. Users' text is never among these. */
export type Switches = Readonly<Partial<Record<string, string | number | boolean>>>;

/** What plain queries need. The other files are added by the code that loads on demand with them. */
const FILES: Partial<Record<string, string>> = import.meta.glob<string>(
  [
    '../../shaders/{accel,kernels,shapes}/*.wgsl',
    '!**/{render,detail,wavelets,contains,triangle-above}.wgsl',
    '!**/shapes/{cone,ellipsoid,quadric,torus,compound,implicit,blob,field,formula,jet}.wgsl',
  ],
  { query: '?raw', import: 'default', eager: true },
);

export function addShaderFiles(files: Record<string, string>): void {
  Object.assign(FILES, files);
}

const loadCurvedShaders = onDemand(() => import('./curved-shaders.js'));

export async function loadShapeShaders(names: string[]): Promise<void> {
  if (names.some((name) => FILES[`../../shaders/shapes/${name}.wgsl`] === undefined))
    addShaderFiles((await loadCurvedShaders()).default);
}

/** `name` is a path within shaders/, without its ending. */
export function shaderFile(name: string, switches: Switches): Source {
  const file = `shaders/${name}.wgsl`;
  const text = FILES[`../../${file}`];
  if (text === undefined) throw new CellwalkError('shader-error', `${file} does not exist.`);
  return preprocess(text, file, switches);
}

function preprocess(text: string, file: string, switches: Switches): Source {
  // Each line carries its number through the preprocessor.
  const numbered = text
    .split(/\r?\n/)
    .map((line, index) => (line.startsWith('#') ? line : `${index + 1}|${line}`));
  const pieces = numbered.join('\n').split(/\$\{(\w+)\}/);
  const values = pieces
    .filter((_, index) => index % 2 === 1)
    .map((name) => {
      if (switches[name] === undefined)
        throw new CellwalkError('shader-error', `${file} uses the unknown switch "${name}".`);
      return switches[name];
    });
  const strings = pieces.filter((_, index) => index % 2 === 0);
  return wgsl(strings, ...values)
    .split('\n')
    .filter(Boolean)
    .map((line) => ({ file, line: parseInt(line), text: line.slice(line.indexOf('|') + 1) }));
}

export function generated(what: string, lines: string[]): Source {
  return lines.map((text, index) => ({ text, file: `generated ${what}`, line: index + 1 }));
}

const DECLARATION = /^(?:@.*?\) )*(?:fn|struct|const|var<[^>]*>) (\w+)/;

/** Renames everything that `source` declares at module scope. */
export function renamed(source: Source, rename: (name: string) => string): Source {
  const declared = new Set(source.map(({ text }) => DECLARATION.exec(text)?.[1]));
  const inCode = (code: string) =>
    code.replace(/\b[A-Za-z]\w*/g, (word) => (declared.has(word) ? rename(word) : word));
  return source
    .map((line) => ({ ...line, text: inCode(line.text.split('//')[0]) }))
    .filter(({ text }) => text.trim() !== '');
}

export const codeOf = (source: Source): string => source.map(({ text }) => text).join('\n');
