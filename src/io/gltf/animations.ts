// Lists a file's animations, and evaluates one of them at a time.
import * as z from 'zod/mini';
import { quote } from '../../core/format.js';
import { formatPath, isRecord } from '../../core/validation.js';
import type { AnimationSummary, ModelPose } from '../parsed-scene.js';
import { arrayOf, finiteFloatsOf } from './accessors.js';
import { chooseIndex } from './choose.js';
import { interpolate, INTERPOLATIONS } from './keyframes.js';
import { entriesOf, validOrSkipped, type GltfSource } from './source.js';

const PROPERTIES = ['translation', 'rotation', 'scale', 'weights'] as const;

/** The properties of a node that an animation replaces. */
export type AnimatedNode = Partial<Record<(typeof PROPERTIES)[number], number[]>>;

const index = z.int().check(z.gte(0));
const channelSchema = z.object({
  sampler: index,
  target: z.object({ node: z.optional(index), path: z.string() }),
});
const samplerSchema = z.object({
  input: index,
  output: index,
  interpolation: z._default(z.enum(INTERPOLATIONS), 'LINEAR'),
});

const animationsOf = ({ json }: GltfSource) =>
  entriesOf(json.animations).map((animation) => (isRecord(animation) ? animation : {}));

export function listAnimations(source: GltfSource): AnimationSummary[] {
  return animationsOf(source).map(({ name, samplers }) => ({
    name: typeof name === 'string' ? name : '',
    duration: entriesOf(samplers).reduce<number>((longest, sampler) => {
      const times = isRecord(sampler) && arrayOf(source.accessors[Number(sampler.input)]);
      const end = times ? times[times.length - 1] : 0;
      return end > longest && end < Infinity ? end : longest;
    }, 0),
  }));
}

/** Returns the animated properties of each node, by the node's index. A `time` alone selects the first animation. */
export function animatedNodes(source: GltfSource, { animation, time }: ModelPose): Map<number, AnimatedNode> {
  const nodes = new Map<number, AnimatedNode>();
  if ((animation ?? time) === undefined) return nodes;
  const { file, json, accessors, warn } = source;
  const names = listAnimations(source).map(({ name }) => name);
  const chosen = chooseIndex('animation', animation ?? 0, names, file);
  const { channels, samplers } = animationsOf(source)[chosen];

  for (const [at, given] of entriesOf(channels).entries()) {
    const path = ['animations', chosen, 'channels', at];
    const channel = validOrSkipped(channelSchema, given, path, warn);
    if (!channel) continue;
    const { node = Infinity, path: name } = channel.target;
    const property = PROPERTIES.find((known) => known === name);
    if (!property) {
      warn(`animation channels with the path ${quote(name)} are ignored`);
      continue;
    }
    const samplerPath = ['animations', chosen, 'samplers', channel.sampler];
    const sampler = validOrSkipped(samplerSchema, entriesOf(samplers)[channel.sampler], samplerPath, warn);
    if (!sampler) continue;

    const { input, output, interpolation } = sampler;
    const [times, values] = [finiteFloatsOf(accessors[input]), finiteFloatsOf(accessors[output])];
    const skip = (reason: string) => warn(`${formatPath(path)} is ignored: ${reason}`);
    if (node >= (json.nodes?.length ?? 0)) skip('its node does not exist');
    else if (!times?.length || !values?.length) skip('its keyframes are missing or not finite');
    else if (times.some((keyTime, key) => keyTime < times[key - 1])) skip('its times do not ascend');
    else {
      const width = values.length / times.length / (interpolation === 'CUBICSPLINE' ? 3 : 1);
      if (width !== { translation: 3, rotation: 4, scale: 3, weights: Math.floor(width) }[property])
        skip(`${values.length} numbers do not fit ${times.length} keyframes of ${property}`);
      else
        nodes.set(node, {
          ...nodes.get(node),
          [property]: interpolate({ times, values, interpolation }, time ?? 0, property === 'rotation'),
        });
    }
  }
  return nodes;
}
