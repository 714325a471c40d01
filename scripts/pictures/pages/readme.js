// The pictures that only the README shows.
export default {
  'billiards.png': ({ render }) =>
    render('scenes/billiards.json', '--samples 128 --denoise neural --backend gpu'),
};
