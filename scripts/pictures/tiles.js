/** Returns the shots of a table of small pictures, each of which shows one object in the studio. */
export const tiles = (folder, camera, objects) =>
  Object.fromEntries(
    Object.entries(objects).map(([name, object]) => [
      `${folder}/${name}.webp`,
      ({ render }) =>
        render({ stage: 'studio', camera, objects: [object].flat() }, '--photo --size 180x180 --samples 48'),
    ]),
  );
