// Uploads a scene's appearance table and images to the GPU.
import type { Appearance } from '../../compile/appearance/layout.js';
import { CellwalkError } from '../../core/errors.js';
import { checkFits } from '../arenas.js';
import type { GpuContext } from '../context.js';
import { arrayBinding, arrayView } from '../images/array-texture.js';
import { layOutImages } from '../images/atlas-layout.js';
import { uploadAtlas } from '../images/atlas.js';
import { uploadEnvironmentMap } from '../images/environment-map.js';
import { mipKernel, queueMipMaps } from '../images/mip-kernel.js';
import { USAGE } from '../layout.js';

export interface GpuAppearance {
  appearance: Appearance;
  bindGroup: GPUBindGroup;
}

/** The bindings of shaders/compile/appearance/layout.wgsl. */
export const appearanceLayout = (context: GpuContext): GPUBindGroupLayout =>
  context.layoutOf('appearance', [
    'read-only-storage',
    arrayBinding('unfilterable-float'),
    arrayBinding('float'),
    arrayBinding('float'),
    { sampler: { type: 'filtering' } },
  ]);

/** The textures that hold an appearance's images and environment map, in the order of their bindings. */
interface UploadedImages extends Pick<Appearance, 'images' | 'environmentMap'> {
  context: GpuContext;
  directory: Uint32Array<ArrayBuffer>;
  textures: GPUTexture[];
}

/**
 * Keeps the appearances of a scene on its device, one for each mask that it is rendered with. An update replaces their
 * tables, but keeps the images unless it changes them.
 */
export class AppearanceHolder {
  private readonly ready = new Map<Appearance, Promise<GpuAppearance>>();
  private readonly tables: GPUBuffer[] = [];
  private latest?: { context: GpuContext; version: object };
  private uploaded?: UploadedImages;
  private closed = false;

  /** The appearances of one version of the scene are kept side by side. `version` is any object that stands for it. */
  of(context: GpuContext, appearance: Appearance, version: object = appearance): Promise<GpuAppearance> {
    this.checkOpen();
    if (this.latest?.context !== context || this.latest.version !== version) this.releaseTables();
    this.latest = { context, version };
    const known = this.ready.get(appearance);
    if (known) return known;
    const ready = this.upload(context, appearance);
    ready.catch(() => {
      if (this.ready.get(appearance) === ready) this.release();
    });
    this.ready.set(appearance, ready);
    return ready;
  }

  close(): void {
    this.closed = true;
    this.release();
  }

  private checkOpen(): void {
    if (this.closed) throw new CellwalkError('disposed', 'The tracer has been disposed of.');
  }

  private async upload(context: GpuContext, appearance: Appearance): Promise<GpuAppearance> {
    const { images, environmentMap } = appearance;
    const kernel = images.length > 0 ? await mipKernel(context) : undefined;
    this.checkOpen();
    return context.guard('uploading the materials', () => {
      const { uploaded } = this;
      const isKept =
        uploaded?.context === context &&
        uploaded.images === images &&
        uploaded.environmentMap === environmentMap;
      const [table, textures] = isKept
        ? [this.addTable(context, appearance, uploaded.directory), uploaded.textures]
        : this.replaceAll(context, appearance, kernel);
      const bindGroup = context.bindGroup('appearance', appearanceLayout(context), [
        { buffer: table },
        ...textures.map(arrayView),
        context.device.createSampler({ magFilter: 'linear', minFilter: 'linear' }),
      ]);
      return { appearance, bindGroup };
    });
  }

  /** The directory of the atlases shares the table's buffer, because a render kernel has few bindings to spare. */
  private addTable(
    context: GpuContext,
    { table }: Appearance,
    directory: Uint32Array<ArrayBuffer>,
  ): GPUBuffer {
    const { device } = context;
    const words = table.u32.length + directory.length;
    checkFits('materials', words, device);
    const buffer = context.buffer('materials', 4 * words, USAGE.STORAGE | USAGE.COPY_DST);
    this.tables.push(buffer);
    device.queue.writeBuffer(buffer, 0, table.u32);
    if (directory.length > 0) device.queue.writeBuffer(buffer, table.u32.byteLength, directory);
    return buffer;
  }

  private replaceAll(
    context: GpuContext,
    appearance: Appearance,
    kernel: GPUComputePipeline | undefined,
  ): [GPUBuffer, GPUTexture[]] {
    const { images, environmentMap } = appearance;
    const { atlases, directory } = layOutImages(images);
    const table = this.addTable(context, appearance, directory);
    this.releaseImages();
    const textures = [uploadEnvironmentMap(context, environmentMap)];
    this.uploaded = { context, images, environmentMap, directory, textures };
    for (const atlas of atlases) {
      const texture = uploadAtlas(context, images, atlas);
      textures.push(texture);
      if (kernel) queueMipMaps(context, kernel, table, images, { texture, tiles: atlas.tiles });
    }
    return [table, textures];
  }

  private releaseImages(): void {
    for (const texture of this.uploaded?.textures ?? []) texture.destroy();
    this.uploaded = undefined;
  }

  private releaseTables(): void {
    for (const table of this.tables.splice(0)) table.destroy();
    this.ready.clear();
  }

  private release(): void {
    this.releaseTables();
    this.releaseImages();
  }
}
