/** Matches hidden files, and the metadata folder that macOS adds to a zip. */
export const isSystemFile = (path: string): boolean => /(^|\/)(\.[^./]|__MACOSX\/)/.test(path);
