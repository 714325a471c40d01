// Follows a camera ray through mirrors and glass, to the surface that guides the denoisers. Where glass both reflects
// and transmits, only the stronger branch counts. So the guide has none of the noise of a path's choice between them.
import { MATERIAL_FLAG } from '../../compile/appearance/layout.js';
import { reflect } from '../../core/math/directions.js';
import { Vector } from '../../core/math/vector.js';
import { addVector, FILM_PIXEL } from '../../film/pass.js';
import { SHADING } from '../../film/settings.js';
import { albedoOf, type MaterialEval, type SurfaceInteraction } from '../shading/material.js';

/** What the guides need to know of a sample's result. */
type GuidedSample = Record<'direct' | 'albedo' | 'normal', Vector> & Record<'isHit' | 'showsFloor', boolean>;

const floor = { albedo: new Vector(), normal: new Vector().set(0, 1, 0) };
const [albedo, facing] = [new Vector(), new Vector()];

/** Returns the weight of the light that a mirror or glass passes on sharply, or 0 for any other surface. */
function sharpWeightOf({ flags, color, diffuse, specular, transmission, metallic, roughness }: MaterialEval) {
  const isPhong = (flags & MATERIAL_FLAG.PHONG) !== 0;
  if (!isPhong && roughness > SHADING.GUIDE_MAX_ROUGHNESS) return 0;
  const sharp = isPhong ? specular + transmission : metallic + (1 - metallic) * transmission;
  const matt = isPhong ? diffuse * Math.max(color.x, color.y, color.z) : 1 - sharp;
  return sharp > SHADING.GUIDE_MIN_SHARP_RATIO * matt ? sharp : 0;
}

export class GuideTracker {
  /** The number of mirrors and glass surfaces that the sample has passed. Without any, the first surface is the guide. */
  depth = 0;
  /** Whether the sample has reached the end of the main branch. `albedo` and `normal` then describe what is there. */
  hasArrived = false;
  /** It includes the colours of the mirrors and the glass on the way. */
  readonly albedo = new Vector();
  /** It leans towards the normal of the first surface, so that the outline of a mirror or glass is an edge too. */
  readonly normal = new Vector();
  /** It is reflected with the ray, so that it goes on facing it. */
  private readonly firstNormal = new Vector();
  /** The direction in which the main branch goes on. */
  private readonly direction = new Vector();

  /** Notes a hit of a ray that has scattered `depth` times. */
  hit(depth: number, direction: Vector, { material, surface, opacity }: SurfaceInteraction): void {
    if (!this.isMainBranch(depth, direction)) return;
    this.albedo.multiply(albedoOf(material, albedo));
    const signedCosine = direction.dot(material.normal);
    facing.copyScaled(material.normal, signedCosine > 0 ? -1 : 1);
    if (depth === 0) this.firstNormal.copy(facing);
    this.normal.copy(facing).addScaled(this.firstNormal, SHADING.GUIDE_FIRST_NORMAL).normalize();
    const sharp = sharpWeightOf(material);
    this.hasArrived = sharp === 0 || opacity < 1 || depth >= SHADING.GUIDE_MAX_DEPTH;
    if (this.hasArrived) return;
    this.depth++;

    const { flags, transmission, metallic, ior } = material;
    const isThin = (flags & MATERIAL_FLAG.THIN) !== 0;
    const glass = flags & MATERIAL_FLAG.PHONG ? transmission : (1 - metallic) * transmission;
    const eta = isThin || direction.dot(surface.point.normal) <= 0 ? ior : 1 / ior;
    const cosine = Math.abs(signedCosine);
    const refracted = Math.sqrt(Math.max(1 - (1 - cosine * cosine) / (eta * eta), 0));
    if (2 * glass <= sharp || Math.min(cosine, refracted) < SHADING.GUIDE_MIN_COSINE) {
      reflect(this.direction.copy(direction), facing);
      reflect(this.firstNormal, facing);
    } else if (isThin) this.direction.copy(direction);
    else this.direction.copyScaled(direction, 1 / eta).addScaled(facing, cosine / eta - refracted);
  }

  /** Notes that the medium that a ray runs through absorbs light over `distance`. Call it before `hit`. */
  absorb(depth: number, { x, y, z }: Vector, distance: number): void {
    if (this.hasArrived || depth !== this.depth) return;
    this.albedo.multiply(
      albedo.set(Math.exp(-x * distance), Math.exp(-y * distance), Math.exp(-z * distance)),
    );
  }

  /** Notes that a ray has found the sky. The guide then describes the last mirror or glass. */
  miss(depth: number, direction: Vector): void {
    if (this.isMainBranch(depth, direction)) this.hasArrived = true;
  }

  /**
   * Adds the sample's guides to a pixel. Unless its shadow goes into the alpha, a stage's floor counts as a surface with
   * the colour of the sky behind it. That sky is then no longer the sample's direct light.
   */
  addTo(sums: Float32Array, at: number, sample: GuidedSample, transparent: boolean): void {
    if (!sample.isHit) {
      if (transparent || !sample.showsFloor) return;
      floor.albedo.copyScaled(sample.direct, 1 / (1 + sample.direct.magnitude()));
      sample.direct.splat(0);
    }
    sums[at + FILM_PIXEL.HITS] += 1;
    if (sample.isHit && this.depth > 0 && !this.hasArrived) return;
    const guides = !sample.isHit ? floor : this.depth > 0 ? this : sample;
    addVector(sums, at + FILM_PIXEL.GUIDE_ALBEDO, guides.albedo);
    addVector(sums, at + FILM_PIXEL.GUIDE_NORMAL, guides.normal);
    sums[at + FILM_PIXEL.GUIDE_WEIGHT] += 1;
  }

  private isMainBranch(depth: number, direction: Vector): boolean {
    if (depth > 0)
      return (
        !this.hasArrived &&
        depth === this.depth &&
        direction.dot(this.direction) > SHADING.GUIDE_MIN_ALIGNMENT
      );
    this.depth = 0;
    this.albedo.splat(1);
    return true;
  }
}
