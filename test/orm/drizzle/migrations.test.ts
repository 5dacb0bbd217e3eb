import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { applyEdits } from '../../../server/edits/text-edits';
import { fixture, textAt } from '../../support/fixture';
import { createDatabase } from '../../support/postgres';
import { indexOn } from '../project';
import { GYM, requireReal, run } from './gym';

function gym(project = GYM) {
  const { analysis, root, write } = fixture(project);
  const read = (file) => fs.readFileSync(path.resolve(root, file), 'utf8');
  const save = async ({ edits, newFiles = [] }) => {
    const edited = [...new Set<string>(edits.map(({ span }) => span.file))].map((file) => ({
      file,
      text: applyEdits(
        read(file),
        edits.filter(({ span }) => span.file === file),
      ),
    }));
    const files = [...edited, ...newFiles].map(({ file, text }) =>
      write(path.relative(root, file), text),
    );
    await analysis.filesChanged(files);
  };
  const schema = async () => (await analysis.graph()).schemas[0];
  const apply = async (index, as) =>
    save(await analysis.applyIndex({ schemaId: (await schema()).id, index, as }));
  return { analysis, root, read, save, schema, apply };
}

/** The gym with a second migration. */
const withMigration = (sql) =>
  `${GYM.replace(/\}\s*\]/g, (end, at) => (at > GYM.indexOf('"entries"') ? '}, { "idx": 1, "when": 2, "tag": "0001_next" }]' : end))}
//- drizzle/0001_next.sql
${sql}`;

const findingsOf = async (project, rule = /migration/) =>
  (await fixture(project).analysis.findings())
    .filter((finding) => rule.test(finding.rule))
    .map((finding) => `${finding.rule}: ${textAt(finding.span)}`);

test('tables that agree with their migrations have no finding', async () => {
  expect(await findingsOf(GYM)).toEqual([]);
});

test('a column or an index that no migration makes is reported where it is declared', async () => {
  const project = GYM.replace('took: interval(),', 'took: interval(), flashed: boolean(),');
  expect(await findingsOf(project)).toEqual(['missing-migration: flashed']);
});

test('a new migration is judged, statement by statement', async () => {
  const sql = `-- Two steps.
ALTER TABLE "ascents" ADD COLUMN "wall" text NOT NULL;--> statement-breakpoint
CREATE INDEX "by_wall" ON "ascents" ("wall");--> statement-breakpoint
-- orm-lens-ignore migration-blocks-writes
CREATE INDEX "by_took" ON "ascents" ("took");--> statement-breakpoint
ALTER TABLE "climbers" DROP COLUMN "token";`;
  expect(await findingsOf(withMigration(sql), /^migration/)).toEqual([
    'migration-fails-on-rows: ALTER TABLE "ascents" ADD COLUMN "wall" text NOT NULL',
    'migration-blocks-writes: CREATE INDEX "by_wall" ON "ascents" ("wall")',
    'migration-loses-data: ALTER TABLE "climbers" DROP COLUMN "token"',
  ]);
});

test('a statement that cannot be parsed costs only itself, and a file outside the journal is not run', async () => {
  const { analysis, schema } = gym(`${withMigration(`CREATE INDEX ON (;--> statement-breakpoint
CREATE INDEX "by_took" ON "ascents" ("took");`)}
//- drizzle/0002_stray.sql
CREATE INDEX "stray" ON "ascents" ("tries");`);
  const { indexes } = (await schema()).tables.find(({ id }) => id === 'ascents');
  expect(indexes.filter(({ onlyInMigration }) => onlyInMigration).map(({ name }) => name)).toEqual([
    'by_took',
  ]);
  expect((await analysis.graph()).problems).toMatchObject([
    { message: expect.stringContaining('syntax error'), span: { start: { line: 1 } } },
  ]);
});

test("an index as a migration is one that Drizzle's migrator runs after the others", async () => {
  const { root, apply, read, schema } = gym();
  const database = await createDatabase();
  const db = requireReal('drizzle-orm/node-postgres').drizzle(database.url);
  onTestFinished(() => db.$client.end());
  const migrate = () =>
    requireReal('drizzle-orm/node-postgres/migrator').migrate(db, {
      migrationsFolder: `${root}/drizzle`,
    });
  await migrate();

  const key = { column: 'title', operatorClass: 'gin_trgm_ops' };
  await apply(
    indexOn('gym_routes', 'routes_search', [key], { method: 'gin', extension: 'pg_trgm' }),
    'migration',
  );
  await migrate();
  expect(
    await database.run(`SELECT FROM pg_indexes WHERE indexname = 'routes_search'`),
  ).toHaveLength(1);
  expect(JSON.parse(read('drizzle/meta/_journal.json')).entries[1]).toMatchObject({
    idx: 1,
    tag: '0001_add_routes_search',
  });
  const { indexes } = (await schema()).tables.find(({ id }) => id === 'gym_routes');
  expect(indexes.at(-1)).toMatchObject({ name: 'routes_search', onlyInMigration: true });
});

test('without migrations, the table is the only place for an index', async () => {
  const { apply } = gym(GYM.slice(0, GYM.indexOf('//- drizzle/')));
  await expect(apply(indexOn('waivers', 'by_day', ['signed_on']), 'migration')).rejects.toThrow(
    'has no migrations',
  );
});

test.each([
  [
    'waivers',
    'waivers',
    [{ column: 'signed_on', descending: true }],
    {},
    ['"signed_on" DESC NULLS FIRST'],
  ],
  [
    'climbers',
    'climbers',
    [{ expression: `lower("mail") || '\${\`'` }, 'id'],
    {},
    [`(lower("mail") || '\${\`')`, '"id"'],
  ],
  [
    'gym_routes',
    'routes',
    [{ column: 'title', operatorClass: 'text_pattern_ops' }],
    { where: '"grade" > 3' },
    ['"title" text_pattern_ops'],
  ],
])(
  'an index is declared on %s, and real Drizzle finds it there',
  async (table, variable, keys, rest, expressions) => {
    const { apply, read, schema } = gym();
    await apply(indexOn(table, 'new-index', keys, rest), 'decorator');
    const { indexes } = (await schema()).tables.find(({ id }) => id === table);
    expect(indexes.find(({ name }) => name === 'new-index')).toMatchObject({
      expressions,
      ...rest,
    });
    const real = requireReal('drizzle-orm/pg-core').getTableConfig(
      run(read('schema.ts'))[variable],
    );
    expect(real.indexes.at(-1).config.name).toBe('new-index');
  },
);

test('an unindexed foreign key has a fix that declares the index', async () => {
  const { analysis, save, read } = gym();
  const unindexed = async () =>
    (await analysis.findings()).filter(({ rule }) => rule === 'unindexed-foreign-key');
  const findings = await unindexed();
  expect(findings.map(({ span }) => textAt(span))).toEqual(['climberId', 'setter']);
  await save(findings[0].fix);
  expect(read('schema.ts')).toMatch(
    /\}, \(table\) => \[index\('\w+'\)\.on\(table\.climberId\)\]\);/,
  );
  expect(await unindexed()).toHaveLength(1);
});
