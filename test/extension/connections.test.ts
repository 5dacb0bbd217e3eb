import { expect, test } from 'vitest';
import { parseConnectionUrl } from '../../server/postgres/connections/parse-connection-url';
import { resolveLogin } from '../../server/postgres/server/endpoint';
import { connectionsOver } from './stored-state';
// After the stand-in for `vscode`, which that file sets up.
import { addressOf } from '../../extension/connections/connections';

const ACCESS = parseConnectionUrl(
  'postgres://me:s3cret@db/shop?channel_binding=require&options=-c app.key=s3cret&token=s3cret',
);

test('a connection is saved whole, with its secrets apart, and removed whole', async () => {
  const [disk, keyring] = [{}, {}];
  await connectionsOver(disk, keyring).use(ACCESS);
  expect(JSON.stringify(disk)).not.toContain('s3cret');

  const reopened = connectionsOver(disk, keyring);
  expect(await reopened.target()).toEqual({ kind: 'server', ...ACCESS });
  await reopened.remove(reopened.active!.id);
  expect([reopened.saved, keyring]).toEqual([[], {}]);
});

test('a parameter that the keyring has lost is not left out in silence', async () => {
  const disk = {};
  await connectionsOver(disk, {}).use(ACCESS);
  const reopened = connectionsOver(disk, {});
  const draft = await reopened.draftOf(reopened.active!);
  expect(() => resolveLogin(draft, {})).toThrow('options has lost its value');
});

test('an address shows what is dialled', () => {
  const { connection } = parseConnectionUrl('postgres://me@db/shop?hostaddr=127.0.0.2');
  expect(addressOf(connection)).toBe('me@db/shop at 127.0.0.2');
});

test('connections of a later version are neither used nor overwritten', async () => {
  const later = { version: 3, saved: [{ id: 'a', connection: { name: 'a' } }], activeId: 'a' };
  const disk = { connections: later };
  const connections = connectionsOver(disk, {});
  expect(await connections.target()).toEqual({ kind: 'sandbox' });
  await connections.use(ACCESS);
  expect(disk.connections).toBe(later);
});

test("the project's snapshot and sizes hold until the user picks others", async () => {
  const disk = {};
  const reopened = () =>
    connectionsOver(disk, {}, { snapshot: '/team.json', rows: { a: 1, b: 2 } });
  const connections = reopened();
  expect(await connections.target()).toEqual({ kind: 'snapshot', file: '/team.json' });
  await connections.useSandbox();
  expect(await reopened().target()).toEqual({ kind: 'sandbox' });

  await connections.use(ACCESS);
  await connections.useSnapshot('/mine.json');
  expect(await reopened().target()).toEqual({ kind: 'snapshot', file: '/mine.json' });
  await connections.offline.assume('a', 7);
  await connections.offline.assume('b', 8);
  await connections.offline.assume('b', undefined);
  expect(connections.offline.rows).toEqual({ a: 7, b: 2 });
});
