import { loadScene } from '../../src/index.js';

export const loadText = (name, content) => loadScene(new File([content], name));

/** The error of a load that must fail. */
export const failureOf = (loading) =>
  loading.then(
    () => Promise.reject(new Error('It loaded.')),
    (error) => error,
  );
