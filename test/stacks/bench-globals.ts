// Lets the benchmarks run in Node. three.js's renderer expects a few things of a page, even if it only runs kernels.
import { availableParallelism } from 'node:os';
import '../../dist/node.js';

if (!navigator.hardwareConcurrency) navigator.hardwareConcurrency = availableParallelism();
globalThis.self ??= { requestAnimationFrame: () => 0, cancelAnimationFrame() {} };
