// The plugins that vite.config.ts uses for the builds and the tests.
import { appendFileSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build, type Plugin, type Rolldown } from 'vite';
import { USAGE } from '../src/gpu/layout.js';
import { assemblyScriptPlugin } from './assemblyscript-plugin.js';

const QUERY = '?script';

/** By default Vite turns top-level constants into variables, which a JavaScript engine cannot fold into hot loops. */
export const keepConstants = { topLevelVar: false };

/**
 * Makes the dynamic imports of a worker's script static. The script is a single file in any case, and the bundler would
 * turn the constants of a dynamically imported module into variables.
 */
const staticImports: Plugin = {
  name: 'static-imports',
  transform(code, id) {
    if (id.includes('node_modules')) return undefined;
    const paths: string[] = [];
    const body = code.replace(
      /\bimport\((['"][^'"]+['"])\)/g,
      (_, path: string) => `Promise.resolve(inlined${paths.push(path) - 1})`,
    );
    return paths.map((path, index) => `import * as inlined${index} from ${path};`).join('') + body;
  },
};

/** A query's description includes its WGSL, which a worker never needs. */
const withoutWgsl: Plugin = {
  name: 'without-wgsl',
  enforce: 'pre',
  load: (id) => (id.endsWith('.wgsl?raw') ? 'export default "";' : undefined),
};

/** Makes `import script from './module.js?script'` give that module, bundled, as a string for a worker to run. */
export function scriptPlugin(): Plugin {
  return {
    name: 'cellwalk-script',
    enforce: 'pre',
    async load(id) {
      if (!id.endsWith(QUERY)) return undefined;
      const lib = { entry: id.slice(0, -QUERY.length), formats: ['iife' as const], name: 'cellwalk' };
      const [{ output }] = (await build({
        configFile: false,
        logLevel: 'warn',
        publicDir: false,
        plugins: [
          staticImports,
          withoutWgsl,
          assemblyScriptPlugin,
          dracoWithoutNode,
          codecsWithoutUrls,
          basisTranscoder,
        ],
        build: {
          write: false,
          lib,
          target: 'es2022',
          rolldownOptions: {
            output: keepConstants,
            // The codecs and glTF-Transform use these two only to find files, which a worker is always given.
            external: [/^node:/],
            transform: { define: { 'import.meta': '{}' } },
          },
        },
      })) as Rolldown.RolldownOutput[];
      for (const module of output[0].moduleIds)
        if (!module.startsWith('\0')) this.addWatchFile(module.split('?')[0]);
      return `export default ${JSON.stringify(output[0].code)};`;
    },
  };
}

/**
 * Draco's decoder loads Node's file system with `require`, which an ES module lacks. The decoder is given its
 * WebAssembly directly and needs no files, so this removes the call.
 */
export const dracoWithoutNode: Plugin = {
  name: 'draco-without-node',
  apply: 'build',
  enforce: 'pre',
  transform: (code, id) =>
    id.endsWith('draco_decoder_gltf_nodejs.js')
      ? code.replaceAll('globalThis.process', 'undefined').replace('require("node:fs")', 'undefined')
      : undefined,
};

/** Manifold is given its WebAssembly directly too, so this removes its ways of finding the file. */
export const manifoldWithoutFiles: Plugin = {
  name: 'manifold-without-files',
  apply: 'build',
  enforce: 'pre',
  transform: (code, id) =>
    id.endsWith('manifold-3d/manifold.js')
      ? code
          .replaceAll('globalThis.process', 'undefined')
          .replace(/await import\("node:module"\)|require\("node:\w+"\)/g, '({})')
          .replace('new URL("manifold.wasm",import.meta.url).href', 'undefined')
      : undefined,
};

/**
 * The image codecs name their WebAssembly file by a URL, in case they are not given it. They always are, so this removes
 * the URL, for which Vite would inline the file a second time.
 */
