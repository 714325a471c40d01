import { extname } from 'node:path';
import type { Command } from 'commander';
import { DEFAULT_RESOLUTION } from '../../compile/compound/marching-cubes.js';
import { triangleCount } from '../../compile/geometry.js';
import { trianglesOf, type TessellationOptions } from '../../compile/triangles.js';
import { formatProblem, problemError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import { Task } from '../../core/task.js';
import type { ModelPose } from '../../io/parsed-scene.js';
import { resourceAt } from '../../io/resource.js';
import { prepareOutput } from '../files.js';
import { MESH_ENCODERS } from '../mesh-files.js';
import { integerFlag, JSON_HELP, SCENE_HELP, withExamples } from './arguments.js';
import { readScene, withPoseFlags } from './pose-flags.js';
import { logStatus, printJson, taskOptions, warn } from './terminal.js';

type Flags = TessellationOptions & ModelPose & { output: string; json?: boolean };

const EXTENSIONS = [...MESH_ENCODERS.keys()].join(' or ');

export const withTessellationFlags = (command: Command): Command =>
  command
    .option(
      '--sides <count>',
      'the number of segments around a sphere, cylinder, cone, disk or torus',
      integerFlag(4, 1024, 4),
      48,
    )
    .option(
      '--resolution <count>',
      'the number of marching cubes along a CSG, implicit, blob or quadric solid',
      integerFlag(2, LIMITS.cubes, 1),
      DEFAULT_RESOLUTION,
    );

export function addExport(program: Command): void {
  const command = program
    .command('export')
    .description('export a scene as a triangle mesh')
    .argument('<scene>', SCENE_HELP)
    .requiredOption('-o, --output <file>', `the mesh file to write: ${EXTENSIONS}`);
  withPoseFlags(withTessellationFlags(command)).option('--json', JSON_HELP);
  withExamples(command, ['export flange.json -o flange.obj --sides 96']).action(
    (scene: string, flags: Flags) => run(scene, flags, command),
  );
}

async function run(location: string, flags: Flags, command: Command): Promise<void> {
  const { output } = flags;
  const encode = MESH_ENCODERS.get(extname(output).toLowerCase());
  if (!encode) command.error(`error: cannot write "${output}": expected a name that ends in ${EXTENSIONS}`);
  const write = await prepareOutput(output);
  const scene = await readScene(resourceAt(location), flags);
  const { meshes, ...notes } = await new Task('build', taskOptions).run(trianglesOf(scene, flags));
  const [leftOut, approximated] = [notes.leftOut, notes.approximated].map((list) => [
    ...new Set(list.map(formatProblem)),
  ]);
  warn([...scene.warnings, ...approximated, ...leftOut]);
  if (meshes.length === 0)
    throw problemError([
      { file: location, message: 'the scene has nothing that can be exported as triangles' },
    ]);

  write(
    encode(
      meshes.map(({ object, mesh }) => ({
        mesh,
        name: scene.objects[object].name || `${scene.objects[object].type}-${object}`,
      })),
    ),
  );
  const triangles = meshes.reduce((sum, { mesh }) => sum + triangleCount(mesh), 0);
  logStatus(`Wrote ${formatCount(triangles)} triangles: ${output}`);
  if (flags.json) printJson({ output, triangles, leftOut, approximated, warnings: scene.warnings });
}
