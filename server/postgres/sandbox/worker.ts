// The entry point of the process that runs PGlite. It answers one request at a time.
import fs from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { PGlite } from '@electric-sql/pglite';
import { confine } from './confine';
import extensions from './extensions.json';
import { type MemoryFileSystem, ReportedSizes } from './reported-sizes';
import type { WorkerReply, WorkerRequest } from './worker-messages';

// The global is typed only in TypeScript's DOM library.
declare const WebAssembly: { compile(bytes: Uint8Array): Promise<never> };

/** Nothing here has to survive a crash, and a small cache keeps the memory down. */
const SETTINGS = [
  'wal_level=minimal',
  'max_wal_senders=0',
  'max_wal_size=32MB',
  'min_wal_size=4MB',
  'full_page_writes=off',
  'shared_buffers=32MB',
];

const realNow = Date.now;
let postgres: PGlite;
let sizes: ReportedSizes;

if (isMainThread) serve();
else endWithParent(workerData as number);

function serve(): void {
  process.on('message', (request: WorkerRequest) => {
    void answer(request)
      .then((result): WorkerReply => ({ kind: 'done', result }), toFailure)
      .then((reply) => process.send?.(reply));
  });
  process.on('disconnect', () => process.exit());
  // Ctrl-C reaches the terminal's whole process group, and is the parent's to answer.
  process.on('SIGINT', () => undefined);
  new Worker(__filename, { workerData: process.ppid }).unref();
}

/** A statement blocks the main thread, which would then never notice that its parent was killed. */
function endWithParent(parent: number): void {
  setInterval(() => {
    if (process.ppid !== parent || !isRunning(parent)) process.kill(process.pid, 'SIGKILL');
  }, 1_000);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

async function answer(request: WorkerRequest): Promise<unknown> {
  switch (request.kind) {
    case 'start':
      return start(request.template);
    case 'query':
      return (await postgres.query(request.sql, [...request.values])).rows;
    case 'describe':
      return (await postgres.describeQuery(request.sql)).queryParams.map((one) => one.dataTypeID);
    case 'report-size':
      return sizes.report(request.file, request.pages);
    case 'suspend-sizes':
      return (sizes.isSuspended = request.isSuspended);
    case 'set-clock': {
      const shift = request.time === undefined ? 0 : request.time - realNow();
      Date.now = () => realNow() + shift;
      return undefined;
    }
  }
}

async function start(template: Uint8Array | undefined): Promise<Uint8Array | undefined> {
  const read = (name: string): Promise<Buffer<ArrayBuffer>> =>
    fs.readFile(path.join(__dirname, name));
  const [pgliteWasmModule, initdbWasmModule, bundle] = await Promise.all([
    read('pglite.wasm').then(WebAssembly.compile),
    read('initdb.wasm').then(WebAssembly.compile),
    read('pglite.data'),
  ]);
  postgres = await PGlite.create({
    pgliteWasmModule,
    initdbWasmModule,
    fsBundle: new Blob([bundle]),
    loadDataDir: template && new Blob([template as Uint8Array<ArrayBuffer>]),
    initDbStartParams: ['--wal-segsize=1'],
    startParams: [...PGlite.defaultStartParams, ...SETTINGS.flatMap((setting) => ['-c', setting])],
    extensions: Object.fromEntries(
      extensions.map((name) => [name, pathToFileURL(path.join(__dirname, `${name}.tar.gz`))]),
    ),
  });
  // Values arrive in their text forms, and must reach Postgres as they are.
  postgres.serializers = {};
  const files = postgres.Module.FS as unknown as MemoryFileSystem;
  sizes = new ReportedSizes(files);
  confine(postgres, files);
  return template ? undefined : setUp();
}

async function setUp(): Promise<Uint8Array> {
  for (const name of extensions) await postgres.exec(`CREATE EXTENSION "${name}"`);
  // The template databases are half of the data folder.
  await postgres.exec('UPDATE pg_database SET datistemplate = false');
  for (const name of ['template0', 'template1']) await postgres.exec(`DROP DATABASE ${name}`);
  await postgres.exec('CHECKPOINT');
  return new Uint8Array(await (await postgres.dumpDataDir('none')).arrayBuffer());
}

function toFailure(error: Partial<Extract<WorkerReply, { kind: 'failed' }>>): WorkerReply {
  const { message = String(error), code, severity, hint } = error;
  return { kind: 'failed', message, code, severity, hint };
}