export const codecsWithoutUrls: Plugin = {
  name: 'codecs-without-urls',
  apply: 'build',
  enforce: 'pre',
  transform: (code, id) =>
    /@jsquash\/.*\.js$/.test(id)
      ? code.replace(/new URL\(['"]\w+\.wasm['"], ?import\.meta\.url\)/g, 'undefined')
      : undefined,
};

/** oidn-web takes the flags of buffers from a global, which Dawn in Node does not define. */
export const oidnWithoutGlobals: Plugin = {
  name: 'oidn-without-globals',
  apply: 'build',
  enforce: 'pre',
  transform: (code, id) =>
    id.endsWith('oidn-web/lib/nativeUNet.js')
      ? `const GPUBufferUsage = ${JSON.stringify(USAGE)};${code}`
      : undefined,
};

/** Vite lists the licences of the packages that it bundles. This adds that of the neural denoiser's weights. */
export const weightsLicence: Plugin = {
  name: 'weights-licence',
  apply: 'build',
  writeBundle({ dir = '.' }) {
    const [notice, licence] = ['NOTICE.md', 'LICENSE.txt'].map((name) =>
      readFileSync(new URL(`../src/gpu/neural/weights/${name}`, import.meta.url), 'utf8'),
    );
    appendFileSync(join(dir, 'bundled-licences.md'), `\n#${notice}\n${licence}`);
  },
};

/** Each pattern of the transcoder's script, and what takes its place. */
const BASIS_EDITS: [RegExp, string][] = [
  // It is given its WebAssembly, so it need not know where it runs.
  [/var _scriptName = .*\n.*__filename;/, ''],
  [
    /var ENVIRONMENT_IS_WEB=.*?if\(ENVIRONMENT_IS_NODE\)\{\}/,
    'var ENVIRONMENT_IS_WEB,ENVIRONMENT_IS_WORKER,ENVIRONMENT_IS_NODE;',
  ],
  [/require\("fs"\);var nodePath=require\("path"\)/, 'undefined'],
  // Embind makes its calls in both directions from text, which a Content Security Policy may forbid.
  [
    /let\[args,invokerFnBody\]=createJsInvoker.*?\(\.\.\.closureArgs\);/,
    `var invokerFn = function (...values) {
      const cleanUp = [];
      const wired = values.map((value, at) => argTypes[at + 2].toWireType(cleanUp, value));
      if (isClassMethodFunc) wired.unshift(argTypes[1].toWireType(cleanUp, this));
      const result = cppInvokerFunc(cppTargetFunc, ...wired);
      runDestructors(cleanUp);
      return returns ? argTypes[0].fromWireType(result) : undefined;
    };`,
  ],
  [
    /var invokerFunction=newFunc\(Function,params\)\(\.\.\.args\);/,
    `var invokerFunction = (target, callee, cleanUp, pointer) => {
      const values = types.map((type) => type.readValueFromPointer((pointer += type.argPackAdvance) - type.argPackAdvance));
      const result = kind === 1 ? new callee(...values) : callee.call(...(kind === 0 ? [target] : []), ...values);
      return retType.isVoid ? undefined : emval_returnValue(retType, cleanUp, result);
    };`,
  ],
  [/if \(typeof exports === 'object'[^]*/, 'export default BASIS;'],
];

/** Provides one of three.js's add-ons, with edits, as the module `name`. */
const editedAddon = (name: string, addon: string, edits: [RegExp, string][]): Plugin => ({
  name,
  resolveId: (id) => (id === name ? `\0${id}` : undefined),
  load(id) {
    if (id !== `\0${name}`) return undefined;
    const path = createRequire(import.meta.url).resolve(`three/addons/${addon}`);
    return edits.reduce(
      (code, [pattern, replacement]) => {
        if (!pattern.test(code)) throw new Error(`${path} has changed, and no longer matches ${pattern}`);
        return code.replace(pattern, replacement);
      },
      readFileSync(path, 'utf8'),
    );
  },
});

/** Makes an ES module of Basis Universal's transcoder, which three.js ships as a classic script. */
export const basisTranscoder = editedAddon(
  'virtual:basis-transcoder',
  'libs/basis/basis_transcoder.js',
  BASIS_EDITS,
);

/** Mends three.js's reading of EXR files with DWA compression. */
export const exrLoader = editedAddon('virtual:exr-loader', 'loaders/EXRLoader.js', [
  [/'\.\.\/libs\/fflate\.module\.js'/, "'fflate'"],
  // Each section of a block has a stated size, but the loader goes on from wherever it stopped reading.
  [
    /let acBuffer, dcBuffer, rleBuffer;/,
    '$& inOffset.value += Number(dwaHeader.unknownCompressedSize); const acEnd = inOffset.value + Number(dwaHeader.acCompressedSize);',
  ],
  [/inOffset\.value \+ dwaHeader\.totalAcUncompressedCount/, 'acEnd'],
  [/\/\/ Read DCT - DC component data/, 'inOffset.value = acEnd;'],
  // Channels may differ in type.
  [/(?<=new Uint8Array\( info\.columns \* info\.lines \* )\(.*?INT16_SIZE \)/, 'info.totalBytes'],
  [/(?<=channelData\[ chan \]\.width \* )info\.type/, 'channelData[chan].type'],
  // A channel that holds no colour, such as depth, is not needed.
  [
    /if \( cd\.decoded \) continue;/,
    'if (cd.decoded || (cd.compression === UNKNOWN && !/^([RGBY]|[RB]Y)$/.test(cd.name))) continue;',
  ],
]);

/** Strips comments and indentation from WGSL, which a minifier sees only as strings. Line numbers stay the same. */
export const wgslWithoutComments: Plugin = {
  name: 'wgsl-without-comments',
  apply: 'build',
  enforce: 'pre',
  load: (id) =>
    id.endsWith('.wgsl?raw')
      ? `export default ${JSON.stringify(readFileSync(id.slice(0, -4), 'utf8').replace(/^ +| *\/\/.*/gm, ''))};`
      : undefined,
};

/** Gives three-gpu-pathtracer the 0.9 release of three-mesh-bvh, because it imports a name that 0.10 no longer has. */
export const olderBvhForPathTracer: Rolldown.Plugin = {
  name: 'older-bvh-for-path-tracer',
  resolveId: {
    order: 'pre',
    handler(id, importer) {
      const isPathTracer = importer?.includes('three-gpu-pathtracer') && /^three-mesh-bvh(\/|$)/.test(id);
      return isPathTracer ? this.resolve(id.replace('bvh', 'bvh-0.9'), importer) : undefined;
    },
  },
};

/** In Node, vitest reads an import through a getter at each use, which makes hot loops several times slower. */
export const importsAsConstants: Plugin = {
  name: 'imports-as-constants',
  enforce: 'post',
  transform(code, id) {
    if (!/\/(src|test\/support)\/.*\.ts$/.test(id) || id.includes('node_modules')) return undefined;
    const constants = (_: string, names: string, path: string, at: number) =>
      `import * as imported${at} from ${path}; const {${names.replaceAll(' as ', ': ')}} = imported${at};`;
    return { code: code.replace(/^import \{([^}]*)\} from (\S+);/gm, constants), map: null };
  },
};
