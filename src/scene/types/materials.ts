import type { TextureDescription } from './textures.js';
import type { Color } from './values.js';

/** A material. Rough surfaces use the GGX distribution, and regain the energy that single scattering loses. */
export type MaterialDescription =
  | DiffuseMaterialDescription
  | PhongMaterialDescription
  | MetalMaterialDescription
  | GlassMaterialDescription
  | EmissiveMaterialDescription
  | UnlitMaterialDescription
  | PbrMaterialDescription;

/** The fields that every material takes. */
export type MaterialFields = {
  /**
   * The base colour, which multiplies `texture` and a mesh's `colors`. It is white by default, but with no colour from
   * any of the three, `diffuse` and `phong` are a grey of 0.6 and `metal` a grey of 0.9.
   */
  color?: Color | undefined;
  /** Multiplies the colour and the alpha. */
  texture?: string | TextureDescription | undefined;
  /** A normal map in tangent space, with green pointing up. */
  normalTexture?: string | TextureDescription | undefined;
  /** Scales the tilt of the normal map's normals. The default is `1`. */
  normalScale?: number | undefined;
  /** The opacity, from 0 to 1. It affects renders, but not `intersect` or `occluded`. The default is `1`. */
  alpha?: number | undefined;
  /** How alpha is used, as in glTF. By default it is `"blend"` if `alpha` is below 1, and otherwise `"opaque"`. */
  alphaMode?: 'opaque' | 'mask' | 'blend' | undefined;
  /** For `"mask"`: the surface is cut away where its alpha is below this value. The default is `0.5`. */
  alphaCutoff?: number | undefined;
  /**
   * The side from which the surface is seen, directly or in mirrors and clear glass. It casts shadows and answers
   * queries from both sides, and solid glass always has both. The default is `"both"`.
   */
  side?: 'both' | 'front' | 'back' | undefined;
};

/** The fields that make a material emit light as well as reflect it. */
export type EmissionFields = {
  /** The emitted radiance. By default it is black, or white if there is an `emissiveTexture`. */
  emissive?: Color | undefined;
  /** Multiplies `emissive`. The default is `1`. */
  emissiveStrength?: number | undefined;
  /** Multiplies `emissive`. */
  emissiveTexture?: string | TextureDescription | undefined;
};

/** The fields that describe absorption inside a transparent solid. */
export type AbsorptionFields = {
  /** The colour that white light has after travelling `attenuationDistance` inside. The default is `[1, 1, 1]`. */
  attenuationColor?: Color | undefined;
  /** The distance in world space to which `attenuationColor` refers. The default is `1`. */
  attenuationDistance?: number | undefined;
};

/** A Lambertian surface. */
export type DiffuseMaterialDescription = MaterialFields &
  EmissionFields & {
    type: 'diffuse';
  };

/** The classic Phong model, with mirror reflection and refraction. */
export type PhongMaterialDescription = MaterialFields &
  EmissionFields & {
    type: 'phong';
    /** The weight of diffuse reflection. The default is `1`. */
    diffuse?: number | undefined;
    /** The weight of highlights and of the mirror image. The default is `0`. */
    specular?: number | undefined;
    /** The Phong exponent. Higher values make smaller highlights. The default is `32`. */
    shininess?: number | undefined;
    /** The weight of refracted light. The default is `0`. */
    transmission?: number | undefined;
    /** The index of refraction, from 0.1 to 10. The default is `1`. */
    ior?: number | undefined;
  };

/** A conductor, whose reflection is tinted by `color`. */
export type MetalMaterialDescription = MaterialFields &
  EmissionFields & {
    type: 'metal';
    /** The roughness, from 0 (a mirror) to 1. The default is `0`. */
    roughness?: number | undefined;
  };

/** A dielectric solid that reflects and refracts. */
export type GlassMaterialDescription = MaterialFields &
  EmissionFields &
  AbsorptionFields & {
    type: 'glass';
    /** The roughness, from 0 (clear) to 1 (frosted). The default is `0`. */
    roughness?: number | undefined;
    /** The index of refraction, from 0.1 to 10. The default is `1.5`. */
    ior?: number | undefined;
  };

/** An area light. It emits `color` × `intensity` from both sides, and reflects nothing. */
export type EmissiveMaterialDescription = MaterialFields & {
  type: 'emissive';
  /** Multiplies `color` to make the emitted radiance. The default is `1`. */
  intensity?: number | undefined;
};

