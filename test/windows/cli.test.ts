import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { installWindowsNode } from '../../scripts/support/windows-node.mjs';
import { distPath } from '../../server/dist-path';
import { EXAMPLE, examplePosition, folderWith, runCli } from '../cli/run-cli';
import { createDatabase, dataset } from '../support/postgres';

const { command, env } = installWindowsNode();
const POSITION = examplePosition('.getManyAndCount');

/** Wine has the root folder as drive Z. */
const onWindows = (file: string) =>
  process.platform === 'win32' ? file : `Z:${file.replaceAll('/', '\\')}`;

/** The example as Git checks it out on Windows, in a folder of a repository. */
function checkout() {
  const sources = fs.readdirSync(path.join(EXAMPLE, 'src'), { recursive: true }) as string[];
  const names = ['package.json', ...sources.map((name) => path.join('src', name))];
  const files = names
    .filter((name) => path.extname(name))
    .map((name) => [
      path.join('Mön App', name),
      fs.readFileSync(path.join(EXAMPLE, name), 'utf8').replaceAll('\n', '\r\n'),
    ]);
  return folderWith(Object.fromEntries(files));
}

function run(args: string[], cwd: string, variables = {}) {
  // Under Wine, Node cannot write to a pipe.
  const scratch = folderWith({});
  const outputs = ['stdout', 'stderr'].map((name) => path.join(scratch, name));
  const handles = outputs.map((file) => fs.openSync(file, 'w'));
  const [program, ...rest] = [...command, onWindows(distPath('cli.js')), ...args];
  const { status } = spawnSync(program, rest, {
    cwd,
    env: {
      ...process.env,
      ...env,
      ORM_LENS_DIST: undefined,
      ORM_LENS_CACHE: onWindows(scratch),
      FORCE_COLOR: undefined,
      ...variables,
    },
    stdio: ['ignore', ...handles],
    timeout: 110_000,
  });
  handles.forEach((handle) => fs.closeSync(handle));
  const [stdout, stderr] = outputs.map((file) => fs.readFileSync(file, 'utf8'));
  return { status, stdout, stderr };
}

function runJson(args: string[], cwd: string, variables = {}) {
  const { stdout, stderr } = run([...args, '--format', 'json'], cwd, variables);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

const position = `Mön App\\${POSITION.replaceAll('/', '\\')}`;

test('schema gives the same tables, with a relative or an absolute folder', async () => {
  const cwd = checkout();
  const expected = await runCli(['schema', '--format', 'sql']);
  expect(expected.stdout).toContain('CREATE TABLE "Vocabulary"');
  for (const folder of ['.\\Mön App', `${onWindows(cwd)}\\Mön App\\`]) {
    expect(run(['schema', folder, '--format', 'sql'], cwd)).toEqual(expected);
  }
});

test('sql takes a position with a drive and backslashes', () => {
  const cwd = checkout();
  const { queries } = runJson(['sql', position, `${onWindows(cwd)}\\${position}:5`], cwd);
  expect(queries.map(({ complete, statements }) => [complete, statements.length])).toEqual([
    [true, 3],
    [true, 3],
  ]);
});

test('check gives relative paths, as text and in SARIF', () => {
  const cwd = checkout();
  const text = run(['check', 'Mön App'], cwd);
  expect(text).toMatchObject({ status: 1, stdout: expect.stringMatching(/^Mön App.src.entities/) });

  const { runs } = JSON.parse(run(['check', 'Mön App', '--format', 'sarif'], cwd).stdout);
  const [{ locations, fixes }] = runs[0].results;
  const artifact = { uri: 'M%C3%B6n%20App/src/entities/definition.ts', uriBaseId: 'SRCROOT' };
  expect(locations[0].physicalLocation.artifactLocation).toEqual(artifact);
  expect(fixes[0].artifactChanges[0].artifactLocation).toEqual(artifact);
  expect(runs[0].originalUriBaseIds.SRCROOT.uri).toMatch(/^file:\/\/\/\w:\/.*\/$/);
});

test('explain works on the sandbox', () => {
  const { source, statements, suggestions } = runJson(['explain', position], checkout());
  expect([source.kind, statements.length]).toEqual(['sandbox', 3]);
  expect(suggestions).not.toEqual([]);
});

test('explain, review and drift work on a server, with the password from pgpass.conf', async () => {
  const { url, target } = await createDatabase(
    dataset('vocabulary'),
    'CREATE EXTENSION hypopg',
    'CREATE TABLE "Legacy" (id integer)',
  );
  const passwords = folderWith({ 'pgpass.conf': `*:*:*:*:${target.password}\r\n` });
  const variables = { PGPASSFILE: onWindows(path.join(passwords, 'pgpass.conf')) };
  const db = ['--db', url.replace(`:${target.password}@`, '@')];
  const cwd = checkout();

  const advice = expect.arrayContaining([expect.objectContaining({ verifiedBy: 'hypopg' })]);
  expect(runJson(['explain', position, ...db], cwd, variables).suggestions).toEqual(advice);
  expect(runJson(['review', 'Mön App', ...db], cwd, variables).suggestions).toEqual(advice);
  expect(runJson(['drift', 'Mön App', ...db], cwd, variables).drift).toContainEqual(
    expect.objectContaining({ table: 'Legacy', side: 'server only' }),
  );
});

test('a snapshot is taken, and plans a billion rows', async () => {
  const { url } = await createDatabase(dataset('vocabulary'));
  const cwd = checkout();
  const file = 'Mön App\\production.json';
  expect(runJson(['snapshot', '--db', url, '--out', file], cwd).problems).toEqual([]);
  const sql = ['--sql', 'TABLE "Definition"', '--rows', 'Definition=1B'];
  const { source, statements } = runJson(['explain', ...sql, '--snapshot', file], cwd);
  expect(source).toMatchObject({ kind: 'snapshot', label: 'production.json' });
  expect(statements[0].plan.Plan['Plan Rows']).toBe(1e9);
});
