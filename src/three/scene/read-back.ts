// Reads textures that only the GPU holds or can decode, by drawing them with the caller's renderer.
import {
  Camera,
  CubeCamera,
  FloatType,
  HalfFloatType,
  Mesh,
  NoBlending,
  PlaneGeometry,
  Scene,
  ShaderMaterial,
  SRGBColorSpace,
  WebGLCubeRenderTarget,
  WebGLRenderTarget,
  type Texture,
  type WebGLRenderer,
} from 'three';
import { flipRows, type Pixels } from './pixels.js';

/** The size of a face of the cube maps that PMREMGenerator makes by default. */
const FACE_SIZE = 256;

/** Fills an image with a GLSL expression of `map` and `at`, the image's uv. It leaves the renderer as it was. */
function draw(renderer: WebGLRenderer, map: Texture, sampler: string, color: string, pixels: Pixels): Pixels {
  const { width, height, data, isSrgb } = pixels;
  const target = new WebGLRenderTarget(width, height, {
    depthBuffer: false,
    ...(data instanceof Float32Array && { type: FloatType }),
    ...(isSrgb && { colorSpace: SRGBColorSpace }),
  });
  const material = new ShaderMaterial({
    uniforms: { map: { value: map } },
    vertexShader: 'varying vec2 at; void main() { at = uv; gl_Position = vec4(position.xy, 0.0, 1.0); }',
    fragmentShader: `varying vec2 at; uniform ${sampler} map; void main() { gl_FragColor = ${color}; }`,
    blending: NoBlending,
  });
  const quad = new Mesh(new PlaneGeometry(2, 2), material);
  quad.frustumCulled = false;
  const earlier = [
    renderer.getRenderTarget(),
    renderer.getActiveCubeFace(),
    renderer.getActiveMipmapLevel(),
  ] as const;
  const isXrEnabled = renderer.xr.enabled;
  try {
    renderer.xr.enabled = false;
    renderer.setRenderTarget(target);
    renderer.render(quad, new Camera());
    renderer.readRenderTargetPixels(target, 0, 0, width, height, data);
  } finally {
    renderer.xr.enabled = isXrEnabled;
    renderer.setRenderTarget(...earlier);
    for (const resource of [target, material, quad.geometry]) resource.dispose();
  }
  flipRows(pixels);
  return pixels;
}

export function readFromGpu(
  renderer: WebGLRenderer,
  texture: Texture,
  width: number,
  height: number,
): Pixels {
  const isFloat = texture.type === FloatType || texture.type === HalfFloatType;
  const data = new (isFloat ? Float32Array : Uint8Array)(4 * width * height);
  const isSrgb = !isFloat && texture.colorSpace === SRGBColorSpace;
  return draw(renderer, texture, 'sampler2D', 'texture2D(map, at)', { width, height, data, isSrgb });
}

/** Returns a latitude-longitude image of any texture that three.js can show as a scene's surroundings. */
export function readSurroundingsFromGpu(renderer: WebGLRenderer, texture: Texture): Pixels {
  const scene = new Scene();
  scene.background = texture;
  const cube = new WebGLCubeRenderTarget(FACE_SIZE, { type: HalfFloatType });
  try {
    new CubeCamera(0.1, 10, cube).update(renderer, scene);
    const [azimuth, elevation] = [`(at.x - 0.5) * ${2 * Math.PI}`, `(at.y - 0.5) * ${Math.PI}`];
    const direction = `vec3(cos(${elevation}) * cos(${azimuth}), sin(${elevation}), cos(${elevation}) * sin(${azimuth}))`;
    const [width, height] = [4 * FACE_SIZE, 2 * FACE_SIZE];
    const pixels = { width, height, data: new Float32Array(4 * width * height), isSrgb: false };
    return draw(renderer, cube.texture, 'samplerCube', `textureCube(map, ${direction})`, pixels);
  } finally {
    cube.dispose();
  }
}
