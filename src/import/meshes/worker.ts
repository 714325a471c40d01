import { CellwalkError, messageOf } from '../../core/errors.js';
import type { ParserReply } from './background.js';
import { parseMeshes, type MeshRequest } from './parse.js';

// The script of a worker that parses one file. The build bundles it into a string.

declare const self: {
  onmessage: (event: { data: MeshRequest }) => void;
  postMessage(reply: ParserReply, transfer?: ArrayBuffer[]): void;
};

self.onmessage = ({ data }) => {
  try {
    const steps = parseMeshes(data);
    for (let step = steps.next(), told = 0; ; step = steps.next()) {
      if (step.done) {
        const lists = step.value.parts.flatMap(({ mesh }) =>
          Object.values<ArrayBufferView | undefined>({ ...mesh }),
        );
        self.postMessage({ kind: 'done', output: step.value }, [
          ...new Set(lists.flatMap((list) => (list ? [list.buffer as ArrayBuffer] : []))),
        ]);
        return;
      }
      if (step.value > told + 0.01) self.postMessage({ kind: 'progress', fraction: (told = step.value) });
    }
  } catch (error) {
    const { code, problems } =
      error instanceof CellwalkError ? error : { code: 'worker-failed' as const, problems: [] };
    self.postMessage({ kind: 'failed', code, message: messageOf(error), problems: [...problems] });
  }
};
