// Node loads this before the command. No worker gets the second pass of a render, so that pass never ends. The file
// "stalled" tells when it has begun.
import { writeFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';

const { postMessage } = Worker.prototype;
const isLaterPass = (value) =>
  value?.pass?.firstSample > 0 || (value?.constructor === Object && Object.values(value).some(isLaterPass));

Worker.prototype.postMessage = function (message, transfer) {
  if (isLaterPass(message)) writeFileSync('stalled', '');
  else postMessage.call(this, message, transfer);
};
