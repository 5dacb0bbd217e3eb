import fs from 'node:fs';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { describe, expect, onTestFinished, test } from 'vitest';
import { distPath } from '../../server/dist-path';
import { withoutConstants, withoutForeignValues } from '../../server/mcp/conceal';
import { entitySource, folderWith, REPOSITORY, startCli } from '../cli/run-cli';
import { ENTITIES, SERVICE } from '../diff/repository';
import { createDatabase } from '../support/postgres';

const SHOP = {
  'app/src/entities.ts': ENTITIES.replace('@Index() @Column() reference', '@Column() reference'),
  'app/src/shop.ts': SERVICE,
};

async function connect(files, ...flags) {
  const folder = folderWith(files);
  const root = path.join(folder, 'app');
  const client = new Client({ name: 'test', version: '1' });
  const env = { ORM_LENS_CACHE: path.join(REPOSITORY, 'node_modules/.cache/orm-lens-cli') };
  const args = [distPath('cli.js'), 'mcp', root, ...flags];
  await client.connect(new StdioClientTransport({ command: process.execPath, args, env }), {
    timeout: 120_000,
  });
  onTestFinished(() => client.close());
  const call = async (name, input, isError) => {
    const result = await client.callTool({ name, arguments: input }, undefined, {
      timeout: 120_000,
    });
    expect(result.isError ?? false, result.content[0].text).toBe(isError);
    return result.content[0].text;
  };
  return {
    client,
    folder,
    root,
    ask: (name, input = {}) => call(name, input, false),
    refusal: (name, input) => call(name, input, true),
  };
}

test('five tools answer on a project, and only read', async () => {
  const { client, ask, refusal } = await connect(SHOP);
  const { tools } = await client.listTools();
  expect(tools.map(({ name, annotations }) => [name, annotations.readOnlyHint])).toEqual(
    ['get_schema', 'get_sql', 'explain_query', 'check_code', 'locate_sql'].map((name) => [
      name,
      true,
    ]),
  );

  expect(await ask('get_schema')).toContain('Customer.purchases: one-to-many Purchase');
  expect(await ask('get_sql', { position: 'src/shop.ts:12' })).toBe(
    'Shop.notes: query. The SQL is complete.\n\nSQL:\n-- 1. raw SQL: $1 = {id}\nSELECT note FROM purchase WHERE id = $1;',
  );
  const other = await ask('get_sql', { position: 'src/shop.ts:18', switches: { newest: false } });
  expect(other).toContain('WHERE "p"."id" = $1');

  const explained = await ask('explain_query', { position: 'src/shop.ts:6' });
  expect(explained).toMatch(
    /^Verdict: slow\.[^]*Seq Scan on purchase[^]*CREATE INDEX .*\("reference"\)/,
  );
  expect(explained.length).toBeLessThan(2000);
  expect(await ask('explain_query', { sql: 'SELECT * FROM customer WHERE id = $1' })).toMatch(
    /^Verdict: fine/,
  );
  expect(await ask('check_code', { file: 'src/shop.ts' })).toBe('No findings.');
  expect(await ask('locate_sql', { sql: 'select note from purchase where id = 7' })).toContain(
    'src/shop.ts:12:12 Shop.notes: query: exact',
  );

  expect(await refusal('get_sql', { position: 'src/shop.ts:1' })).toContain(
    'src/shop.ts:6:12 Shop.byReference',
  );
  expect(await refusal('get_sql', { position: 'src/shop.ts' })).toContain('FILE:LINE');
  expect(
    await refusal('get_sql', { position: 'src/shop.ts:18', switches: { new: true } }),
  ).toContain('["newest"]');
  expect(await refusal('get_schema', { tables: ['purchse'] })).toContain(
    'Did you mean "purchase"?',
  );
  expect(await refusal('explain_query', {})).toContain('either position or sql');
  expect(await refusal('explain_query', { sql: 'SELECT nothing FROM customer' })).toContain(
    'get_schema',
  );
  expect(await refusal('explain_query', { sql: 'DROP TABLE customer' })).toContain('Only SELECT');
});

test('an edit, a new file and a deleted one show in the very next answer', async () => {
  const { root, ask } = await connect(SHOP);
  const columnsOf = (table) => ask('get_schema', { tables: [table] });
  expect(await columnsOf('Customer')).toContain('name character varying');
  for (const name of ['nick', 'mail']) {
    fs.writeFileSync(`${root}/src/entities.ts`, ENTITIES.replace('name!', `${name}!`));
    expect(await columnsOf('Customer')).toContain(`${name} character varying`);
  }
  fs.mkdirSync(`${root}/src/more/deep`, { recursive: true });
  fs.writeFileSync(`${root}/src/more/deep/tag.ts`, entitySource('Tag'));
  expect(await columnsOf('tag')).toContain('## tag');
  fs.writeFileSync(`${root}/orm-lens.json`, '{ "entityPrefix": "my_" }');
  expect(await columnsOf('Tag')).toContain('## my_tag');
  fs.rmSync(`${root}/src/more`, { recursive: true });
  expect(await ask('get_schema')).not.toContain('tag');
});

