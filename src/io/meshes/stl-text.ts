// Reads the facets of a text STL file. Exporters disagree on how its keywords are spelt, and on which may be left out.
import { quote } from '../../core/format.js';
import type { Coroutine } from '../../core/task.js';
import type { Repairs } from '../repairs.js';
import { Scanner } from '../scanner.js';
import type { NamedParts } from './polygons.js';
import { REMEDIES } from './unsound.js';

export interface Facets {
  /** The corners of each facet in turn. */
  positions: Float32Array | number[];
  /** A facet that is left out has no corners. */
  faceSizes: ArrayLike<number>;
  parts?: NamedParts;
}

const KEYWORDS = new Set('solid facet normal outer loop vertex endloop endfacet endsolid'.split(' '));
/** Other spellings, without their hyphens and underscores. */
const SPELLINGS = new Map(
  Object.entries({ facetnormal: 'facet', outerloop: 'loop', endouterloop: 'endloop', endouter: 'endloop' }),
);

/** Reads a keyword, and returns its standard spelling. An unknown word is returned as it is. */
function readKeyword(scanner: Scanner, repairs: Repairs): string {
  let written = scanner.word();
  const [start, lowerCase] = [scanner.wordStart, written.toLowerCase()];
  if (KEYWORDS.has(lowerCase)) return lowerCase;
  if (lowerCase === 'end') written = `${written} ${scanner.word() || (scanner.peek() ? '' : 'solid')}`;
  const joined = written.toLowerCase().replace(/[-_ ]/g, '');
  // Some programs write a solid's name with no space before it.
  const keyword = KEYWORDS.has(joined) ? joined : (SPELLINGS.get(joined) ?? /^(end)?solid/.exec(joined)?.[0]);
  if (!keyword) return written;
  repairs.note('it is read as the standard keyword', () =>
    scanner.problem(`expected ${quote(keyword)}, found ${quote(written)}`, start),
  );
  return keyword;
}

export function* readTextFacets(text: string, repairs: Repairs): Coroutine<Facets> {
  const scanner: Scanner = new Scanner(text, repairs.file, false);
  const [positions, faceSizes] = [new Array<number>(), new Array<number>()];
  const parts: NamedParts = { names: [], partOfFace: [] };
  /** Where the open facet starts, in the text and in `positions`. */
  let facet: { offset: number; first: number; isSound: boolean } | undefined;
  let isInSolid = false;

  const missing = (keyword: string) =>
    repairs.note(`the file is read as if ${quote(keyword)} were there`, () =>
      scanner.problem(`expected ${quote(keyword)}`),
    );
  const closeFacet = () => {
    if (!facet) return;
    const { offset, first, isSound } = facet;
    const size = (positions.length - first) / 3;
    if (size < 3)
      repairs.note(REMEDIES.corners, () =>
        scanner.problem(`expected a facet of 3 vertices, found ${size}`, offset),
      );
    if (size < 3 || !isSound) positions.length = first;
    faceSizes.push((positions.length - first) / 3);
    parts.partOfFace.push(parts.names.length - 1);
    facet = undefined;
  };

  for (let count = 1, keyword; (keyword = readKeyword(scanner, repairs)); count++) {
    if (keyword === 'vertex' && facet) {
      for (let axis = 0; axis < 3; axis++) {
        const value = scanner.numberOrNaN('a vertex');
        positions.push(value);
        if (!Number.isNaN(value)) continue;
        facet.isSound = false;
        repairs.note(REMEDIES.positions, () => scanner.notFinite('a vertex'));
      }
    } else if (keyword === 'facet' || (keyword === 'normal' && facet)) {
      if (keyword === 'facet') {
        if (facet) missing('endfacet');
        closeFacet();
        if (!isInSolid) missing('solid');
        if (!isInSolid) parts.names.push('');
        isInSolid = true;
        facet = { offset: scanner.wordStart, first: positions.length, isSound: true };
      }
      // The normal is not used, so its numbers may be anything, or missing.
      for (let axis = 0; axis < 3 && !/^(normal|outer|loop|vertex|end|$)/i.test(scanner.peek()); axis++)
        scanner.word();
    } else if (keyword === 'endfacet' && facet) closeFacet();
    else if (keyword === 'solid' || keyword === 'endsolid') {
      if (facet) missing('endfacet');
      closeFacet();
      isInSolid = keyword === 'solid';
      const name = scanner.restOfLine();
      if (isInSolid) parts.names.push(name);
    } else if (/^colou?r$/i.test(keyword)) {
      repairs.note('colours are skipped', () => scanner.problem(`${quote(keyword)} is not part of STL`));
      scanner.restOfLine();
    } else if (facet) {
      if (!['outer', 'loop', 'endloop'].includes(keyword))
        scanner.unexpected('"vertex" or "endfacet"', keyword);
    } else if (isInSolid || faceSizes.length === 0 || KEYWORDS.has(keyword)) {
      scanner.unexpected(isInSolid ? '"facet" or "endsolid"' : '"solid"', keyword);
    } else {
      repairs.note('the line is skipped', () => scanner.problem(`found ${quote(keyword)} after "endsolid"`));
      scanner.restOfLine();
    }
    if (count % 8192 === 0) yield scanner.fraction;
  }
  if (facet) scanner.unexpected('"vertex" or "endfacet"', '');
  if (isInSolid)
    repairs.note('it may be cut short', () => scanner.problem('the file ends without "endsolid"'));
  return { positions, faceSizes, parts };
}
