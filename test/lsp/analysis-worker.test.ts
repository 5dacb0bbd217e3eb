import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { AnalysisWorker } from '../../server/lsp/worker/analysis-worker';
import { temporaryProject } from './temporary-project';

async function startWorker() {
  const script = path.join(import.meta.dirname, 'unruly-worker.mjs');
  const options = { script, timeoutMs: 3000, log: () => undefined };
  const worker = new AnalysisWorker({ roots: [], trusted: false }, options);
  onTestFinished(() => worker.stop());
  await worker.setBuffer('open.ts', 'unsaved');
  await worker.setBuffer('closed.ts', 'discarded');
  await worker.setBuffer('closed.ts', undefined);
  await worker.graph();
  return worker;
}

const withUnsavedText = expect.objectContaining({ buffers: { 'open.ts': 'unsaved' } });

test('a call whose worker is killed is answered by another, which has the unsaved text', async () => {
  const worker = await startWorker();
  const file = path.join(temporaryProject({}), 'die-once');
  expect(await worker.call('references', file)).toEqual(withUnsavedText);
});

test.each([
  ['die', 'The analysis worker ended.'],
  ['hang', 'The analysis gave no answer in 3 s, and was reset.'],
])('a call that makes every worker %s fails alone', async (file, message) => {
  const worker = await startWorker();
  const [failing, next] = [worker.call('references', file), worker.call('references', 'open.ts')];
  await expect(failing).rejects.toThrow(message);
  expect(await next).toEqual(withUnsavedText);
});

test('new options keep the unsaved text', async () => {
  const worker = await startWorker();
  worker.reconfigure({ roots: [], trusted: true });
  expect(await worker.call('references', 'open.ts')).toEqual({
    buffers: { 'open.ts': 'unsaved' },
    options: { roots: [], trusted: true },
  });
});
