export default import.meta.glob<string>(
  '../../shaders/shapes/{compound,implicit,blob,field,formula,jet}.wgsl',
  { query: '?raw', import: 'default', eager: true },
);
