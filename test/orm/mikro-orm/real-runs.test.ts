import { describe, expect, test } from 'vitest';
import { schemaToDdl } from '../../../server/formats/ddl';
import { fixture } from '../../support/fixture';
import { createDatabase } from '../../support/postgres';
import { CASES, HEAD, INPUT } from './cases';
import { observatory, ROWS, SCHEMAS } from './observatory';
import { dependenciesOf, LINES, load, realPackages, start } from './real-mikro-orm';

const CATALOG = `
  SELECT concat_ws(' ', attrelid::regclass, attname, format_type(atttypid, atttypmod), attnotnull, pg_get_expr(adbin, adrelid)) AS line
  FROM pg_attribute JOIN pg_class c ON c.oid = attrelid LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
  WHERE relkind = 'r' AND attnum > 0 AND c.oid > 16383
  UNION ALL SELECT pg_get_indexdef(indexrelid) FROM pg_index JOIN pg_class c ON c.oid = indrelid WHERE relkind = 'r' AND c.oid > 16383
  UNION ALL SELECT concat_ws(' ', conname, pg_get_constraintdef(oid)) FROM pg_constraint WHERE oid > 16383
  ORDER BY 1`;

async function startBoth(line, entities, queries = '') {
  const project =
    fixture(`//- package.json\n${JSON.stringify({ dependencies: dependenciesOf(line) })}
//- tsconfig.json\n{ "compilerOptions": { "strict": true } }\n//- entities.ts\n${entities}\n//- queries.ts\n${queries}`);
  const database = await createDatabase();
  const modules = await realPackages(line);
  modules['./entities'] = load(entities, modules);
  const sent: string[] = [];
  const orm = await start(line, database.url, modules['./entities'].default, (sql) =>
    sent.push(sql),
  );
  return { ...project, database, modules, orm, sent };
}

/** Without its values, and without how many rows it has keys of. */
const shapeOf = (sql: string) =>
  sql
    .replace(/ ?E?'(?:[^']|'')*'|\$\d+|(?<![\w"])\d+\b|\b(?:true|false)\b/g, (text) =>
      text.startsWith(' ') ? ' ?' : '?',
    )
    .replace(/ +/g, ' ')
    .replace(/ in \(\?(?:, \?)*\)/g, ' in (?)');

describe.each(LINES)('MikroORM %i', (line) => {
  test.each([
    ['decorators', observatory(line)],
    [
      "a naming strategy of the project's, in a schema",
      observatory(line, `namingStrategy: PluralNames, schema: 'dome'`),
    ],
    ['schemas', SCHEMAS],
  ])('the tables of %s are those that it creates', async (_, entities) => {
    const { analysis, database, orm } = await startBoth(line, entities);
    await orm.close();
    const { schemas, problems } = await analysis.graph();
    const ours = await createDatabase(schemaToDdl(schemas[0]));

    expect(problems).toEqual([]);
    const lines = async ({ run }) => (await run(CATALOG)).map((row) => row.line);
    expect(await lines(ours)).toEqual(await lines(database));
  });

  test('each call is complete, and is what it really sends', async () => {
    const cases = Object.entries(CASES).filter(([, [, , only = line]]) => only === line);
    const source = [HEAD.replaceAll('\n', ' ')].concat(
      cases.map(
        ([, [before, call]], index) =>
          `export async function case${index}(em: EntityManager, { id, name, ids, size, flag, at }: Input) { ${before} log(); await ${call}; }`,
      ),
    );
    const text = `${source.join('\n')}\nimport { log } from 'log';`;
    const { analysis, root, database, modules, orm, sent } = await startBoth(
      line,
      observatory(line),
      text,
    );
    await database.run(ROWS);
    const functions = load(text, { ...modules, log: { log: () => sent.splice(0) } });

    for (const [index, [name]] of cases.entries()) {
      const em = orm.em.fork();
      await em.begin();
      const outer = em.getTransactionContext();
      await functions[`case${index}`](em, INPUT).catch((error) => sent.push(error.message));
      await em.getConnection().rollback(outer);
      const cursor = {
        file: `${root}/queries.ts`,
        line: index + 2,
        column: source[index + 1].length - 3,
      };
      const { statements, problems } = await analysis.queryAt(cursor);

      expect.soft(problems, name).toEqual([]);
      // It sends the statements of independent relations side by side.
      expect
        .soft(statements.map(({ sql }) => shapeOf(sql)).sort(), name)
        .toEqual(sent.map(shapeOf).sort());
    }
    await orm.close(true);
  });
});
