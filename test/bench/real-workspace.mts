// The built language server on a real workspace: its start, its memory, and edits to one entity.
// Usage: npm run bench real-workspace FOLDER
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { configurationFor, ServerProcess } from '../lsp/server-process';
import { rounds, summary, time } from './timing';

const STARTS = 5;

process.env.ORM_LENS_DIST ??= fileURLToPath(new URL('../../dist', import.meta.url));
if (!process.argv[2]) throw new Error('Give the folder of a workspace.');
const configuration = configurationFor(path.resolve(process.argv[2]));

let server!: ServerProcess;
const starts = [];
for (let run = 0; run < STARTS; run++) {
  server?.stop();
  starts.push(await time(() => (server = new ServerProcess(configuration)).start()));
}
const memoryAtStart = megabytes();

const { schemas, searched } = server.graph!;
const { entities } = schemas[0]!;
const { name, extent } = entities[entities.length >> 1]!;
const lines = fs.readFileSync(extent.file, 'utf8').split('\n');
let revision = 0;

/** Adds a column at the end of the class, in the editor's buffer alone. */
async function editEntity() {
  const member = `@AddedColumn() added${++revision}: string;`;
  const edited = lines.toSpliced(extent.end.line - 1, 0, member);
  const patches = server.patches.length;
  await server.setText(
    extent.file,
    [...edited, "import { Column as AddedColumn } from 'typeorm';"].join('\n'),
  );
  while (server.patches.length === patches) await delay(1);
}

console.table({
  'start to first graph': summary(starts),
  [`edit of ${name} to graph`]: summary(await rounds(editEntity)),
});
const tables = schemas.reduce((sum, schema) => sum + schema.tables.length, 0);
console.log(
  `${searched.files} files, ${tables} tables; ${memoryAtStart} MB, and ${megabytes()} MB after the edits`,
);
server.stop();

function megabytes() {
  const pid = String(server['child'].pid);
  return Math.round(Number(execFileSync('ps', ['-o', 'rss=', '-p', pid])) / 1024);
}
