// Converts a glTF file's first camera and its punctual lights, and chooses an exposure for the lights.
import type { Light as GltfLight } from '@gltf-transform/extensions';
import { LIMITS } from '../../core/limits.js';
import { transformPoint, type Affine } from '../../core/math/affine.js';
import { boundsOf, emptyBox, includePoint, type Bounds, type Box } from '../../core/math/box.js';
import { clamp } from '../../core/math/scalar.js';
import {
  addScaled,
  dot,
  length,
  magnitude,
  midpoint,
  normalize,
  readVec3,
  scale,
  subtract,
  type Vec3,
} from '../../core/math/vec3.js';
import { litModelBackground } from '../../scene/plain-lighting.js';
import type { SceneDescription } from '../../scene/schema.js';
import type { PlacedPoints } from '../parsed-scene.js';
import type { PosedNode } from './nodes.js';
import type { GltfSource } from './source.js';

type CameraAndLights = Pick<SceneDescription, 'camera' | 'lights' | 'render' | 'background'>;

const degrees = (angle: number) => (180 * angle) / Math.PI;

const cornersOf = ({ min, max }: Bounds) =>
  Array.from(
    { length: 8 },
    (_, bits) => min.map((low, axis) => ((bits >> axis) & 1 ? max[axis] : low)) as Vec3,
  );

function extend(box: Box, points: ArrayLike<number>, placement?: Affine): Box {
  for (let at = 0; at < points.length; at += 3) {
    const point = readVec3(points, at);
    includePoint(box, ...(placement ? transformPoint(placement, point) : point));
  }
  return box;
}

/** The box of a shared mesh stands in for its vertices, because it may have a great many instances. */
export function modelBounds(geometry: PlacedPoints[]): Bounds {
  const box = emptyBox();
  for (const { positions, uses } of geometry) {
    const points = uses.length > 1 ? cornersOf(boundsOf(extend(emptyBox(), positions))).flat() : positions;
    for (const { placement } of uses) extend(box, points, placement);
  }
  return boundsOf(box);
}

/** Returns a node's pose in world space. Cameras and lights both point along their local -z axis. */
const poseOf = ({ y, z, origin }: Affine) => ({
  position: origin,
  direction: normalize(scale(z, -1)),
  up: normalize(y, [0, 1, 0]),
});

function cameraOf(nodes: PosedNode[], bounds: Bounds, warn: GltfSource['warn']): CameraAndLights {
  const withCameras = nodes.filter(({ node }) => node.getCamera());
  const camera = withCameras.at(0)?.node.getCamera();
  if (!camera) return {};
  if (withCameras.length > 1) warn(`cameras: only the first of the ${withCameras.length} is used`);
  const { position, direction, up } = poseOf(withCameras[0].world);
  const center = midpoint(bounds.min, bounds.max);
  // Every camera has clipping planes, so they are worth a warning only if they reach the model.
  const depths = cornersOf(bounds).map((corner) => dot(subtract(corner, position), direction));
  if (Math.min(...depths) < camera.getZNear() && Math.max(...depths) > 0)
    warn("the camera's znear is ignored");
  if (Math.max(...depths) > camera.getZFar()) warn("the camera's zfar is ignored");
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

export function cameraAndLightsOf(
  nodes: PosedNode[],
  geometry: PlacedPoints[],
  warn: GltfSource['warn'],
): CameraAndLights {
  // Measuring the model takes longer than all the rest of reading it.
  if (!nodes.some(({ node }) => node.getCamera() ?? node.getExtension('KHR_lights_punctual'))) return {};
  const { min, max } = modelBounds(geometry);
  const [center, radius] = [midpoint(min, max), length(subtract(max, min)) / 2];
  // This sums a rough estimate of the irradiance at the model's centre.
  let irradiance = 0;
  const lights = nodes.flatMap(({ node, world, isVisible }): NonNullable<CameraAndLights['lights']> => {
    const light = node.getExtension<GltfLight>('KHR_lights_punctual');
    if (!light || !isVisible) return [];
    const [{ position, direction }, type] = [poseOf(world), light.getType()];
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
  const view = cameraOf(nodes, { min, max }, warn);
  if (!(irradiance > 0)) return view;
  // Intensities in candela and lux span many orders of magnitude, and glTF has no exposure. This exposure
  // makes a white surface look about white.
  const exposure = clamp(Math.round(Math.log2(Math.PI / irradiance)), -64, 64);
  return {
    ...view,
    lights,
    background: litModelBackground(exposure),
    render: { ...view.render, exposure },
  };
}
