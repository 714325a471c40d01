import { unknownWord } from '../../core/validation.js';
import { Scanner } from '../scanner.js';

/** The size in bytes of each PLY type. */
export const PLY_TYPES = {
  int8: 1,
  uint8: 1,
  int16: 2,
  uint16: 2,
  int32: 4,
  uint32: 4,
  float32: 4,
  float64: 8,
} as const;
export type PlyType = keyof typeof PLY_TYPES;

/** The original names of the types, in the order of `PLY_TYPES`. */
const OLD_NAMES = ['char', 'uchar', 'short', 'ushort', 'int', 'uint', 'float', 'double'];
const FORMATS = ['ascii', 'binary_little_endian', 'binary_big_endian'];

export interface PlyProperty {
  name: string;
  type: PlyType;
  /** The type of the list's length, if the property is a list. */
  countType?: PlyType;
}

interface PlyElement {
  name: string;
  count: number;
  properties: PlyProperty[];
}

export interface PlyHeader {
  format: string;
  elements: PlyElement[];
  /** The paths from the "comment TextureFile" lines. */
  textures: string[];
}

/** Reads the header, and leaves the scanner just after "end_header". */
export function readPlyHeader(scanner: Scanner): PlyHeader {
  const header: PlyHeader = { format: '', elements: [], textures: [] };
  const typeOf = (word: string) => {
    const names = Object.keys(PLY_TYPES) as PlyType[];
    return (
      names.find((name, index) => word === name || word === OLD_NAMES[index]) ??
      scanner.fail(unknownWord('type', word, [...OLD_NAMES, ...names]))
    );
  };
  const magic = scanner.keyword();
  if (magic.toLowerCase() !== 'ply') scanner.unexpected('"ply"', magic);
  for (let keyword = scanner.keyword(); keyword !== 'end_header'; keyword = scanner.keyword()) {
    if (keyword === 'format') {
      header.format = scanner.word();
      if (!FORMATS.includes(header.format)) scanner.fail(unknownWord('format', header.format, FORMATS));
    } else if (keyword === 'element') {
      const [name, count] = [scanner.word(), scanner.number('the count')];
      if (!Number.isInteger(count) || count < 0) scanner.fail(`expected a count, found ${count}`);
      header.elements.push({ name, count, properties: [] });
    } else if (keyword === 'property') {
      const { properties } =
        header.elements.at(-1) ?? scanner.fail('expected an element before its properties');
      const first = scanner.word();
      const [countType, type] =
        first === 'list' ? [typeOf(scanner.word()), typeOf(scanner.word())] : [undefined, typeOf(first)];
      properties.push({ name: scanner.word().toLowerCase(), type, countType });
    } else if (keyword === 'comment' && scanner.peek().toLowerCase() === 'texturefile') {
      scanner.word();
      header.textures.push(scanner.restOfLine());
    } else if (
      !/^[a-z]/i.test(keyword) ||
      (header.elements.length > 0 && !['comment', 'obj_info'].includes(keyword))
    ) {
      // Before the elements, some programs write comments with no keyword.
      scanner.unexpected('a header line such as "property" or "end_header"', keyword);
    }
    scanner.restOfLine();
  }
  if (!header.format) scanner.fail('expected a "format" line before "end_header"');
  return header;
}
