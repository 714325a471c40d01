export default import.meta.glob<string>(
  '../../shaders/shapes/{cone,ellipsoid,quadric,torus,compound,implicit,blob,field,formula,jet}.wgsl',
  { query: '?raw', import: 'default', eager: true },
);
