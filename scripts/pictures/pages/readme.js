// The pictures that only the README shows.
export default {
  'billiards.png': ({ render }) => render('scenes/billiards.json', '--samples 256 --denoise neural'),
};
