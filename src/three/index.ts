// The entry point `cellwalk/three`. No other entry point imports three.js.

// # three.js
export { fromThree } from './scene/from-three.js';
export type { FromThreeOptions, ThreeSceneDescription, ThreeSource } from './scene/types.js';
export { createRaycaster } from './raycaster/raycaster.js';
export type { SceneRaycaster } from './raycaster/raycaster.js';
