// Converts all that surrounds a scene: its environment and background, hemisphere lights and light probes. three.js
// keeps them apart, but cellwalk has one environment map, and a background that is a colour.
import {
  Euler,
  Matrix4,
  UVMapping,
  Vector3,
  type HemisphereLight,
  type LightProbe,
  type Scene,
  type Texture,
} from 'three';
import { add, addScaled, dot, magnitude, normalize, scale, splat, type Vec3 } from '../../core/math/vec3.js';
import type { EnvironmentLightDescription, LightDescription } from '../../scene/types/lights.js';
import { hasFlag, is } from '../kinds.js';
import { isOnlyOnGpu, Unreadable, type ImageReader } from './image-reader.js';
import { meanColor, sample, toFloats, type Pixels } from './pixels.js';
import { readSurroundingsFromGpu } from './read-back.js';
import { amountOf, colorOf, degrees, worldPositionOf } from './values.js';
import type { Warn, Warnings } from './warnings.js';

export type SkyLight = HemisphereLight | LightProbe;
type Panorama = Pixels<Float32Array>;
type Radiance = (direction: Vec3) => Vec3;

/** A latitude-longitude image, with the settings of the scene that shows it. */
interface Sky {
  image: Panorama;
  intensity: number;
  rotation: Euler;
}

const [MIN_WIDTH, MAX_CUBE_WIDTH] = [128, 4096];

function panoramaOf(width: number, radiance: Radiance): Panorama {
  const height = Math.ceil(width / 2);
  const data = new Float32Array(4 * width * height).fill(1);
  for (let y = 0; y < height; y++) {
    const polar = (Math.PI * (y + 0.5)) / height;
    for (let x = 0; x < width; x++) {
      const azimuth = 2 * Math.PI * ((x + 0.5) / width - 0.5);
      const color = radiance([
        Math.sin(polar) * Math.cos(azimuth),
        Math.cos(polar),
        Math.sin(polar) * Math.sin(azimuth),
      ]);
      for (let channel = 0; channel < 3; channel++)
        data[4 * (y * width + x) + channel] = amountOf(color[channel]);
    }
  }
  return { width, height, data, isSrgb: false };
}

const uniformPanorama = (value: number): Panorama => ({
  width: 1,
  height: 1,
  data: Float32Array.of(value, value, value, 1),
  isSrgb: false,
});

/** Looks up a cube map by OpenGL's rules. three.js mirrors the cube in x. */
function cubeRadiance(faces: Panorama[], [mirrored, y, z]: Vec3): Vec3 {
  const x = -mirrored;
  const major = magnitude([x, y, z]);
  const lookUp = (face: number, s: number, t: number) =>
    sample(faces[face], (s / major + 1) / 2, (t / major + 1) / 2);
  if (Math.abs(x) === major) return x > 0 ? lookUp(0, -z, -y) : lookUp(1, z, -y);
  if (Math.abs(y) === major) return y > 0 ? lookUp(2, x, z) : lookUp(3, x, -z);
  return z > 0 ? lookUp(4, x, -y) : lookUp(5, -x, -y);
}

function readPanorama(texture: Texture, images: ImageReader): Panorama {
  if (texture.mapping === UVMapping)
    throw new Unreadable('its mapping is neither equirectangular nor a cube');
  if (isOnlyOnGpu(texture)) return toFloats(readSurroundingsFromGpu(images.renderer, texture));
  if (!is(texture, 'CubeTexture')) return toFloats(images.read(texture));
  const faces = [0, 1, 2, 3, 4, 5].map((index) => {
    const face: unknown = texture.images[index] ?? null;
    return toFloats(images.read(texture, hasFlag(face, 'DataTexture') ? (face as Texture).image : face));
  });
  const width = Math.min(Math.max(4 * faces[0].width, MIN_WIDTH), MAX_CUBE_WIDTH);
  return panoramaOf(width, (direction) => cubeRadiance(faces, direction));
}

/** Returns what `read` does, or undefined after a warning that starts with `consequence`. */
function tryReading(read: () => Panorama, consequence: string, warn: Warn): Panorama | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    warn(`${consequence}, because ${error.message}`);
    return undefined;
  }
}

/** Returns the radiance whose irradiance on an open surface is what three.js computes for the light. */
function radianceOf(light: SkyLight): Radiance {
  if (is(light, 'LightProbe'))
    return (direction) =>
      light.sh
        .getAt(new Vector3(...direction), new Vector3())
        .multiplyScalar(light.intensity)
        .toArray();
  const up = normalize(worldPositionOf(light), [0, 1, 0]);
  const [sky, ground] = [light.color, light.groundColor].map((color) =>
    scale(colorOf(color), light.intensity / Math.PI),
  );
  return (direction) => (dot(direction, up) > 0 ? sky : ground);
}

