import { formatProblem } from '../../core/errors.js';
import { formatCount, quote } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import { progressRange, type Coroutine } from '../../core/task.js';
import { fileError } from '../file-errors.js';
import { Scanner } from '../scanner.js';
import { decodeText, utf16Encoding } from '../text.js';
import { weld } from './normals.js';
import type { NamedParts, Polygons } from './polygons.js';

const [HEADER_BYTES, FACET_BYTES] = [84, 50];

/**
 * Parses an STL file, in text or in binary. Its normals are ignored: they are often zero, and never smooth.
 */
export function* parseStl(bytes: Uint8Array, file: string): Coroutine<Polygons> {
  const warnings: string[] = [];
  const parts: NamedParts = { names: [], partOfFace: [] };
  const positions = yield* isText(bytes)
    ? readText(decodeText(bytes, file), file, parts)
    : readBinary(bytes, file, warnings);
  if (positions.length === 0) throw fileError(file, 'the file has no surfaces: expected facets');
  return {
    positions,
    corners: yield* progressRange(1, 1, weld(positions)),
    faceSizes: new Uint8Array(positions.length / 9).fill(3),
    parts,
    warnings,
  };
}

const dataOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/**
 * Tells text from binary. The word "solid" is no proof, since a binary header may begin with it too. But a
 * binary file's facet count contains a zero byte, unless the file is over the limit on file size.
 */
function isText(bytes: Uint8Array): boolean {
  if (
    bytes.length >= HEADER_BYTES &&
    bytes.length === HEADER_BYTES + FACET_BYTES * dataOf(bytes).getUint32(80, true)
  )
    return false;
  const utf16 = utf16Encoding(bytes);
  return utf16
    ? /^\s*solid/i.test(new TextDecoder(utf16).decode(bytes.subarray(0, 80)))
    : !bytes.subarray(0, HEADER_BYTES).includes(0);
}

function* readBinary(bytes: Uint8Array, file: string, warnings: string[]): Coroutine<Float32Array> {
  if (bytes.length < HEADER_BYTES) throw fileError(file, 'the file is cut short within its header');
  const view = dataOf(bytes);
  const [count, capacity] = [
    view.getUint32(80, true),
    Math.floor((bytes.length - HEADER_BYTES) / FACET_BYTES),
  ];
  const counts = `the header declares ${formatCount(count)} facets, but the file has room for ${formatCount(capacity)}`;
  if (count > capacity) throw fileError(file, `${counts}; it may be cut short`);
  if (count < capacity) warnings.push(formatProblem({ file, message: `${counts}; the rest is left out` }));
  const positions = new Float32Array(9 * count);
  for (let facet = 0; facet < count; facet++) {
    for (let part = 0; part < 9; part++) {
      const value = (positions[9 * facet + part] = view.getFloat32(
        HEADER_BYTES + FACET_BYTES * facet + 12 + 4 * part,
        true,
      ));
      if (!(Math.abs(value) <= LIMITS.coordinate))
        throw fileError(file, `facet ${facet + 1}: expected a finite coordinate, found ${value}`);
    }
    if (facet % 16_384 === 0) yield facet / count;
  }
  return positions;
}

function* readText(text: string, file: string, parts: NamedParts): Coroutine<number[]> {
  const scanner: Scanner = new Scanner(text, file, false);
  const positions: number[] = [];
  const expect = (...keywords: string[]) => {
    const word = scanner.word();
    if (!keywords.includes(word.toLowerCase())) scanner.unexpected(keywords.map(quote).join(' or '), word);
    return word.toLowerCase();
  };
  while (scanner.peek()) {
    expect('solid');
    const part = parts.names.push(scanner.restOfLine()) - 1;
    while (expect('facet', 'endsolid') === 'facet') {
      parts.partOfFace.push(part);
      if (expect('normal', 'outer') === 'normal') {
        for (let axis = 0; axis < 3; axis++) scanner.word();
        expect('outer');
      }
      expect('loop');
      for (let corner = 0; corner < 3; corner++) {
        expect('vertex');
        positions.push(...scanner.vector('a vertex'));
      }
      expect('endloop');
      expect('endfacet');
      if (positions.length % (9 * 1024) === 0) yield scanner.fraction;
    }
    scanner.restOfLine();
  }
  return positions;
}
