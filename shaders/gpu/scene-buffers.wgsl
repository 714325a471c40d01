// The scene's buffers. Each storage buffer holds the BLASes one after another, and then the TLAS.
@group(${group}) @binding(0) var<uniform> scene: Scene;
@group(${group}) @binding(1) var<storage, read> geometry: array<vec4u>;
@group(${group}) @binding(2) var<storage, read> nodes: array<${nodeType}>;
@group(${group}) @binding(3) var<storage, read> references: array<u32>;
@group(${group}) @binding(4) var<storage, read> surfaces: array<u32>;

#if ${splitsGeometry}
// The part of the geometry buffer that lies beyond the reach of its first binding.
@group(${group}) @binding(5) var<storage, read> moreGeometry: array<vec4u>;

fn geometryRow(at: u32) -> vec4u {
  let firstRows = arrayLength(&geometry);
  if (at < firstRows) { return geometry[at]; }
  return moreGeometry[at - firstRows];
}
#else
fn geometryRow(at: u32) -> vec4u { return geometry[at]; }
#endif

fn surfaceFloat(at: u32) -> f32 { return bitcast<f32>(surfaces[at]); }
fn surfaceVector(at: u32) -> vec3f { return bitcast<vec3f>(vec3u(surfaces[at], surfaces[at + 1u], surfaces[at + 2u])); }

fn tlasStructure() -> AccelStructure {
  var tlas = scene.tlas;
#if ${hasInstances}
#else
  // Without instances every base is zero, and saying so saves an addition at every fetch.
  tlas.geometryBase = 0u;
  tlas.nodeBase = 0u;
  tlas.referenceBase = 0u;
  tlas.surfaceBase = 0u;
#endif
  return tlas;
}
