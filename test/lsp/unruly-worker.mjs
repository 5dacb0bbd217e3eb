// Speaks the analysis worker's protocol, and dies or hangs when a file's name tells it to.
import fs from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';

const buffers = {};

parentPort.on('message', ({ method, args: [file, text] }) => {
  if (method === 'setBuffer') buffers[file] = text;
  if (file === 'hang') for (;;);
  if (file === 'needs-trust' && !workerData.trusted) return;
  if (file === 'die') process.exit(1);
  if (file?.endsWith('die-once') && !fs.existsSync(file)) {
    fs.writeFileSync(file, '');
    process.exit(1);
  }
  const value = method === 'graphPatch' ? { schemas: [] } : { buffers, options: workerData };
  parentPort.postMessage({ kind: 'result', value });
});
