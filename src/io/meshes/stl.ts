import { formatCount } from '../../core/format.js';
import { progressRange, type Coroutine } from '../../core/task.js';
import { fileError } from '../file-errors.js';
import type { Repairs } from '../repairs.js';
import { decodeText, utf16Encoding } from '../text.js';
import { weld } from './normals.js';
import type { Polygons } from './polygons.js';
import { readTextFacets, type Facets } from './stl-text.js';
import { isSound, REMEDIES } from './unsound.js';

const [HEADER_BYTES, FACET_BYTES] = [84, 50];

/**
 * Parses an STL file, in text or in binary. Its normals are ignored: they are often zero, and never smooth.
 */
export function* parseStl(bytes: Uint8Array, repairs: Repairs): Coroutine<Polygons> {
  const facets = yield* isText(bytes)
    ? readTextFacets(decodeText(bytes, repairs.file), repairs)
    : readBinary(bytes, repairs);
  if (facets.positions.length === 0) throw repairs.noSurfaces('expected facets');
  return { ...facets, corners: yield* progressRange(1, 1, weld(facets.positions)) };
}

const dataOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/**
 * Tells text from binary. The word "solid" is no proof, since a binary header may begin with it too. But a
 * binary file's facet count contains a zero byte, and if the count is wrong, its first facet nearly always does.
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
    : !bytes.subarray(0, HEADER_BYTES + FACET_BYTES).includes(0);
}

/** Returns one of a facet's twelve numbers: first its normal, and then its corners. */
const numberAt = (view: DataView, facet: number, part: number) =>
  view.getFloat32(HEADER_BYTES + FACET_BYTES * facet + 4 * part, true);

/** Tells facets from padding and other data: most have a normal of length 0, 1 or NaN, and corners that differ. */
function areFacets(view: DataView, first: number, end: number): boolean {
  const sampled = Math.min(end - first, 64);
  let likely = 0;
  for (let facet = first; facet < first + sampled; facet++) {
    const numbers = Array.from({ length: 12 }, (_, part) => numberAt(view, facet, part));
    const length = Math.hypot(...numbers.slice(0, 3));
    const isNormal = length === 0 || Number.isNaN(length) || Math.abs(length - 1) < 0.01;
    if (isNormal && new Set(numbers.slice(3)).size > 1) likely++;
  }
  return 2 * likely > sampled;
}

/** Returns the number of facets to read. A program that streams its output often leaves the header's count wrong. */
function facetCount(view: DataView, repairs: Repairs): number {
  const [declared, room] = [view.getUint32(80, true), (view.byteLength - HEADER_BYTES) / FACET_BYTES];
  const capacity = Math.floor(room);
  if (declared === capacity) return declared;
  const counts = `the header declares ${formatCount(declared)} facets, but the file has room for ${formatCount(capacity)}`;
  const isCountWrong =
    declared < capacity
      ? (declared === 0 && room === capacity) || areFacets(view, declared, capacity)
      : room === capacity && areFacets(view, 0, capacity);
  if (!isCountWrong && declared > capacity) throw fileError(repairs.file, `${counts}; it may be cut short`);
  const remedy = isCountWrong
    ? `the count is ignored${declared > capacity ? ', though the file may be cut short' : ''}`
    : 'the rest is left out';
  repairs.note(remedy, () => counts);
  return isCountWrong ? capacity : declared;
}

function* readBinary(bytes: Uint8Array, repairs: Repairs): Coroutine<Facets> {
  if (bytes.length < HEADER_BYTES) throw fileError(repairs.file, 'the file is cut short within its header');
  const view = dataOf(bytes);
  const count = facetCount(view, repairs);
  const [positions, faceSizes] = [new Float32Array(9 * count), new Uint8Array(count).fill(3)];
  let length = 0;
  const skip = (facet: number, value: number) => {
    faceSizes[facet] = 0;
    repairs.note(
      REMEDIES.positions,
      () => `facet ${facet + 1}: expected a finite coordinate, found ${value}`,
    );
  };
  for (let facet = 0; facet < count; facet++) {
    for (let part = 0; part < 9; part++) {
      const value = (positions[length + part] = numberAt(view, facet, 3 + part));
      if (!isSound(value)) skip(facet, value);
    }
    length += 3 * faceSizes[facet];
    if (facet % 16_384 === 0) yield facet / count;
  }
  return { positions: positions.subarray(0, length), faceSizes };
}
