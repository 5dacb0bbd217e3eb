import { afterAll, beforeAll, expect, test } from 'vitest';
import { databaseAt } from '../support/postgres';
import { type Cluster, startCluster } from '../support/postgres-cluster';
import { entitySource, folderWith, runJson } from './run-cli';

const FILES = {
  'word.ts': entitySource('Word', '@Column() text!: string;'),
  'words.ts': `import { Repository } from 'typeorm';
import { Word } from './word';
export class Words {
  constructor(private words: Repository<Word>) {}
  costly() { return this.words.query('SELECT count(DISTINCT text) FROM word'); }
  busy(ids: number[]) {
    return this.words.createQueryBuilder('w').select('w.text').where('w.id IN (:...ids)', { ids }).getRawMany();
  }
}`,
};

let cluster: Cluster;
let url: string;

beforeAll(async () => {
  cluster = await startCluster();
  cluster.stop();
  cluster.writeFile('postgresql.auto.conf', "shared_preload_libraries = 'pg_stat_statements'\n");
  cluster.start();
  const database = databaseAt(cluster.port, 'postgres');
  await database.run(`CREATE TABLE word AS SELECT id, md5(id::text) AS text FROM generate_series(1, 20000) id;
    ALTER TABLE word ADD PRIMARY KEY (id); ANALYZE; CREATE EXTENSION pg_stat_statements; SELECT pg_stat_statements_reset()`);
  for (const ids of ['1, 2', '3, 4', '5, 6, 7'])
    await database.run(`SELECT "w"."text" AS "w_text" FROM "word" "w" WHERE "w"."id" IN (${ids})`);
  ({ url } = database);
});
afterAll(() => cluster.remove());

test("a server's statements, and those of its snapshot, lead to their calls", async () => {
  const cwd = folderWith(FILES);
  await runJson(['snapshot', '--db', url, '--statements', '--out', 'production.json'], { cwd });
  for (const source of [
    ['--db', url],
    ['--snapshot', 'production.json'],
  ]) {
    const { json } = await runJson(['locate', ...source], { cwd });
    expect(json.statements.filter(({ sites }) => sites.length)).toMatchObject([
      {
        calls: 3,
        totalMs: expect.any(Number),
        sites: [{ title: 'Words.busy: getRawMany', line: 7, match: 'exact' }],
      },
    ]);
  }
});

test("a review is weighed by the server's load, unless told otherwise", async () => {
  const cwd = folderWith(FILES);
  const ranking = async (...flags) =>
    (await runJson(['review', '--db', url, ...flags], { cwd })).json.queries.map(
      ({ title, load }) => [title, load?.calls],
    );
  expect(await ranking()).toEqual([
    ['Words.busy: getRawMany', 3],
    ['Words.costly: query', undefined],
  ]);
  expect(await ranking('--no-load')).toEqual([
    ['Words.costly: query', undefined],
    ['Words.busy: getRawMany', undefined],
  ]);
});
