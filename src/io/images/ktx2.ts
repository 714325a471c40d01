// Decodes the largest mip level of a KTX2 texture, which holds Basis Universal data or plain 8-bit channels.
import { unzlibSync } from 'fflate';
import { decompress } from 'fzstd';
import { read, type KTX2Container } from 'ktx-parse';
import { transcodeBasis } from './basis.js';
import { checkDataSize } from './image-size.js';
import type { Decoder } from './pixels.js';

const COLOR_MODEL = { ETC1S: 163, UASTC: 166 };
const SCHEME = { NONE: 0, BASIS_LZ: 1, ZSTANDARD: 2, ZLIB: 3 };
/** The most that each scheme can shrink data. Zstandard spends four bytes on a block of 128 KiB. */
const MAX_RATIOS: Partial<Record<number, number>> = {
  [SCHEME.NONE]: 1,
  // One code of BasisLZ can repeat a block any number of times.
  [SCHEME.BASIS_LZ]: Infinity,
  [SCHEME.ZSTANDARD]: 32_768,
  [SCHEME.ZLIB]: 1032,
};
/** The order of the channels in each of Vulkan's 8-bit UNORM and SRGB formats. */
const CHANNELS: Partial<Record<number, string>> = {
  9: 'r',
  15: 'r',
  16: 'rg',
  22: 'rg',
  23: 'rgb',
  29: 'rgb',
  30: 'bgr',
  36: 'bgr',
  37: 'rgba',
  43: 'rgba',
  44: 'bgra',
  50: 'bgra',
};

function plainTexels(
  { levels, supercompressionScheme }: KTX2Container,
  order: string,
  count: number,
): Uint8Array {
  const size = count * order.length;
  let stored: Uint8Array = levels[0].levelData;
  if (supercompressionScheme === SCHEME.ZSTANDARD) stored = decompress(stored, new Uint8Array(size));
  if (supercompressionScheme === SCHEME.ZLIB) stored = unzlibSync(stored, { out: new Uint8Array(size) });
  if (stored.length < size) throw new RangeError('its pixels end early');
  const data = new Uint8Array(4 * count);
  for (const [channel, name] of ['r', 'g', 'b', 'a'].entries()) {
    // A single channel is grey, as in the other formats.
    const source = order === 'r' && name !== 'a' ? 0 : order.indexOf(name);
    const absent = name === 'a' ? 255 : 0;
    for (let texel = 0; texel < count; texel++)
      data[4 * texel + channel] = source < 0 ? absent : stored[texel * order.length + source];
  }
  return data;
}

export const decodeKtx2: Decoder = async (bytes) => {
  const file = read(bytes);
  const [width, height] = [file.pixelWidth, Math.max(file.pixelHeight, 1)];
  const order = CHANNELS[file.vkFormat];
  if (!order && !Object.values(COLOR_MODEL).includes(file.dataFormatDescriptor[0].colorModel))
    throw new RangeError(`expected ETC1S, UASTC or 8-bit channels, found Vulkan format ${file.vkFormat}`);
  const ratio = MAX_RATIOS[file.supercompressionScheme];
  if (!ratio || (order && ratio === Infinity))
    throw new RangeError(`it has supercompression scheme ${file.supercompressionScheme}`);
  // UASTC has 8 bits per pixel.
  checkDataSize([width, height], (8 * (order?.length ?? 1)) / ratio, file.levels[0].levelData.length);
  const data = order ? plainTexels(file, order, width * height) : await transcodeBasis(bytes);
  if (data.length !== 4 * width * height) throw new RangeError('its pixels do not fit its size');
  const isSingle = file.faceCount <= 1 && file.layerCount <= 1 && file.pixelDepth <= 1;
  const warning = 'this KTX2 file holds several images, and only the first is used';
  return { width, height, data, ...(!isSingle && { warning }) };
};
