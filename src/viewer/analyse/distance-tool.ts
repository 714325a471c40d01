// Measures between two points that are clicked in the picture.
import { formatNumber, formatVector } from '../../core/figures.js';
import { absolute, cross, dot, length, readVec3, subtract, type Vec3 } from '../../core/math/vec3.js';
import { button, facts, note, type Tool, type ToolContext } from './tool.js';

interface Pick {
  position: Vec3;
  normal: Vec3;
  part: number;
}

const DIGITS = 5;
/** Normals are f32, so those of parallel faces can differ by about this angle in radians. */
const PARALLEL = 1e-5;

function figuresBetween(a: Pick, b: Pick): Record<string, string> {
  const offset = subtract(b.position, a.position);
  const angle = Math.atan2(length(cross(a.normal, b.normal)), Math.abs(dot(a.normal, b.normal)));
  // Beside the whole distance, rounding noise becomes 0.
  const [across] = JSON.parse(
    formatVector([Math.abs(dot(offset, a.normal)), length(offset)], DIGITS),
  ) as number[];
  return {
    Distance: formatNumber(length(offset), DIGITS),
    'Along x, y and z': formatVector(absolute(offset), DIGITS),
    ...(angle < PARALLEL
      ? { 'Between the parallel faces': String(across) }
      : { 'Angle between the surfaces': `${formatNumber((180 * angle) / Math.PI, 4)}°` }),
  };
}

export function distanceTool({ subject, overlay, results }: ToolContext): Tool {
  let picks: Pick[] = [];

  function show(missed = false): void {
    const [a, b] = [picks.at(0), picks.at(1)];
    const figures = a && b && figuresBetween(a, b);
    const labels = ['A', 'B'];
    overlay.show({
      points: picks.map(({ position }, index) => ({ at: position, label: labels[index] })),
      line: a && b && figures && { from: a.position, to: b.position, label: figures.Distance },
    });
    const places = picks.map(({ position, part }, index) =>
      note(`${labels[index]} is at ${formatVector(position, 7)}, on ${subject.namesOf('part')[part]}.`),
    );
    const next = ['Click the first point.', 'Click the second point.', 'Click to start again.'][picks.length];
    const clear = () => {
      picks = [];
      show();
    };
    results.replaceChildren(
      ...(figures ? [facts(figures)] : []),
      ...places,
      note(missed && 'There is no surface there. ', next),
      ...(a ? [button('Clear', clear)] : []),
    );
  }

  return {
    show: () => show(),
    async click(ray, options) {
      const hit = await subject.tracer.intersect(ray, { fields: ['position', 'normal', 'part'], ...options });
      if (options.signal?.aborted) return;
      const [part] = hit.part;
      const pick = { position: readVec3(hit.position, 0), normal: readVec3(hit.normal, 0), part };
      if (part >= 0) picks = picks.length === 1 ? [...picks, pick] : [pick];
      show(part < 0);
    },
  };
}