/** A surface that shows its colour as it is, whatever the scene's lights and its `render.exposure`. */
export type UnlitMaterialDescription = MaterialFields & {
  type: 'unlit';
};

/** glTF's metallic-roughness material, with its extensions. */
export type PbrMaterialDescription = MaterialFields &
  EmissionFields &
  AbsorptionFields & {
    type: 'pbr';
    /** The metalness, from 0 (a dielectric) to 1 (a metal). The default is `1`. */
    metallic?: number | undefined;
    /** The roughness, from 0 to 1. The default is `1`. */
    roughness?: number | undefined;
    /** Its green channel multiplies `roughness`, and its blue channel multiplies `metallic`. */
    metallicRoughnessTexture?: string | TextureDescription | undefined;
    /** The index of refraction, from 0.1 to 10. The default is `1.5`. */
    ior?: number | undefined;
    /** Scales the specular reflection of the dielectric part, from 0 to 1. The default is `1`. */
    specular?: number | undefined;
    /** The fraction of the dielectric part that transmits light, from 0 to 1. The default is `0`. */
    transmission?: number | undefined;
    /** Its red channel multiplies `transmission`. */
    transmissionTexture?: string | TextureDescription | undefined;
    /** Zero makes a thin wall, and any greater value makes a solid that refracts. The default is `0`. */
    thickness?: number | undefined;
    /** The weight of a clear coat on top, from 0 to 1. The default is `0`. */
    clearcoat?: number | undefined;
    /** Its red channel multiplies `clearcoat`. */
    clearcoatTexture?: string | TextureDescription | undefined;
    /** The roughness of the coat, from 0 to 1. The default is `0`. */
    clearcoatRoughness?: number | undefined;
    /** Its green channel multiplies `clearcoatRoughness`. */
    clearcoatRoughnessTexture?: string | TextureDescription | undefined;
    /** A normal map for the coat, which `normalTexture` does not affect. */
    clearcoatNormalTexture?: string | TextureDescription | undefined;
    /** Scales the tilt of the coat's normals. The default is `1`. */
    clearcoatNormalScale?: number | undefined;
    /** Its alpha multiplies the glossiness, which is 1 - `roughness`. */
    glossinessTexture?: string | TextureDescription | undefined;
    /** Its alpha multiplies `specular`. */
    specularTexture?: string | TextureDescription | undefined;
    /** Multiplies the dielectric part's reflectance at normal incidence. It may exceed 1. By default it is white. */
    specularColor?: Color | undefined;
    /** Multiplies `specularColor`. */
    specularColorTexture?: string | TextureDescription | undefined;
    /** The colour of a layer of fibres, as on velvet. By default it is black, which means no sheen. */
    sheenColor?: Color | undefined;
    /** Multiplies `sheenColor`. */
    sheenColorTexture?: string | TextureDescription | undefined;
    /** The roughness of the sheen, from 0 to 1. The default is `0`. */
    sheenRoughness?: number | undefined;
    /** Its alpha multiplies `sheenRoughness`. */
    sheenRoughnessTexture?: string | TextureDescription | undefined;
    /** The weight of a thin film that colours the reflection, from 0 to 1. The default is `0`. */
    iridescence?: number | undefined;
    /** Its red channel multiplies `iridescence`. */
    iridescenceTexture?: string | TextureDescription | undefined;
    /** The film's index of refraction, from 0.1 to 10. The default is `1.3`. */
    iridescenceIor?: number | undefined;
    /** The film's thickness in nanometres. The default is `400`. */
    iridescenceThickness?: number | undefined;
    /** The thickness where `iridescenceThicknessTexture` is 0. The default is `100`. */
    iridescenceThicknessMin?: number | undefined;
    /** Its green channel blends from `iridescenceThicknessMin` to `iridescenceThickness`. */
    iridescenceThicknessTexture?: string | TextureDescription | undefined;
    /** How far reflections are stretched along one direction, from 0 to 1. The default is `0`. */
    anisotropy?: number | undefined;
    /** The angle of that direction in degrees, from increasing u towards increasing v. The default is `0`. */
    anisotropyRotation?: number | undefined;
    /** Its red and green channels hold a direction, which is then rotated. Its blue multiplies `anisotropy`. */
    anisotropyTexture?: string | TextureDescription | undefined;
    /** 20 divided by a solid's Abbe number, which is about 0.35 for crown glass. The default is `0`. */
    dispersion?: number | undefined;
  };
