// Node loads this before the command. After each frame, it prints how often the costly steps have run so far.
import files from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import process from 'node:process';
import { TextDecoder } from 'node:util';
import { globals } from 'webgpu';

const counts = { reads: 0, parses: 0, shaders: 0, uploads: 0 };

function after(owner, method, note) {
  const original = owner[method];
  owner[method] = function (...args) {
    const result = original.apply(this, args);
    note(args, result);
    return result;
  };
}

// An image is decoded each time that it is read, and a glTF file's text each time that it is parsed.
after(files, 'readFile', ([path]) => (counts.reads += Number(/(\.gltf|flag\.png|second\.png)$/.test(path))));
syncBuiltinESMExports();
after(TextDecoder.prototype, 'decode', (_, text) => (counts.parses += Number(text.includes('"Bend"'))));
after(globals.GPUDevice.prototype, 'createShaderModule', () => counts.shaders++);
after(globals.GPUQueue.prototype, 'writeTexture', () => counts.uploads++);
after(process.stderr, 'write', ([text]) => {
  if (text.startsWith('Frame ')) process.stderr.write(`counts ${JSON.stringify(counts)}\n`);
});
