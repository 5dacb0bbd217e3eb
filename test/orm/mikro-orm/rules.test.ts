import { expect, test } from 'vitest';
import { findingsOf, marksOf } from '../../support/check-source';
import { HIVES, importsOf } from './project';
import { dependenciesOf, LINES, type Line } from './real-mikro-orm';

const on = (line: Line) => ({ imports: importsOf(line), dependencies: dependenciesOf(line) });

test.each(LINES)('a foreign key without an index gets one, on %i', async (line) => {
  const [finding, ...others] = await findingsOf('unindexed-foreign-key', HIVES, on(line));
  expect(others).toEqual([]);
  expect(finding.fixed).toContain('@Index()\n  @ManyToOne(() => Hive) hive');
  expect(
    await marksOf('unindexed-foreign-key', finding.fixed!, { ...on(line), imports: '' }),
  ).toEqual([]);
});

test('so does one of defineEntity', async () => {
  const source = `import { defineEntity, p } from '@mikro-orm/core';
    const Cell = defineEntity({ name: 'Cell', properties: { id: p.integer().primary(), next: () => p.manyToOne(Cell) } });`;
  const [{ fixed }] = await findingsOf('unindexed-foreign-key', source, on(7));
  expect(fixed).toContain('p.manyToOne(Cell).index()');
  expect(await marksOf('unindexed-foreign-key', fixed!, on(7))).toEqual([]);
});

const HIVE_LOOP = 'for (const hive of await em.find(Hive, {}))';

test.each([
  [
    'n-plus-one',
    `${HIVE_LOOP} await em.find(Harvest, { hive });`,
    'find',
    `await em.find(Hive, {}, { populate: ['harvests'] });`,
  ],
  [
    'n-plus-one',
    `${HIVE_LOOP} await hive.harvests.loadItems();`,
    'loadItems',
    `for (const hive of await em.find(Hive, {}, { populate: ['harvests'] })) await hive.harvests.loadItems();`,
  ],
  [
    'join-fan-out',
    `await em.find(Hive, {}, { populate: ['harvests', 'visits'] });`,
    'find',
    `await em.find(Hive, {}, { populate: ['harvests', 'visits'], strategy: 'select-in' });`,
  ],
  [
    'where-overwritten',
    'await em.qb(Hive).where({ id: 1 }).where({ name }).getResult();',
    'where',
    'await em.qb(Hive).where({ id: 1 }).andWhere({ name }).getResult();',
  ],
  [
    'interpolated-value',
    "await em.execute(`select id from hive where name = '${name}'`);",
    'name',
    `await em.execute('select id from hive where name = ?', [name]);`,
  ],
  [
    'filter-in-memory',
    'return (await em.find(Hive, { name })).length;',
    'find',
    'return (await em.find(Hive, { name }, { limit: 5 })).length;',
  ],
])('%s: %s', async (rule, wrong, marked, right) => {
  const marks = (body) =>
    marksOf(
      rule,
      `${HIVES} export async function run(em: EntityManager, name: string) { ${body} }`,
      on(6),
    );
  expect(await marks(wrong)).toEqual([`warning: ${marked}`]);
  expect(await marks(right)).toEqual([]);
});
