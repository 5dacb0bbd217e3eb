import Elk from 'elkjs/lib/elk.bundled.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diagramOfSchema } from '../../server/model/diagram-of-schema';
import type { Table } from '../../server/model/schema';
import { columnLayout } from '../../webview/diagram/layout/column-layout';
import { boundsOf, overlaps, type Layout } from '../../webview/diagram/layout/geometry';
import { keptLayout, withPositions } from '../../webview/diagram/layout/kept-layout';
import { layeredLayout } from '../../webview/diagram/layout/layered-layout';
import { tableHeight } from '../../webview/diagram/layout/table-metrics';
import { atlasOf, sceneOf, type Scene } from '../../webview/diagram/scene/scene';
import { defaultView, type View } from '../../webview/diagram/scene/view';
import { groupsOf } from '../../webview/diagram/scene/groups';
import { generatedTables, schemaOf, table } from './schemas';

const elk = new Elk();

function sceneWith(tables: Table[], view: Partial<View> = {}): Scene {
  const whole = { ...defaultView('tab'), detail: 'columns', ...view } as const;
  const room = view.scope === 'neighbours' ? 'narrow' : 'wide';
  return sceneOf(atlasOf(diagramOfSchema(schemaOf(tables), whole)), whole, { room });
}

function sizesOf({ tables }: Scene) {
  return new Map(
    tables.map((t) => [t.id, { width: 140 + 20 * t.rows.length, height: tableHeight(t) }]),
  );
}

function expectTidy({ boxes }: Layout, { tables }: Scene) {
  expect([...boxes.keys()].sort()).toEqual(tables.map(({ id }) => id).sort());
  const all = [...boxes];
  const clashes = all.filter(([, a], index) => all.slice(0, index).some(([, b]) => overlaps(a, b)));
  expect(clashes).toEqual([]);
}

/** Any keys at all: cycles, self-references and several between the same tables. */
const anyTables = fc
  .array(fc.array(fc.nat(), { maxLength: 3 }), { minLength: 1, maxLength: 24, size: 'max' })
  .map((keys) =>
    keys.map((targets, index) =>
      table(`t${index}`, ['id', ...targets.map((target, n) => `key${n}>t${target % keys.length}`)]),
    ),
  );

test('no tables overlap, in a new layout or after any edit of it', async () => {
  const property = fc.asyncProperty(anyTables, anyTables, async (before, after) => {
    const [first, second] = [sceneWith(before), sceneWith(after)];
    const layout = await layeredLayout(elk, first, sizesOf(first), groupsOf(first, first.centre));
    expectTidy(layout, first);
    expectTidy(keptLayout(second, sizesOf(second), layout), second);
  });
  await fc.assert(property, { seed: 6, numRuns: 25 });
});

test('a large schema is split into groups that fill the shape of a screen', async () => {
  const scene = sceneWith(generatedTables(150));
  const layout = await layeredLayout(elk, scene, sizesOf(scene), groupsOf(scene, scene.centre));
  expectTidy(layout, scene);
  const { width, height } = boundsOf(layout);
  expect(width / height).toBeGreaterThan(1);
  expect(width / height).toBeLessThan(2.2);
  const inner = scene.links.filter(({ from, to }) =>
    layout.groups!.some(({ tables }) => tables.includes(from.table) && tables.includes(to.table)),
  );
  expect(inner.length).toBeGreaterThan(scene.links.length / 2);
  expect(inner.filter(({ id }) => !layout.routes.has(id))).toEqual([]);
});

test('a line keeps its route where its tables were stored elsewhere together', async () => {
  const scene = sceneWith([table('a', ['id']), table('b', ['id', 'a>a'])]);
  const [{ id }] = scene.links;
  const { boxes } = await layeredLayout(elk, scene, sizesOf(scene), []);
  const layout = { boxes, routes: new Map([[id, [{ x: 1, y: 2 }]]]) };
  const moved = [...boxes].map(([table, { x, y }]) => [table, { x: x + 500, y }] as const);
  expect(withPositions(layout, scene, new Map(moved)).routes.get(id)).toEqual([{ x: 501, y: 2 }]);
  expect(withPositions(layout, scene, new Map(moved.slice(1))).routes.has(id)).toBe(false);
});

test('a table with a hundred referrers fits a sidebar at full size', () => {
  const referrers = Array.from({ length: 100 }, (_, n) => table(`t${n}`, ['id', 'user>user']));
  const scene = sceneWith([table('user', ['id']), ...referrers], {
    scope: 'neighbours',
    focus: 'user',
  });
  const layout = columnLayout(scene, 300);
  expectTidy(layout, scene);
  expect(boundsOf(layout).width).toBeLessThan(300);
});
