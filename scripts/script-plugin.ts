import { build, type Plugin, type Rolldown } from 'vite';

const QUERY = '?script';

/** Vite turns top-level constants into variables, which an engine cannot fold into hot loops. */
export const keepConstants = { topLevelVar: false };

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
        build: { write: false, lib, target: 'es2022', rolldownOptions: { output: keepConstants } },
      })) as Rolldown.RolldownOutput[];
      for (const module of output[0].moduleIds) if (!module.startsWith('\0')) this.addWatchFile(module);
      return `export default ${JSON.stringify(output[0].code)};`;
    },
  };
}
