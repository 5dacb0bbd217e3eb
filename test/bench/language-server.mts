// What an editor waits for from the built language server, on generated entities.
// Usage: npm run bench language-server [ENTITIES]
import fs from 'node:fs';
import os from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { configurationFor, ServerProcess } from '../lsp/server-process';
import { generateProject } from './generated-project';
import { rounds, summary, time } from './timing';

const HOVER_PAUSE_MS = 5;

process.env.ORM_LENS_DIST ??= fileURLToPath(new URL('../../dist', import.meta.url));
const entities = Number(process.argv[2] ?? 1000);
const root = generateProject(entities);
const [entity, service] = [`${root}/src/item${entities - 1}.ts`, `${root}/src/service.ts`];
const entityText = fs.readFileSync(entity, 'utf8');
const serviceText = fs.readFileSync(service, 'utf8');

const server = new ServerProcess(configurationFor(root));
await server.start();
await server.setText(entity, entityText);
await server.setText(service, serviceText);
while (server.diagnostics.size < 2) await delay(20);

let revision = 0;
async function editEntity() {
  const patches = server.patches.length;
  await server.setText(entity, entityText.replace('field7', `renamed${++revision}`));
  while (server.patches.length === patches) await delay(1);
}

async function editAndAskForSql() {
  await server.setText(service, serviceText.replace('take(10)', `take(${++revision})`));
  await askForSql();
}

async function askForSql() {
  const { statements } = await server.request('query', queryAtCursor());
  if (statements.length === 0) throw new Error('The query gave no SQL.');
}

function queryAtCursor() {
  const { line, character } = server.positionOf(service, 'get$0Many');
  return { kind: 'cursor', cursor: { file: service, line: line + 1, column: character + 1 } };
}

async function explainOnSandbox() {
  const query = await server.request('query', queryAtCursor());
  await server.request('inspect', { query, target: { kind: 'sandbox' } });
}

/** Hovers a relation, a column and a query in turn, for as long as `work` lasts. */
async function hoversDuring(work: Promise<unknown>) {
  const places = [
    [entity, 'par$0ent:'],
    [entity, 'fie$0ld1'],
    [service, 'get$0Many'],
  ] as const;
  const times: number[] = [];
  let isOver = false;
  void work.then(() => (isOver = true));
  while (!isOver) {
    const [file, marked] = places[times.length % places.length]!;
    const hover = async () => {
      if (!(await server.ask('hover', file, marked))) throw new Error(`No hover at ${marked}`);
    };
    times.push(await time(hover));
    await delay(HOVER_PAUSE_MS);
  }
  return times;
}

console.table({
  'hover, idle': summary(await hoversDuring(delay(2000))),
  'hover, while an entity is edited': summary(await hoversDuring(rounds(editEntity))),
  'hover, while a query is explained': summary(await hoversDuring(explainOnSandbox())),
  'entity edit to graph': summary(await rounds(editEntity)),
  'entity edit to SQL': summary(await rounds(() => editEntity().then(askForSql))),
  'query edit to SQL': summary(await rounds(editAndAskForSql)),
});
console.log(`${entities} entities, ${os.cpus().length} cores, load ${os.loadavg()[0]?.toFixed(1)}`);
server.stop();
