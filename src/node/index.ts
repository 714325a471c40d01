// The library's entry point in Node: the same exports, with files, workers and Dawn behind them.
import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { platform, type Platform } from '../core/platform.js';
import { releaseGpu, requestAdapter } from './dawn.js';
import { readLocalFile } from './files.js';
import { startWorker } from './workers.js';

const nodePlatform: Platform = {
  locate: (place) => (/^(https?|file|data|blob):/i.test(place) ? new URL(place) : pathToFileURL(place)),
  readFile: readLocalFile,
  cores: availableParallelism,
  newDocument: async () => (await import('linkedom')).parseHTML('<!doctype html><html></html>').document,
  requestAdapter,
  releaseGpu,
  startWorker,
};
Object.assign(platform, nodePlatform);

export * from '../index.js';