/** Opposite directions cancel every term of a sky light but its mean. */
function ambientOf(light: SkyLight): LightDescription {
  const radiance = radianceOf(light);
  const axes: Vec3[] = [
    [2, 2, 1],
    [-2, 1, 2],
    [1, -2, 2],
  ];
  const color = axes
    .flatMap((axis) => [scale(axis, 1 / 3), scale(axis, -1 / 3)])
    .reduce((sum, direction) => addScaled(sum, radiance(direction), 1 / 6), splat(0));
  return { type: 'ambient', color: color.map(amountOf) as Vec3 };
}

function environmentOf({ image, intensity, rotation }: Sky, lights: SkyLight[]): EnvironmentLightDescription {
  const matrix = new Matrix4().makeRotationFromEuler(rotation);
  const { elements } = matrix;
  if (lights.length === 0 && elements[5] > 1 - 1e-12) {
    const { width, height, data } = image;
    const rotate = degrees(Math.atan2(elements[8], elements[0]));
    return { type: 'environment', width, height, data, intensity: amountOf(intensity), rotate };
  }
  // cellwalk turns a map only about y, so any other rotation goes into the pixels, as the lights do.
  const [inverse, turned, added] = [matrix.transpose(), new Vector3(), lights.map(radianceOf)];
  const { width, height, data } = panoramaOf(Math.max(image.width, MIN_WIDTH), (direction) => {
    const { x, y, z } = turned.fromArray(direction).applyMatrix4(inverse);
    const [u, v] = [Math.atan2(z, x) / (2 * Math.PI) + 0.5, Math.atan2(y, Math.hypot(x, z)) / Math.PI + 0.5];
    return added.reduce(
      (sum, radiance) => add(sum, radiance(direction)),
      scale(sample(image, u, v, true), intensity),
    );
  });
  return { type: 'environment', width, height, data };
}

/** Reads a scene's environment and background. Returns the map that lights the scene, and what the camera sees. */
function skyOf(
  scene: Scene,
  images: ImageReader,
  warn: Warn,
): { sky?: Sky; background?: Vec3; isVisible?: boolean } {
  const { environment, background, environmentIntensity, environmentRotation } = scene;
  const { backgroundIntensity, backgroundRotation, backgroundBlurriness } = scene;
  const sky = environment
    ? {
        image:
          tryReading(
            () => readPanorama(environment, images),
            'environment is replaced by plain white',
            warn,
          ) ?? uniformPanorama(1),
        intensity: environmentIntensity,
        rotation: environmentRotation,
      }
    : undefined;
  if (!is(background, 'Texture'))
    return { sky, background: is(background, 'Color') ? colorOf(background) : undefined };

  if (backgroundBlurriness > 0) warn('backgroundBlurriness is left out');
  if (sky && background.source === environment?.source) {
    if (backgroundIntensity !== environmentIntensity || !backgroundRotation.equals(environmentRotation))
      warn('background takes the intensity and the rotation of environment');
    return { sky, isVisible: true };
  }
  const isFlat = background.mapping === UVMapping;
  const read = () => (isFlat ? toFloats(images.read(background)) : readPanorama(background, images));
  const image = tryReading(read, 'background is left out', warn);
  if (!image) return { sky };
  if (sky ?? isFlat) {
    warn(
      `background is replaced by its mean colour, because it ${isFlat ? 'is a flat image' : 'differs from environment'}`,
    );
    return { sky, background: scale(meanColor(image), amountOf(backgroundIntensity)) };
  }
  warn('background also lights the scene, as environment would');
  return { sky: { image, intensity: backgroundIntensity, rotation: backgroundRotation }, isVisible: true };
}

/** `isLit` tells whether the scene has any lights, even invisible ones. */
export function convertSurroundings(
  scene: Scene | undefined,
  skyLights: SkyLight[],
  isLit: boolean,
  images: ImageReader,
  warnings: Warnings,
): { lights: LightDescription[]; background?: Vec3 } {
  const { sky, background, isVisible = false } = scene ? skyOf(scene, images, warnings.about(scene)) : {};
  if (sky && isVisible) {
    for (const light of skyLights)
      warnings.about(light)(
        'it is traced as an ambient light, because the background takes up the environment map',
      );
    return { lights: [environmentOf(sky, []), ...skyLights.map(ambientOf)] };
  }
  // A background colour would light the scene in cellwalk, unless a map takes its place. So a lit scene gets a black one.
  const needsMap = sky ?? (skyLights.length > 0 || (isLit && background && magnitude(background) > 0));
  if (!needsMap) return { lights: [], background };
  const black = { image: uniformPanorama(0), intensity: 1, rotation: new Euler() };
  return { lights: [{ ...environmentOf(sky ?? black, skyLights), visible: false }], background };
}
