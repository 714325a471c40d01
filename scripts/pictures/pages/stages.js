// The pictures of docs/stages.md.
import { examplesOf } from '../examples.js';

function staged({ render, write }, flags) {
  write('example.json', examplesOf('stages', 'json')[0]);
  return render('example.json', `--size 480x300 --samples 64 --denoise neural --backend gpu ${flags}`);
}

export default {
  'studio.webp': (tools) => staged(tools, '--stage studio'),
  'outdoor.webp': (tools) => staged(tools, '--stage outdoor --clamp 8'),
};
