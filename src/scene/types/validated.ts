// The types of a scene after validation. Each is derived from its description, and names the fields that get a default.
import type { CameraDescription } from './camera.js';
import type { BlobDescription, BlobPointDescription, ImplicitDescription } from './implicit-shapes.js';
import type {
  AmbientLightDescription,
  DirectionalLightDescription,
  EnvironmentLightDescription,
  LightFields,
  PointLightDescription,
  SpotLightDescription,
} from './lights.js';
import type {
  AbsorptionFields,
  DiffuseMaterialDescription,
  EmissiveMaterialDescription,
  GlassMaterialDescription,
  MetalMaterialDescription,
  PbrMaterialDescription,
  PhongMaterialDescription,
  UnlitMaterialDescription,
} from './materials.js';
import type {
  CsgDescription,
  GeneratorDescription,
  GroupDescription,
  InstanceDescription,
  ObjectDescription,
} from './objects.js';
import type { LinesDescription, PointsDescription } from './points-and-lines.js';
import type { SceneDescription } from './scene.js';
import type {
  BoxDescription,
  ConeDescription,
  CylinderDescription,
  DiskDescription,
  MeshDescription,
  PlaneDescription,
  PolygonDescription,
  QuadricDescription,
  SphereDescription,
  TorusDescription,
  TriangleDescription,
} from './shapes.js';
import type {
  CurveDescription,
  NurbsDescription,
  PatchDescription,
  SubdivisionDescription,
} from './tessellated-shapes.js';
import type {
  CheckerTextureDescription,
  ImageTextureDescription,
  NoiseTextureDescription,
  UvTransformFields,
} from './textures.js';

/**
 * A description after `loadScene` has validated it. It has the same fields, but those named in `Defaulted` are always
 * present, and the descriptions inside it are validated too.
 */
export type Validated<Description, Defaulted extends keyof Description = never> = {
  [Key in keyof WithDefaults<Description, Defaulted>]: ValidatedField<
    Key,
    WithDefaults<Description, Defaulted>[Key]
  >;
};

type WithDefaults<Description, Defaulted extends keyof Description> = Omit<Description, Defaulted> & {
  [Key in Defaulted]-?: Exclude<Description[Key], undefined>;
};

/** The type of one field after validation. Fields that hold no description keep their type. */
type ValidatedField<Key, Value> = Value extends undefined
  ? undefined
  : Key extends 'texture' | `${string}Texture`
    ? Texture
    : Key extends 'camera'
      ? Camera
      : Key extends 'lights'
        ? Light[]
        : Key extends 'materials'
          ? string extends keyof Value[keyof Value]
            ? Value
            : Record<string, Material>
          : Key extends 'definitions'
            ? Record<string, SceneObject>
            : Key extends 'objects' | 'children'
              ? SceneObject[]
              : Key extends 'material'
                ? string | Material
                : Value extends BlobPointDescription[]
                  ? Validated<BlobPointDescription, 'a' | 'b'>[]
                  : Value;

/** A scene that has passed validation. The files that it names may not have been read yet. */
export type SceneData = Validated<
  SceneDescription,
  'version' | 'background' | 'render' | 'materials' | 'lights' | 'definitions'
>;

/**
 * What `loadScene` returns: a {@link SceneDescription} that is valid, with its defaults filled in and each `url` replaced
 * by the file's contents.
 */
export type Scene = SceneData & {
  /** The problems that did not stop the scene from loading, such as a missing texture. */
  warnings: string[];
};

/** A {@link CameraDescription} with its defaults filled in. */
export type Camera = Validated<CameraDescription, 'lookAt' | 'up' | 'fov'>;

/** An {@link ObjectDescription} with its defaults filled in. */
export type SceneObject =
  | Validated<SphereDescription, 'center'>
  | Validated<BoxDescription>
  | Validated<CylinderDescription, 'capped'>
  | Validated<ConeDescription, 'topRadius' | 'capped'>
  | Validated<DiskDescription, 'center'>
  | Validated<PlaneDescription, 'point'>
  | Validated<QuadricDescription>
  | Validated<TorusDescription, 'center'>
  | Validated<TriangleDescription>
  | Validated<PolygonDescription>
  | Validated<MeshDescription>
  | Validated<PointsDescription>
  | Validated<LinesDescription>
  | Validated<ImplicitDescription, 'capped'>
  | Validated<BlobDescription>
  | Validated<PatchDescription, 'basis'>
  | Validated<NurbsDescription>
  | Validated<CurveDescription, 'basis' | 'closed' | 'capped'>
  | Validated<SubdivisionDescription, 'scheme'>
  | Validated<GroupDescription>
  | Validated<CsgDescription>
  | Validated<InstanceDescription>
  | Validated<GeneratorDescription, 'count' | 'seed'>;

export type ObjectOfType<Type extends ObjectDescription['type']> = Extract<SceneObject, { type: Type }>;

type SurfaceDefaults = 'normalScale' | 'alpha' | 'alphaCutoff';
type ReflectorDefaults = SurfaceDefaults | 'emissiveStrength';
type RefractorDefaults = ReflectorDefaults | keyof AbsorptionFields | 'roughness' | 'ior';

/** A {@link MaterialDescription} with its defaults filled in. */
export type Material =
  | Validated<DiffuseMaterialDescription, ReflectorDefaults>
  | Validated<
      PhongMaterialDescription,
      ReflectorDefaults | 'diffuse' | 'specular' | 'shininess' | 'transmission' | 'ior'
    >
  | Validated<MetalMaterialDescription, ReflectorDefaults | 'roughness'>
  | Validated<GlassMaterialDescription, RefractorDefaults>
  | Validated<EmissiveMaterialDescription, SurfaceDefaults | 'intensity'>
  | Validated<UnlitMaterialDescription, SurfaceDefaults>
  | Validated<
      PbrMaterialDescription,
      | RefractorDefaults
      | 'metallic'
      | 'specular'
      | 'transmission'
      | 'thickness'
      | 'clearcoat'
      | 'clearcoatRoughness'
    >;

/** A {@link TextureDescription} with its defaults filled in. A texture that was given as a URL has become an image texture. */
export type Texture =
  | Validated<ImageTextureDescription, Exclude<keyof UvTransformFields, 'uvSet'> | 'type' | 'wrap' | 'filter'>
  | Validated<CheckerTextureDescription, Exclude<keyof UvTransformFields, 'uvSet'> | 'colors'>
  | Validated<NoiseTextureDescription, 'colors' | 'scale' | 'octaves' | 'seed'>;

export type ImageTexture = Extract<Texture, { type: 'image' }>;

/** A {@link LightDescription} with its defaults filled in. */
export type Light =
  | Validated<PointLightDescription, keyof LightFields | 'falloff'>
  | Validated<SpotLightDescription, keyof LightFields | 'innerAngle' | 'outerAngle' | 'falloff'>
  | Validated<DirectionalLightDescription, keyof LightFields | 'angle'>
  | Validated<AmbientLightDescription, keyof LightFields>
  | Validated<EnvironmentLightDescription, keyof LightFields | 'rotate' | 'visible'>;

export type EnvironmentLight = Extract<Light, { type: 'environment' }>;
