// The keys that `fromThree` gives to materials and definitions. The results of several calls may meet in one tracer,
// so each call ends its keys with a suffix of its own.

/** Tells this program's keys from those in a scene that another has converted and saved. */
const PROGRAM = Math.floor(Math.random() * 36 ** 6)
  .toString(36)
  .padStart(6, '0');
let calls = 0;

export const newKeySuffix = (): string => ` #${PROGRAM}-${++calls}`;

export const isConvertedKey = (key: unknown): key is string =>
  typeof key === 'string' && / #\w{6}-\d+$/.test(key);
