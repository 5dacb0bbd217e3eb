import { expect, test } from 'vitest';
import { useWebviews } from './harness';
import { EXPLAINED, INSPECTION } from './views';

const open = useWebviews();

test("a snapshot shows its age and its version, and a table's size can be typed in", async () => {
  const source = {
    ...{ kind: 'snapshot', label: 'production.json', version: '15.7', sandboxVersion: '19.0' },
    snapshot: { takenAt: new Date(Date.now() - 3.5 * 86_400_000).toISOString(), values: 'shared' },
    sizes: [{ table: 'orders', rows: 5000, origin: 'given' }],
  } as const;
  const { page, post, unread } = await open({ name: 'plan', width: 640, height: 700 });
  await post({ ...EXPLAINED, inspection: { ...INSPECTION, source } });
  expect(await page.innerText('.source')).toMatch(/Postgres 15\.7.*3 days ago.*Postgres 19/s);

  await page.getByText('Table sizes').click();
  for (const text of ['many', '2.5B']) {
    await page.getByLabel('Rows of orders').fill(text);
    await page.getByLabel('Rows of orders').press('Enter');
  }
  await page.getByRole('button', { name: 'Reset the size of orders' }).click();
  expect(await unread()).toEqual([
    { kind: 'assume-rows', table: 'orders', rows: 2.5e9 },
    { kind: 'assume-rows', table: 'orders' },
  ]);
});
