// What the WebAssembly modules import. ../wasm.ts passes the constants, so that each is defined only once.

export declare const F32_EPSILON: f32;
export declare const RAY_PADDING: f32;
export declare const MIN_SLOPE: f32;
export declare const FAR: f64;
export declare const MAX_COORDINATE: f64;
export declare const BVH_SHIFT: u32;
export declare const KIND_BITS: u32;
export declare const TRIANGLE_KIND: i32;
export declare const TRIANGLE_WORDS: u32;

/** Copies a node that no ray has visited before into this memory. `slot` is the address of its link. */
export declare function loadNode(level: usize, slot: usize): void;
/** Tells whether the rays' mask lets them see a primitive of the TLAS. */
export declare function isSeen(reference: u32): bool;
/** Tests a primitive that has no test in WebAssembly, or one side of any. Returns whether the ray has a new nearest hit. */
export declare function intersectShape(level: usize, ray: usize, reference: u32): bool;
/** Tells whether the ray's hit ends an any-hit ray. */
export declare function isHitOpaque(ray: usize): bool;
