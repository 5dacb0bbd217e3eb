import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diagramOfSchema } from '../../server/model/diagram-of-schema';
import type { Table } from '../../server/model/schema';
import { detoursAmong } from '../../webview/diagram/layout/detours';
import { centreOf, contains, overlaps } from '../../webview/diagram/layout/geometry';
import { overviewLayout } from '../../webview/diagram/overview/overview-layout';
import { findHubs } from '../../webview/diagram/scene/connections';
import { groupsOf } from '../../webview/diagram/scene/groups';
import { generatedTables, schemaOf, shopTables, table } from './schemas';

const SCREEN = { width: 1200, height: 700 };

function overviewOf(tables: Table[], room = SCREEN) {
  const diagram = diagramOfSchema(schemaOf(tables), { names: 'entity', junctions: 'folded' });
  const hubs = findHubs(diagram);
  const measure = (text: string) => text.length * 7;
  return { diagram, ...overviewLayout(diagram, hubs, groupsOf(diagram, hubs), room, measure) };
}

function groupsIn(tables: Table[]) {
  return Object.fromEntries(
    overviewOf(tables).groups.map(({ name, tables }) => [name, tables.join(' ')]),
  );
}

test('groups follow relations and names, and are named after them', () => {
  expect(groupsIn(shopTables())).toEqual({
    Product: 'product product_image product_price product_review product_variant tag',
    Order: 'order order_event order_line order_note order_refund order_archive',
    Ticket: 'ticket ticket_file ticket_label ticket_reply ticket_vote',
    'Around user': 'address badge device login session wallet',
    Other: 'job setting',
  });
});

test('a prefix that all tables have names no group', () => {
  const prefixed = shopTables().map((own) => ({
    ...own,
    id: `wp_${own.id}`,
    foreignKeys: own.foreignKeys.map((key) => ({ ...key, table: `wp_${key.table}` })),
  }));
  expect(Object.keys(groupsIn(prefixed))).toEqual(Object.keys(groupsIn(shopTables())));
});

test('the hub is in the middle, with a bundle to each group that refers to it', () => {
  const { chips, bundles } = overviewOf(shopTables());
  expect(centreOf(chips.get('user')!.box)).toEqual({ x: 0, y: 0 });
  const own = bundles.filter(({ places }) => places[0].name === 'user');
  expect(own.map(({ places, links }) => `${places[1].name} ${links.length}`).sort()).toEqual([
    'Around user 6',
    'Order 5',
    'Product 5',
    'Ticket 5',
  ]);
});

test('a schema too large to name in full still fits the screen', () => {
  const { bounds, chips, groups } = overviewOf(generatedTables(400));
  expect(contains({ x: -600, y: -350, ...SCREEN }, bounds)).toBe(true);
  expect(Math.max(...groups.map(({ tables }) => tables.length))).toBeLessThanOrEqual(40);
  expect(chips.size).toBeGreaterThan(50);
});

test('in any room, each table is named or counted, and each relation drawn, bundled or folded', () => {
  // Low targets are the likelier, which makes hubs.
  const key = fc.oneof(fc.nat(4), fc.nat());
  const schemas = fc.array(fc.array(key, { maxLength: 4 }), {
    minLength: 13,
    maxLength: 90,
    size: 'max',
  });
  const side = fc.integer({ min: 200, max: 1600 });
  const property = fc.property(schemas, side, side, (keys, width, height) => {
    const tables = keys.map((targets, index) =>
      table(`t${index}`, ['id', ...targets.map((target, n) => `key${n}>t${target % keys.length}`)]),
    );
    const { diagram, groups, chips, lines, bundles } = overviewOf(tables, { width, height });

    const hubs = [...chips].filter(([, { hub }]) => hub);
    expect([...hubs.map(([id]) => id), ...groups.flatMap((group) => group.tables)].sort()).toEqual(
      tables.map(({ id }) => id).sort(),
    );
    const boxes = [...hubs.map(([, { box }]) => box), ...groups.map(({ box }) => box)];
    expect(boxes.filter((a) => boxes.some((b) => a !== b && overlaps(a, b)))).toEqual([]);

    const folded = diagram.links.filter(
      ({ from, to }) =>
        groups.some(({ tables }) => tables.includes(from.table) && tables.includes(to.table)) &&
        !(chips.has(from.table) && chips.has(to.table)),
    );
    const shown = [...lines.map(({ link }) => link), ...bundles.flatMap(({ links }) => links)];
    expect([...shown, ...folded].map(({ id }) => id).sort()).toEqual(
      diagram.links.map(({ id }) => id).sort(),
    );
  });
  fc.assert(property, { seed: 20, numRuns: 40 });
});

test('a bundle goes around a group that stands in its way', () => {
  const [left, middle, right] = [0, 200, 400].map((x) => ({ x, y: 0, width: 100, height: 100 }));
  const way = detoursAmong([left!, middle!, right!], 10)(left!, right!);
  expect(way.map(({ x, y }) => `${x} ${y}`)).toEqual([
    '100 50',
    '110 50',
    '190 -10',
    '310 -10',
    '390 50',
    '400 50',
  ]);
});
