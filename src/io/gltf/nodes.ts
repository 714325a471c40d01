// Finds where each node stands. Nothing here recurses, so nodes may nest to any depth.
import {
  MathUtils,
  type Document,
  type mat4,
  type Node as GltfNode,
  type vec3,
  type vec4,
} from '@gltf-transform/core';
import type { InstancedMesh } from '@gltf-transform/extensions';
import * as z from 'zod/mini';
import { compose, determinant, IDENTITY, type Affine } from '../../core/math/affine.js';
import { isRecord } from '../../core/validation.js';
import { parentFromObject } from '../../scene/transform.js';
import type { ModelPose, NodeTree } from '../parsed-scene.js';
import { Y_UP_FROM_Z_UP } from '../up-axis.js';
import { animatedNodes, type AnimatedNode } from './animations.js';
import { unitQuaternion } from './keyframes.js';
import { validOrSkipped, type GltfSource } from './source.js';

export const VISIBILITY = 'KHR_node_visibility';

export interface Placement extends Affine {
  /** The determinant cannot tell this once a scale is 0. */
  isMirrored: boolean;
}

export interface PosedNode {
  node: GltfNode;
  index: number;
  world: Placement;
  /** The weights of its mesh's morph targets. */
  weights: number[];
  isVisible: boolean;
}

export const UNMOVED: Placement = { ...IDENTITY, isMirrored: false };

const weightsSchema = z.optional(z.array(z.number()));

function placementOf({
  translation = [0, 0, 0],
  rotation = [0, 0, 0, 1],
  scale = [1, 1, 1],
}: AnimatedNode): Placement {
  const matrix = new Array<number>(16) as mat4;
  MathUtils.compose(translation as vec3, unitQuaternion(rotation) as vec4, scale as vec3, matrix);
  return { ...parentFromObject({ matrix }), isMirrored: scale.filter((part) => part < 0).length % 2 === 1 };
}

const within = (outer: Placement, inner: Placement): Placement => ({
  ...compose(outer, inner),
  isMirrored: outer.isMirrored !== inner.isMirrored,
});

/** Lists the nodes of some trees, each before its children. */
function depthFirst(roots: GltfNode[]): GltfNode[] {
  const [nodes, stack]: GltfNode[][] = [[], [...roots].reverse()];
  for (let node = stack.pop(); node; node = stack.pop()) {
    nodes.push(node);
    for (const child of node.listChildren().reverse()) stack.push(child);
  }
  return nodes;
}

/** Returns `all` the nodes in the file's order, and those that the scene shows in the order of its trees. */
export function poseNodes(
  document: Document,
  source: GltfSource,
  pose: ModelPose,
): { all: PosedNode[]; shown: PosedNode[] } {
  const { json, warn } = source;
  const root = document.getRoot();
  const animated = animatedNodes(source, pose);
  const top = pose.up === 'z' ? { ...Y_UP_FROM_Z_UP, isMirrored: false } : UNMOVED;
  const indices = new Map(root.listNodes().map((node, index) => [node, index]));
  const roots = root.listNodes().filter((node) => !node.getParentNode());
  const all = new Array<PosedNode>(indices.size);
  const posedOf = (node: GltfNode) => all[indices.get(node) ?? 0];

  for (const node of depthFirst(roots)) {
    const [index, parentNode] = [indices.get(node) ?? 0, node.getParentNode()];
    const [own, parent] = [json.nodes?.[index] ?? {}, parentNode && posedOf(parentNode)];
    const { weights, ...moved } = animated.get(index) ?? {};
    // glTF-Transform decomposes a matrix, which loses a shear and fails on a scale of 0. So that result is used only
    // for a node that has a matrix and is animated as well, which the specification forbids.
    const matrix = own.matrix && Object.keys(moved).length === 0 && parentFromObject({ matrix: own.matrix });
    const local = matrix
      ? { ...matrix, isMirrored: determinant(matrix) < 0 }
      : placementOf({
          translation: node.getTranslation(),
          rotation: node.getRotation(),
          scale: node.getScale(),
          ...moved,
        });
    const visibility = own.extensions?.[VISIBILITY];
    all[index] = {
      node,
      index,
      world: within(parent?.world ?? top, local),
      weights:
        weights ??
        validOrSkipped(weightsSchema, own.weights, ['nodes', index, 'weights'], warn) ??
        (own.mesh === undefined
          ? undefined
          : validOrSkipped(
              weightsSchema,
              json.meshes?.[own.mesh].weights,
              ['meshes', own.mesh, 'weights'],
              warn,
            )) ??
        [],
      isVisible: (parent?.isVisible ?? true) && !(isRecord(visibility) && visibility.visible === false),
    };
  }

  // If there is no scene, or the only one is empty, every root node is used.
  const scenes = root.listScenes();
  const children = (root.getDefaultScene() ?? scenes.at(0))?.listChildren() ?? [];
  const shown = depthFirst(scenes.length <= 1 && children.length === 0 ? roots : children).map(posedOf);
  const inScenes = new Set(depthFirst(scenes.flatMap((scene) => scene.listChildren())));
  if (scenes.length > 1) warn(`scenes: only scene ${json.scene ?? 0} of the ${scenes.length} is shown`);
  if (inScenes.size > 0 && all.some(({ node }) => node.getMesh() && !inScenes.has(node)))
    warn('nodes: those that are in no scene are left out');
  return { all, shown };
}

/** `owners` gives the node of each of the model's objects. */
export function treeOf(shown: PosedNode[], owners: { node: GltfNode }[]): NodeTree {
  const places = new Map<GltfNode | null, number>(shown.map(({ node }, place) => [node, place]));
  return {
    nodes: shown.map(({ node, index }) => ({
      name: node.getName() || (node.getMesh()?.getName() ?? ''),
      index,
      parent: places.get(node.getParentNode()),
    })),
    nodeOfObject: owners.map(({ node }) => places.get(node) ?? 0),
  };
}

/** Returns the world transforms of a node's mesh: `world`, or one per instance with EXT_mesh_gpu_instancing. */
export function placementsOf(node: GltfNode, world: Placement): Placement[] {
  const batch = node.getExtension<InstancedMesh>('EXT_mesh_gpu_instancing');
  if (!batch) return [world];
  return Array.from({ length: batch.listAttributes().at(0)?.getCount() ?? 0 }, (_, index) => {
    const part = (name: string) => batch.getAttribute(name)?.getElement<number[]>(index, []);
    return within(
      world,
      placementOf({ translation: part('TRANSLATION'), rotation: part('ROTATION'), scale: part('SCALE') }),
    );
  });
}
