// The pictures that only the README shows.
export default {
  'billiards.webp': ({ render }) =>
    render('scenes/billiards.json', '--samples 128 --denoise neural --backend gpu'),
};
