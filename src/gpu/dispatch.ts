// The WGSL functions that call a primitive's own, by its kind. Each knows just the kinds that the scene has.
import { INSTANCE_KIND, KINDS, TRACEABLES } from '../shapes/registry.js';
import { generated, type Source } from './source.js';

export const kindsIn = (bits: number): number[] => [...KINDS.keys()].filter((kind) => (bits >> kind) & 1);

/** The last kind is the default, so a scene of one kind has no branch at all. */
function byKind(kinds: number[], statement: (kind: number) => string): string[] {
  if (kinds.length <= 1) return kinds.map((kind) => `  ${statement(kind)}`);
  const cases = kinds.map(
    (kind) => `    ${kind === kinds.at(-1) ? 'default' : `case ${kind}u`}: { ${statement(kind)} }`,
  );
  return ['  switch (reference & KIND_MASK) {', ...cases, '  }'];
}

/** A function of `at`, `reference` and `more`. For a kind that has no `call` it returns `initial`. */
function chooser(
  name: string,
  more: string,
  type: string,
  initial: string,
  kinds: number[],
  call: (kind: number) => string | false | undefined,
): Source {
  const statement = (kind: number) => {
    const text = call(kind);
    return text ? `result = ${text};` : '';
  };
  return generated(name, [
    `fn ${name}(at: u32, reference: u32${more}) -> ${type} {`,
    `  var result = ${type}(${initial});`,
    ...byKind(kinds, statement),
    '  return result;',
    '}',
  ]);
}

export const filterFunction = (bits: number): Source =>
  chooser(
    'primitiveMayHit',
    '',
    'bool',
    'true',
    kindsIn(bits),
    (kind) => TRACEABLES[kind].hasFilter && `${KINDS[kind].name}MayHit(at)`,
  );

export const surfaceFunction = (kinds: number[]): Source =>
  chooser(
    'shapeSurface',
    ', local: vec3f',
    'SurfacePoint',
    '',
    kinds,
    (kind) => `${KINDS[kind].name}Surface(at, local)`,
  );

export const gradientsFunction = (kinds: number[]): Source =>
  chooser(
    'shapeUvGradients',
    ', local: vec3f',
    'mat2x3f',
    '',
    kinds,
    (kind) => `${KINDS[kind].name}UvGradients(at, local)`,
  );

export const passageFunction = (bits: number): Source =>
  chooser(
    'operandPassage',
    ', local: LocalRay, after: f32, limit: f32',
    'Passage',
    '',
    kindsIn(bits),
    (kind) => `${KINDS[kind].name}Passage(at, local, after, limit)`,
  );

export const containsFunction = (name: string, bits: number): Source =>
  chooser(name, '', 'bool', '', kindsIn(bits), (kind) => {
    const shape = TRACEABLES[kind];
    if (kind === INSTANCE_KIND || 'contains' in shape) return `${shape.name}Contains(at)`;
    return shape.volume && `${shape.name}Passage(at, rayInLocalSpace(at), 0.0, 0.0).inside`;
  });

export function intersectFunction(name: string, bits: number): Source {
  const statement = (kind: number) =>
    `${KINDS[kind].name}Intersect(at, reference${kind === INSTANCE_KIND ? ', anyHit' : ''});`;
  return generated(name, [
    `fn ${name}(at: u32, reference: u32, anyHit: bool) {`,
    ...byKind(kindsIn(bits), statement),
    '}',
  ]);
}
