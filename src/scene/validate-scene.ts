// Validates a scene: first with the schema, and then for what a schema cannot express, such as names, cycles and limits.
import { problemError, PROBLEMS_SHOWN, type Problem } from '../core/errors.js';
import { formatCount, quote } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { isRecord, unknownWord, validate, type Finding, type Path } from '../core/validation.js';
import { forEachObject, type Refuse, type Roots } from './for-each-object.js';
import { SCENE_VERSION, sceneSchema } from './schema.js';
import type { SceneData, SceneObject } from './types/validated.js';

/** Turns a finding into a problem by adding its file, line and column, where these are known. */
export type Locator = (finding: Finding) => Problem;

const TOO_DEEP = `groups and instances nest deeper than the limit of ${LIMITS.nesting}`;
const TOO_MANY = `the scene has more than the limit of ${formatCount(LIMITS.objects)} objects`;

/** Returns the scene with its defaults filled in, or throws a `CellwalkError` that lists its problems. */
export function validateScene(input: unknown, locate: Locator): SceneData {
  if (isRecord(input)) checkRawInput(input, locate);
  const result = validate(sceneSchema, input);
  if (result.findings) throw problemError(result.findings.map(locate));
  checkObjects(result.value, result.value, locate);
  return result.value;
}

/** Checks objects that have passed the schema against the materials and definitions of `scene`. */
export function checkObjects(scene: SceneData, roots: Roots, locate: Locator): void {
  const findings = unknownNames(scene, roots);
  if (findings.length > 0) throw problemError(findings.map(locate));
  checkExpansion(scene, roots, refuserOf(locate));
}

export const refuserOf =
  (locate: Locator): Refuse =>
  (path, message, code) => {
    throw problemError([locate({ path, message })], code);
  };

/** Checks the version, and that the raw input is small, shallow and acyclic enough for the schema to recurse into. */
export function checkRawInput(
  { version, objects, definitions }: Record<string, unknown>,
  locate: Locator,
): void {
  const refuse = refuserOf(locate);
  if (typeof version === 'number' && version > SCENE_VERSION) {
    refuse(
      ['version'],
      `this scene is of version ${version}, and this cellwalk reads up to ${SCENE_VERSION}: upgrade cellwalk`,
    );
  }
  const ancestors = new Set<unknown>();
  let count = 0;
  const descend = (object: unknown, path: (string | number)[]): void => {
    if (++count > LIMITS.objects) refuse(['objects'], TOO_MANY, 'limit-exceeded');
    if (!isRecord(object) || !Array.isArray(object.children)) return;
    if (ancestors.has(object)) refuse(path, 'cyclic group: it contains itself');
    if (ancestors.size >= LIMITS.nesting) refuse(path.slice(0, 2), TOO_DEEP, 'limit-exceeded');
    ancestors.add(object);
    object.children.forEach((child, index) => descend(child, [...path, 'children', index]));
    ancestors.delete(object);
  };
  if (Array.isArray(objects)) objects.forEach((object, index) => descend(object, ['objects', index]));
  if (isRecord(definitions))
    for (const [name, object] of Object.entries(definitions)) descend(object, ['definitions', name]);
}

/** Finds the references to materials and definitions that do not exist. */
function unknownNames(scene: SceneData, roots: Roots): Finding[] {
  const findings: Finding[] = [];
  forEachObject(roots, (object, path) => {
    const expectKey = (key: string, kind: string, name: unknown, table: object) => {
      if (typeof name !== 'string' || Object.hasOwn(table, name)) return;
      // A suggestion compares the name with all others, so only the findings that a message shows get one.
      const message =
        findings.length < PROBLEMS_SHOWN
          ? unknownWord(kind, name, Object.keys(table))
          : `unknown ${kind} ${quote(name)}`;
      findings.push({ path: [...path, key], message });
    };
    expectKey('material', 'material', object.material, scene.materials);
    if (object.type === 'instance') expectKey('of', 'definition', object.of, scene.definitions);
  });
  return findings;
}

/**
 * Refuses cyclic definitions, and scenes that would be too large or too deep with their instances expanded. Each
 * definition is measured once, so the scene is never actually expanded.
 */
function checkExpansion(scene: SceneData, roots: Roots, refuse: Refuse): void {
  interface Size {
    objects: number;
    depth: number;
  }
  const sizes = new Map<string, Size>();
  /** The definitions being measured, outermost first. */
  const stack: string[] = [];

  const sizeOfDefinition = (name: string, usedAt: Path): Size => {
    if (stack.includes(name)) {
      refuse(
        usedAt,
        `cyclic definition: ${[...stack.slice(stack.indexOf(name)), name].map(quote).join(' → ')}`,
      );
    }
    if (stack.length > LIMITS.nesting) refuse(usedAt, TOO_DEEP, 'limit-exceeded');
    stack.push(name);
    const size = sizes.get(name) ?? sizeOf(scene.definitions[name], ['definitions', name]);
    stack.pop();
    sizes.set(name, size);
    return size;
  };
  const sizeOf = (object: SceneObject, path: Path): Size => {
    let inner: Size[];
    if (object.type === 'instance') inner = [sizeOfDefinition(object.of, [...path, 'of'])];
    else if ('children' in object)
      inner = object.children.map((child, index) => sizeOf(child, [...path, 'children', index]));
    else if (object.type === 'generator' && stack.length === 0) return { objects: object.count, depth: 0 };
    // The shapes of a definition are stored once, however many instances it has.
    else return { objects: stack.length > 0 ? 0 : 1, depth: 0 };
    const depth = 1 + inner.reduce((deepest, size) => Math.max(deepest, size.depth), 0);
    if (depth > LIMITS.nesting) refuse(path.slice(0, 2), TOO_DEEP, 'limit-exceeded');
    return { objects: inner.reduce((sum, size) => sum + size.objects, 1), depth };
  };

  for (const name of Object.keys(roots.definitions)) sizeOfDefinition(name, ['definitions', name]);
  const total = roots.objects.reduce(
    (sum, object, index) => sum + sizeOf(object, ['objects', index]).objects,
    0,
  );
  if (total > LIMITS.objects) refuse(['objects'], TOO_MANY, 'limit-exceeded');
}