test('a large schema is listed by name, and nothing outside the folder is read', async () => {
  const names = Array.from({ length: 300 }, (_, at) => `Thing${at}`);
  const { folder, root, ask, refusal } = await connect({
    ...Object.fromEntries(names.map((name) => [`app/${name}.ts`, entitySource(name)])),
    'app/find.ts': `import { DataSource } from 'typeorm'; import { TABLE } from '../secret';
      export const find = (db: DataSource) => db.query('SELECT 1 FROM ' + TABLE);`,
    'secret.ts': `${entitySource('Hidden')} export const TABLE = 'classified';`,
  });
  fs.symlinkSync(`${folder}/secret.ts`, `${root}/link.ts`);
  const listing = await ask('get_schema');
  expect(listing).toMatch(/300 tables[^]*thing299/);
  expect(listing).not.toMatch(/hidden|PRIMARY/);
  expect(await ask('get_schema', { tables: ['Thing7'] })).toContain('PRIMARY KEY (id)');
  const sql = await ask('get_sql', { position: 'find.ts:2:50' });
  expect(sql).toContain('INCOMPLETE');
  expect(sql).not.toContain('classified');
  for (const file of ['../secret.ts', `${folder}/secret.ts`, 'link.ts', '../missing.ts']) {
    expect(await refusal('get_sql', { position: `${file}:1` })).toContain('is outside');
    expect(await refusal('check_code', { file })).toContain('is outside');
  }
});

test("on a server, no answer holds a row's value, and nothing is written", async () => {
  const database = await createDatabase(
    `CREATE TABLE customer (id integer PRIMARY KEY, name varchar NOT NULL);
     CREATE TABLE purchase (id integer PRIMARY KEY, reference varchar, note varchar, "customerId" integer);
     INSERT INTO customer SELECT 7770000 + n, 'canary ' || n FROM generate_series(1, 5000) n;
     INSERT INTO purchase SELECT 7770000 + n, 'canary' || n % 5000, 'canary''s', 7770001 + n % 5000
       FROM generate_series(1, 50000) n;
     CREATE FUNCTION peek() RETURNS integer STABLE LANGUAGE sql AS 'SELECT min(name)::integer FROM customer';
     CREATE TABLE written (tag text);`,
    'ANALYZE',
  );
  const page = `  page(name: string) {
    return this.db.getRepository(Customer).find({ where: { name }, relations: { purchases: true }, take: 5 });
  }\n  byReference`;
  const files = { ...SHOP, 'app/src/shop.ts': SERVICE.replace('  byReference', page) };
  const { ask, refusal } = await connect(files, '--db', database.url);
  const answers = [
    await refusal('explain_query', { sql: 'SELECT * FROM customer WHERE id > peek()' }),
  ];
  for (const full of [false, true]) {
    for (const line of [6, 9, 15])
      answers.push(await ask('explain_query', { position: `src/shop.ts:${line}`, full }));
  }
  await ask('explain_query', { sql: "INSERT INTO written VALUES ('x')" });
  expect(answers.join()).toMatch(/reference\)?::text = \?[^]*CREATE INDEX/);
  expect(answers.join()).not.toMatch(/canary|777,?\d/);
  const temporary =
    "SELECT FROM written UNION ALL SELECT FROM pg_namespace WHERE nspname ~ '^pg_temp'";
  expect(await database.run(temporary)).toEqual([]);
});

test('it answers what it was sent, and ends when its input does', async () => {
  const { child, done } = startCli(['mcp']);
  const request = {
    jsonrpc: '2.0',
    id: 1,
    method: 'tools/call',
    params: { name: 'get_schema', arguments: {} },
  };
  child.stdin.end(`${JSON.stringify(request)}\n`);
  const { status, stdout } = await done;
  expect(status).toBe(0);
  expect(JSON.parse(stdout).result.content[0].text).toContain('## Vocabulary');
});

describe('concealing', () => {
  test('a condition keeps its names, and loses its constants', () => {
    expect(withoutConstants(`(("it's 1".a2 = 'b''c'::text) AND (n > -1.5e3) AND (m = $1))`)).toBe(
      `(("it's 1".a2 = ?::text) AND (n > -?) AND (m = $1))`,
    );
  });

  test.each([
    ['column "nope" does not exist.', 'column "nope" does not exist.'],
    [
      'invalid input: "nope" or "so".',
      'invalid input: "nope" or (the rest may hold a row\'s value)',
    ],
    ['value 70000 is too large', "value (the rest may hold a row's value)"],
    ['out of range: May the 4th', "out of range: (the rest may hold a row's value)"],
  ])('%s', (error, expected) => {
    expect(withoutForeignValues(error, { statements: [{ sql: 'SELECT nope' }] })).toBe(expected);
  });
});
