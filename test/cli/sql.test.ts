import path from 'node:path';
import { expect, test } from 'vitest';
import { findRoot } from '../../server/cli/folders';
import { entitySource, EXAMPLE, examplePosition, folderWith, runCli, runJson } from './run-cli';

const PAGE = examplePosition('.getManyAndCount');

const SEARCH = `import { Repository } from 'typeorm';
import { Post } from './post';
export function search(posts: Repository<Post>, state: string, title: string) {
  const query = posts.createQueryBuilder('post').where('post.title = :title', { title });
  if (state === 'new') query.andWhere('post.id > 100');
  return query.getMany();
}`;

const project = (search: string | Buffer = SEARCH) =>
  folderWith({ 'post.ts': entitySource('Post', '@Column() title!: string;'), 'search.ts': search });

test('one entry for each position, in order, also where there is no SQL', async () => {
  const positions = ['src/dictionary.ts:1', PAGE, 'src/dictionary.ts:9999:1'];
  const { json, status } = await runJson(['sql', ...positions]);
  expect(status).toBe(0);
  expect(json.queries.map(({ position }) => position)).toEqual(positions);
  expect(json.queries.map(({ statements }) => statements.length)).toEqual([0, 3, 0]);
  expect(json.queries[0].problems).toHaveLength(1);
  expect(json.queries[1]).toMatchObject({ complete: true, library: { origin: 'bundled' } });
  expect(json.queries[1].statements[0].parameters).toMatchObject([
    { name: 'userId', type: 'string', file: path.join(EXAMPLE, 'src/dictionary.ts') },
  ]);
});

test('no SQL at any position gives exit code 1', async () => {
  expect((await runCli(['sql', 'src/dictionary.ts:1'])).status).toBe(1);
});

test('people get each statement with its purpose, and the inputs', async () => {
  const { stdout } = await runCli(['sql', PAGE]);
  expect(stdout.match(/^Statement .*/gm)).toEqual([
    'Statement 1 of 3: ids of the page',
    'Statement 2 of 3: rows',
    'Statement 3 of 3: count',
  ]);
  expect(stdout).toContain('-- $1: userId (string)');
  expect(stdout).toMatch(/^Inputs .*--set NAME=VALUE/m);
});

test('the names and values of --switch and --set can hold =', async () => {
  const cwd = project();
  const queryWith = async (...flags: string[]) =>
    (await runJson(['sql', 'search.ts:6', ...flags], { cwd })).json.queries[0];
  const [{ name }] = (await queryWith()).switches;
  expect(name).toContain('===');

  const on = await queryWith('--switch', `${name}=on`, '--set', 'title=a=b');
  expect(on.statements).toMatchObject([
    { sql: expect.stringContaining('> 100'), parameters: ['a=b'] },
  ]);
  const off = await queryWith('--switch', `${name}=off`, '--set', 'title=9007199254740993');
  expect(off.statements[0].sql).not.toContain('> 100');
  expect(off.statements[0].parameters).toEqual(['9007199254740993']);
});

test('a line without a column works in a UTF-16 file with CRLF', async () => {
  const cwd = project(Buffer.from(`\ufeff${SEARCH.replaceAll('\n', '\r\n')}`, 'utf16le'));
  const { json } = await runJson(['sql', 'search.ts:6'], { cwd });
  expect(json.queries[0].statements).toHaveLength(1);
});

test("only --trust loads the project's own TypeORM", async () => {
  const originWith = async (...flags: string[]) =>
    (await runJson(['sql', PAGE, ...flags])).json.queries[0].library.origin;
  expect([await originWith(), await originWith('--trust')]).toEqual(['bundled', 'project']);
});

test('the root is by package.json, else by tsconfig.json, else the folder', () => {
  const folder = folderWith({
    'one/package.json': '{}',
    'one/src/tsconfig.json': '{}',
    'two/tsconfig.json': '{}',
  });
  const rootOf = (file: string) => path.relative(folder, findRoot(path.join(folder, file)));
  expect(['one/src/a.ts', 'two/src/a.ts', 'three/a.ts'].map(rootOf)).toEqual([
    'one',
    'two',
    'three',
  ]);
});
