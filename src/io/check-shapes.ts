import { formatProblem, problemError } from '../core/errors.js';
import { formatPath, type Finding } from '../core/validation.js';
import { fitsF32 } from '../geometry/formula/implicit.js';
import { ExpressionError } from '../geometry/formula/parse.js';
import { warp } from '../geometry/polygon.js';
import { checkBlob, checkParameterNames } from '../scene/field-rules.js';
import { forEachObject, type Report } from '../scene/for-each-object.js';
import { staleIdsOf } from '../scene/object-schema.js';
import { checkPointsOrLines } from '../scene/points-rules.js';
import type { SceneData } from '../scene/schema.js';
import { checkSpline } from '../scene/spline-rules.js';
import { checkSubdivision } from '../scene/subdivision-rules.js';
import type { ParsedScene } from './parsed-scene.js';

/** A polygon gets a warning if it departs from its plane by more than this fraction of its size. */
const WARP_TOLERANCE = 1e-3;

/**
 * Runs the checks on shapes that the schema leaves out, and adds to the scene's warnings. Its external files must
 * already be loaded.
 */
export function checkShapes(scene: SceneData, { locate, warnings: known }: ParsedScene): void {
  const { errors, warnings } = findingsOf(scene);
  if (errors.length > 0) throw problemError(errors.map(locate));
  // A scene that was loaded before has its warnings already, with their file and line in front.
  const earlier = new Set(known.map((warning) => warning.replace(/^.*?:\d+:\d+: /, '')));
  for (const { path, message } of warnings)
    if (!earlier.has(formatProblem({ path: formatPath(path), message })))
      known.push(formatProblem(locate({ path, message })));
}

function findingsOf(scene: SceneData): { errors: Finding[]; warnings: Finding[] } {
  const errors: Finding[] = [];
  const warnings: Finding[] = [];
  forEachObject(scene, (object, path) => {
    const report: Report = (within, message) => errors.push({ path: [...path, ...within], message });
    if (object.type === 'mesh') {
      for (const key of staleIdsOf(object)) {
        const rate = {
          vertexIds: 'one number per vertex',
          partIds: 'one number per triangle',
          cornerTangents: 'twelve numbers per triangle',
          cornerUvs: 'six numbers per triangle for each set',
        }[key];
        warnings.push({
          path: [...path, key],
          message: `expected ${rate}; the list is left out`,
        });
        object[key] = undefined;
        if (key === 'partIds') object.partNames = undefined;
      }
    } else if (object.type === 'polygon' && warp(object.vertices, object.holes) > WARP_TOLERANCE) {
      warnings.push({
        path,
        message: 'the polygon is not planar; it is traced as triangles through its vertices',
      });
    } else if (object.type === 'implicit' && checkParameterNames(object, report)) {
      const at = [...path, 'expression'];
      try {
        if (!fitsF32(object))
          warnings.push({
            path: at,
            message:
              'its values are too large or too small for 32-bit floats; write it for a shape of about unit size, and scale the shape with a transform',
          });
      } catch (error) {
        if (!(error instanceof ExpressionError)) throw error;
        errors.push({ path: at, message: error.message });
      }
    } else if (object.type === 'patch' || object.type === 'nurbs' || object.type === 'curve') {
      checkSpline(object, report);
    } else if (object.type === 'subdivision') checkSubdivision(object, report);
    else if (object.type === 'points' || object.type === 'lines') checkPointsOrLines(object, report);
    else if (object.type === 'blob') checkBlob(object, report);
  });
  return { errors, warnings };
}
