import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { distPath } from '../../server/dist-path';
import { AnalysisWorker } from '../../server/lsp/worker/analysis-worker';
import { ENTITIES } from './shop';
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

test('a call outlasts any number of changes to the options', async () => {
  const worker = await startWorker();
  const answer = worker.call('references', 'needs-trust');
  for (const trusted of [false, false, true]) {
    await delay(100);
    worker.reconfigure({ roots: [], trusted });
  }
  expect(await answer).toMatchObject({ options: { trusted: true } });
});

test('the real analysis is killed at work, and gives the same graph with the unsaved text', async () => {
  const root = temporaryProject({ 'shop.ts': ENTITIES });
  const log = vi.fn();
  const options = { script: distPath('analysis-worker.js'), timeoutMs: 60_000, log };
  const worker = new AnalysisWorker({ roots: [root], trusted: false }, options);
  onTestFinished(() => worker.stop());
  await worker.setBuffer(`${root}/shop.ts`, ENTITIES.replace("'orders'", "'sales'"));
  const before = await worker.graph();
  expect(before.schemas[0]?.tables.map(({ id }) => id)).toContain('sales');

  void worker['worker']?.terminate();
  expect(await worker.graph()).toEqual(before);
  expect(log.mock.calls).toEqual([['The analysis worker ended. Starting another.']]);
});
