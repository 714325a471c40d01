declare module '*?assembly' {
  /** The WebAssembly of an AssemblyScript module, in Base64. */
  const binary: string;
  export default binary;
}
