import fs from 'node:fs';
import { expect, test } from 'vitest';
import { DiagnosticSeverity } from 'vscode-languageserver';
import { toUri } from '../../server/lsp/positions';
import { choicesKey } from '../../server/model/protocol';
import { createDatabase } from '../support/postgres';
import { configurationFor } from './server-process';
import { ENTITIES, eventually, openFiles, openShop, SERVICE } from './shop';

test('an edit sends only the table that changed', async () => {
  const { server, service, entities } = await openShop();
  await server.setText(service, SERVICE.replace('if (state)', 'if (state !== undefined)'));
  await server.setText(entities, ENTITIES.replace(/}\n$/, '  @Column() label: string;\n}\n'));

  await eventually(() => server.patches).toHaveLength(2);
  const sent = server.patches[1]?.schemas[0]?.tables.filter((table) => typeof table !== 'string');
  expect(sent?.map(({ id }) => id)).toEqual(['tag']);
});

test('new settings take effect, and keep unsaved text', async () => {
  const { server, root, entities } = await openShop();
  await server.setText(entities, ENTITIES.replace("@Entity('orders')", "@Entity('sales')"));
  const { analysis } = configurationFor(root);
  await server.configure({ analysis: { ...analysis, settings: { entityPrefix: 'x_' } } });
  await eventually(() => server.graph?.schemas[0]?.tables.map(({ id }) => id)).toContain('x_sales');
});

test('each query has two lenses, until they are turned off', async () => {
  const { server, service } = await openShop();
  const titles = async () =>
    (await server.ask('codeLens', service)).map((lens: any) => lens.command.title);
  expect(await titles()).toEqual(['Explain', 'SQL', 'Explain', 'SQL']);
  await server.configure({ codeLens: false });
  expect(await titles()).toEqual([]);
});

test('choices stay with their query when it moves', async () => {
  const { server, service, hover } = await openShop();
  const [{ command }] = await server.ask('codeLens', service);
  const [subject] = command.arguments;
  expect(await server.request('sqlScript', subject)).toContain('WHERE');

  await server.configure({ choices: { [choicesKey(subject)]: { switches: { state: false } } } });
  await server.setText(service, `\n\n\n\n\n${SERVICE}`);
  const script = await server.request('sqlScript', subject);
  expect(script).toContain('-- Assuming that state is false.');
  expect(script).not.toContain('WHERE');
  await eventually(() => hover(service, 'get$0Many')).toContain('state is false');
});

test('completion and definition work inside builder strings', async () => {
  const { server, service, entities } = await openShop();
  const [relation] = await server.ask('definition', service, "'o.cust$0omer'");
  expect(relation.targetUri).toBe(toUri(entities));
  expect(relation.targetRange.start).toEqual(server.positionOf(entities, '$0customer: Customer'));
  const [alias] = await server.ask('definition', service, "'$0o.state");
  expect(alias.targetRange.start).toEqual(server.positionOf(service, "Builder($0'o')"));

  await server.setText(service, SERVICE.replace("'o.state =", "'buyer. ="));
  const { items } = await server.ask('completion', service, "'buyer.$0 =");
  expect(items.map(({ label }: any) => label)).toEqual(expect.arrayContaining(['id', 'secret']));
});

test('the cursor gives the table of the entity or query that it is in', async () => {
  const { server, service, entities } = await openShop();
  const tableAt = async (file: string, marked: string) => {
    const { line, character } = server.positionOf(file, marked);
    return (await server.request('tableAt', { file, line: line + 1, column: character + 1 }))
      ?.table;
  };
  expect(await tableAt(entities, 'Who $0pays')).toBe('orders');
  expect(await tableAt(entities, '$0import')).toBe('customer');
  expect(await tableAt(service, '.fi$0nd(')).toBe('orders');
  expect(await tableAt(service, 'get$0Many')).toBe('orders');
  expect(await tableAt(service, '$0import')).toBeUndefined();
});

test('what TypeORM would throw shows at the call, until it is mended', async () => {
  const { server, service } = await openShop();
  const errors = () =>
    server.diagnostics
      .get(service)
      ?.filter(({ severity }) => severity === DiagnosticSeverity.Error);

  await server.setText(service, SERVICE.replace('{ customer: true }', '{ client: true }'));
  const { line } = server.positionOf(service, '$0client');
  await eventually(errors).toMatchObject([
    { message: expect.stringContaining('client'), range: { start: { line } } },
  ]);
  await server.setText(service, SERVICE);
  await eventually(errors).toEqual([]);
});

test('a finding links to its rule, and has its fix', async () => {
  const { server, entities } = await openShop();
  const finding = server.diagnostics
    .get(entities)
    ?.find(({ code }) => code === 'unindexed-foreign-key');
  const [page = '', line] = finding?.codeDescription?.href.split('#L') ?? [];
  const heading = fs.readFileSync(new URL(page), 'utf8').split('\n')[Number(line) - 1];
  expect(heading).toMatch(/^#.*unindexed-foreign-key/);
  const [fix, ignore] = await server.ask('codeAction', entities, '$0customer: Customer');
  expect(JSON.stringify(fix.edit)).toContain('@Index(');
  expect(JSON.stringify(ignore.edit)).toContain('  // orm-lens-ignore unindexed-foreign-key');
});

test('no server is contacted before the workspace is trusted', async () => {
  const { server, root } = await openShop();
  const target = { kind: 'server', connection: { name: 'local', host: root } };
  await expect(server.request('testConnection', { target })).rejects.toThrow(
    'Trust this workspace',
  );
});

test('queries without entities or migrations need a server, and are reviewed on its tables', async () => {
  const { server, root } = await openFiles(
    { knex: '3' },
    {
      'users.ts': `
      import type { Knex } from 'knex';
      export const find = async (db: Knex, email: string) => await db('users').where({ email }).first();`,
    },
  );
  const [{ command }] = await server.ask('codeLens', `${root}/users.ts`);
  const query = await server.request('query', command.arguments[0]);
  await expect(server.request('inspect', { query, target: { kind: 'sandbox' } })).rejects.toThrow(
    'Connect a database',
  );

  const { target } = await createDatabase(
    "CREATE TABLE users AS SELECT id, 'user' || id AS email FROM generate_series(1, 50000) id",
    'ANALYZE',
  );
  await server.configure({ analysis: { roots: [root], trusted: true } });
  const { review, schemaId } = await server.request('review', { target });
  expect(review.indexes).toMatchObject([
    { suggestion: { index: { table: 'users', keys: [{ column: 'email' }] } } },
  ]);
  expect(schemaId).toBe(query.schemaId);
});
