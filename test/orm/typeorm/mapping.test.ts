import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createAnalysis } from '../../../server/analysis/create-analysis';
import { schemaToDdl } from '../../../server/formats/ddl';
import { createDatabase } from '../../support/postgres';
import { entitySet } from './generated-entities';
import { installProject, LINES, program, runMain } from './real-typeorm';

/** All that Postgres knows of the tables, a line for each fact. */
const CATALOG = `
  WITH own AS (
    SELECT c.oid, relkind FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE nspname !~ '^(pg_|information)' AND relkind IN ('r', 'v') AND relname <> 'typeorm_metadata')
  SELECT concat_ws(' ', oid::regclass, attname, format_type(atttypid, atttypmod), attnotnull,
    (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = attrelid AND adnum = attnum),
    (SELECT array_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = atttypid)) AS fact
  FROM own JOIN pg_attribute ON attrelid = oid AND attnum > 0
  UNION SELECT concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(k.oid)) FROM own JOIN pg_constraint k ON conrelid = own.oid
  UNION SELECT pg_get_indexdef(indexrelid) FROM own JOIN pg_index ON indrelid = oid
  UNION SELECT pg_get_viewdef(oid) FROM own WHERE relkind = 'v'
  ORDER BY 1`;

const synchronizing = (options = '', imports = '') => `
  import * as typeorm from 'typeorm';
  import * as entities from './entities';
  ${imports}
  export async function main(url) {
    const options = { type: 'postgres', url, synchronize: true, entities: Object.values(entities), ${options} };
    const db = typeorm.DataSource ? await new typeorm.DataSource(options).initialize() : await typeorm.createConnection(options);
    await (db.destroy ?? db.close).call(db);
  }`;

/** Real TypeORM makes one database and our DDL another. Their catalogs must be equal. */
async function expectSameTables(root, folder) {
  const prepare = ['CREATE EXTENSION "uuid-ossp"', 'CREATE SCHEMA app'];
  const real = await createDatabase(...prepare);
  await runMain(root, `${folder}/main`, real.url);
  const { schemas, problems } = await createAnalysis({
    roots: [`${root}/${folder}`],
    trusted: false,
  }).graph();
  expect(problems).toEqual([]);
  const ours = await createDatabase(...prepare, [schemaToDdl(schemas[0])].flat().join(';\n'));
  const facts = async (database) => (await database.run(CATALOG)).map(({ fact }) => fact);
  const expected = await facts(real);
  expect(expected.length).toBeGreaterThan(5);
  expect(await facts(ours)).toEqual(expected);
}

function install(line, folders) {
  const files = Object.entries(folders).flatMap(([folder, texts]) =>
    Object.entries(texts).map(([name, text]) => [`${folder}/${name}`, text]),
  );
  const root = installProject(LINES[line], Object.fromEntries(files));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  return root;
}

describe.each(Object.keys(LINES))('the tables equal those of TypeORM %s', (line) => {
  test('for every kind of mapping, also under a naming strategy, schema and prefix', async () => {
    const named = synchronizing(
      `namingStrategy: new HouseStyle('_t'), schema: 'app', entityPrefix: 'x_'`,
      `import { HouseStyle } from './naming';`,
    );
    const root = install(line, {
      plain: { ...program('mapping'), 'main.ts': synchronizing() },
      named: { ...program('mapping'), 'main.ts': named },
    });
    await expectSameTables(root, 'plain');
    await expectSameTables(root, 'named');
  });

  test('for generated entity sets', async () => {
    const sets = fc.sample(entitySet, { seed: 20_260 + line.charCodeAt(2), numRuns: 4 });
    const root = install(
      line,
      Object.fromEntries(
        sets.map((text, index) => [
          `set${index}`,
          { 'entities.ts': text, 'main.ts': synchronizing() },
        ]),
      ),
    );
    for (const index of sets.keys()) await expectSameTables(root, `set${index}`);
  });
});
