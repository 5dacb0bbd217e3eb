import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { RememberedChoices } from '../../extension/storage/remembered-choices';
import { normalizePath } from '../../server/model/source';
import { openServer } from '../../server/postgres/server/open-server';
import { entitySource, folderWith, runJson } from '../cli/run-cli';
import { connectionsOver, storageOver } from '../extension/stored-state';
import { configurationFor, ServerProcess } from '../lsp/server-process';
import { createDatabase } from '../support/postgres';
import { PATIENCE, useWebviews } from '../webview/harness';
import { PROJECT } from './0.1.0/project';
import { SECRETS, SETTINGS_FILE, WORKSPACE_STATE } from './0.1.0/stored';

const { connections: STORED } = JSON.parse(WORKSPACE_STATE);
const PASSWORDS = Object.values(SECRETS);

/** The project in a language server that has been given what was stored for it. */
async function reopenProject() {
  const files = Object.entries(PROJECT).map(([name, text]) => [`shop/${name}`, text]);
  const root = normalizePath(path.join(folderWith(Object.fromEntries(files)), 'shop'));
  const storage = storageOver(JSON.parse(WORKSPACE_STATE.replace('ROOT', root)));
  const choices = new RememberedChoices(storage, () => undefined).all();
  const server = new ServerProcess({ ...configurationFor(root), choices });
  onTestFinished(() => server.stop());
  await server.start();
  return { root, server, storage };
}

test('connections open with their passwords, and outlast the next save', async () => {
  const [disk, keyring] = [JSON.parse(WORKSPACE_STATE), { ...SECRETS }];
  const connections = connectionsOver(disk, keyring);
  expect(await connections.target()).toEqual({
    kind: 'server',
    connection: STORED.saved[0].connection,
    password: PASSWORDS[0],
  });

  await connections.use({ connection: { name: 'new' } });
  const reopened = connectionsOver(disk, keyring);
  expect(await Promise.all(reopened.saved.slice(1).map((one) => reopened.draftOf(one)))).toEqual(
    STORED.saved.map((saved, index) => ({ ...saved, password: PASSWORDS[index] })),
  );
});

test('a stored connection still connects', async () => {
  const { host, port, database, user } = (await createDatabase()).target.connection;
  const connections = connectionsOver(JSON.parse(WORKSPACE_STATE), SECRETS);
  const env = { PGHOST: host, PGPORT: String(port), PGDATABASE: database, PGUSER: user };
  const server = await openServer(await connections.draftOf(connections.saved[1]), { env });
  await server.close();
  expect(server.source).toMatchObject({ kind: 'server', label: 'Postgres' });
});

test('choices find their queries', async () => {
  const { root, server } = await reopenProject();
  const cursor = { file: `${root}/src/sales.ts`, line: 13, column: 12 };
  const page = await server.request('query', { kind: 'cursor', cursor });
  expect(page.switches).toMatchObject([{ name: 'isOpen', on: false }]);
  expect(page.statements[0].sql).toMatch(/DESC.* LIMIT 10 OFFSET 30$/);
  expect(page.statements[0].parameters).toEqual([{ kind: 'known', value: 7 }]);

  const sql = 'SELECT * FROM sale WHERE total > $1';
  const selected = await server.request('query', { kind: 'sql', sql });
  expect(selected.statements[0].parameters).toEqual([{ kind: 'known', value: 100 }]);
});

describe('in the diagram', () => {
  const open = useWebviews();

  test('tables stand where they were dragged to', async () => {
    const { server, storage } = await reopenProject();
    const { page, post } = await open({ name: 'diagram' });
    await post(
      { kind: 'positions', positions: storage.readAnyVersion('positions') },
      { kind: 'graph', graph: server.graph },
    );
    const placeOf = (id: string) => page.locator(`[data-table="${id}"]`).getAttribute('transform');
    await expect.poll(() => placeOf('sale'), PATIENCE).toBe('translate(272 240)');
    expect(await placeOf('extra.tag')).toBe('translate(20 5)');
  });
});

test('every key of orm-lens.json takes effect', async () => {
  const members = '@ManyToOne(() => Cart) olderCart!: Cart;';
  const cwd = folderWith({
    'package.json': '{ "name": "shop" }',
    'orm-lens.json': SETTINGS_FILE,
    'src/cart.ts': entitySource('Cart', members, 'process.env.TABLE'),
    'legacy/old.ts': entitySource('Old'),
  });
  const { tables, problems } = (await runJson(['schema'], { cwd })).json;
  expect(problems.filter(({ message }) => message.includes('orm-lens.json'))).toEqual([]);
  expect(tables).toMatchObject([
    { schema: 'store', name: 'x_basket', columns: [{ name: 'id' }, { name: 'older_cart_id' }] },
  ]);
  expect((await runJson(['check'], { cwd })).json.findings).toMatchObject([
    { rule: 'unindexed-foreign-key', severity: 'error' },
  ]);
});
