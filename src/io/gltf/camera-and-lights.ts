// Converts a glTF file's first camera and its punctual lights, and chooses an exposure for the lights.
import { getBounds, type Node as GltfNode, type Scene as GltfScene } from '@gltf-transform/core';
import type { Light as GltfLight } from '@gltf-transform/extensions';
import { LIMITS } from '../../core/limits.js';
import { clamp } from '../../core/math/scalar.js';
import {
  addScaled,
  length,
  magnitude,
  midpoint,
  normalize,
  readVec3,
  scale,
  subtract,
  type Vec3,
} from '../../core/math/vec3.js';
import type { SceneDescription } from '../../scene/schema.js';

type CameraAndLights = Pick<SceneDescription, 'camera' | 'lights' | 'render' | 'background'>;

const degrees = (angle: number) => (180 * angle) / Math.PI;

/** Returns a node's pose in world space. Cameras and lights both point along their local -z axis. */
function poseOf(node: GltfNode) {
  const matrix = node.getWorldMatrix();
  return {
    position: readVec3(matrix, 12),
    direction: normalize(scale(readVec3(matrix, 8), -1)),
    up: normalize(readVec3(matrix, 4), [0, 1, 0]),
  };
}

function cameraOf(nodes: GltfNode[], center: Vec3): CameraAndLights {
  const node = nodes.find((candidate) => candidate.getCamera());
  const camera = node?.getCamera();
  if (!node || !camera) return {};
  const { position, direction, up } = poseOf(node);
  // The viewer orbits about `lookAt`, so it is put as far from the camera as the model's centre is.
  const lookAt = addScaled(position, direction, length(subtract(center, position)) || 1);
  const isOrthographic = camera.getType() === 'orthographic';
  const aspect = isOrthographic ? Math.abs(camera.getXMag() / camera.getYMag()) : camera.getAspectRatio();
  return {
    camera: {
      position,
      lookAt,
      up,
      ...(isOrthographic
        ? { type: 'orthographic', height: 2 * Math.abs(camera.getYMag()) }
        : { fov: degrees(camera.getYFov()) }),
    },
    render: aspect ? { width: Math.round(600 * clamp(aspect, 0.1, 10)), height: 600 } : {},
  };
}

export function cameraAndLightsOf(nodes: GltfNode[], scene: GltfScene): CameraAndLights {
  // Measuring the model takes longer than all the rest of reading it.
  if (!nodes.some((node) => node.getCamera() ?? node.getExtension('KHR_lights_punctual'))) return {};
  const { min, max } = getBounds(scene);
  const [center, radius] = [midpoint(min, max), length(subtract(max, min)) / 2];
  // This sums a rough estimate of the irradiance at the model's centre.
  let irradiance = 0;
  const lights = nodes.flatMap((node): NonNullable<CameraAndLights['lights']> => {
    const light = node.getExtension<GltfLight>('KHR_lights_punctual');
    if (!light) return [];
    const [{ position, direction }, type] = [poseOf(node), light.getType()];
    const emission = { color: light.getColor(), intensity: light.getIntensity() };
    irradiance +=
      (magnitude(emission.color) * emission.intensity) /
      (type === 'directional' ? 1 : Math.max(length(subtract(position, center)), radius / 2) ** 2);
    if (type === 'directional') return [{ type, direction, ...emission }];
    // glTF forbids a range of 0, which some exporters write for no limit.
    const range = light.getRange() ?? 0;
    const limit = range > 0 && range < LIMITS.coordinate ? { range } : {};
    if (type === 'point') return [{ type, position, ...limit, ...emission }];
    const outerAngle = Math.min(degrees(light.getOuterConeAngle()), 90);
    return [
      {
        type,
        position,
        direction,
        innerAngle: Math.min(degrees(light.getInnerConeAngle()), outerAngle),
        outerAngle,
        ...limit,
        ...emission,
      },
    ];
  });
  const view = cameraOf(nodes, center);
  if (!(irradiance > 0)) return view;
  // Intensities in candela and lux span many orders of magnitude, and glTF has no exposure. This exposure
  // makes a white surface look about white.
  const exposure = clamp(Math.round(Math.log2(Math.PI / irradiance)), -64, 64);
  return {
    ...view,
    lights,
    background: scale([0.025, 0.03, 0.04], 2 ** -exposure),
    render: { ...view.render, exposure },
  };
}
