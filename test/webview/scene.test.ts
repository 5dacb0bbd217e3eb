import { describe, expect, test } from 'vitest';
import type { DiagramOptions } from '../../server/model/diagram';
import { diagramOfSchema } from '../../server/model/diagram-of-schema';
import type { Relation, Schema } from '../../server/model/schema';
import { toPlanTree } from '../../server/postgres/plan/plan-tree';

import { availableFilters } from '../../webview/diagram/scene/filters';
import { findPaths } from '../../webview/diagram/scene/paths';
import { queryUsage } from '../../webview/diagram/scene/query-usage';
import { atlasOf, sceneOf } from '../../webview/diagram/scene/scene';
import { defaultView, type View } from '../../webview/diagram/scene/view';
import { blogTables, entity, schemaOf, spanAt, table } from './schemas';
import { JOIN_PLAN, node, scan } from './views';

const blog = schemaOf(blogTables());

function diagram(schema: Schema, options: Partial<DiagramOptions> = {}) {
  return diagramOfSchema(schema, { names: 'entity', junctions: 'folded', ...options });
}

function scene(schema: Schema, view: Partial<View>) {
  return sceneOf(atlasOf(diagram(schema)), { ...defaultView('tab'), ...view }, { room: 'wide' });
}

/** Thirty tables that each have a tenant and three audit keys. */
function tenantSchema() {
  const common = ['tenantId*>tenant', 'createdBy*>user', 'updatedBy*>user', 'deletedBy>user'];
  const items = Array.from({ length: 30 }, (_, n) =>
    table(`item${n}`, ['id', 'name', ...common, ...(n % 10 ? [`previous*>item${n - 1}`] : [])]),
  );
  return schemaOf([table('tenant', ['id']), table('user', ['id']), ...items]);
}

describe('links', () => {
  test('have the cardinality and optionality of their keys', () => {
    const described = diagram(blog).links.map(
      ({ from, to, label, indexed }) =>
        `${label}: ${from.cardinality} ${from.table}, ${to.cardinality} ${to.table}${indexed ? '' : ', no index'}`,
    );
    expect(described).toEqual([
      'userId: zero-or-one profile, one user',
      'authorId: zero-or-many post, one user',
      'editorId: zero-or-many post, zero-or-one user, no index',
      'postId: zero-or-many comment, one post',
      'parentId: zero-or-many comment, zero-or-one comment',
      'post_tags: zero-or-many post, zero-or-many tag',
    ]);
  });

  test('a table of two keys is folded, unless it has data or something refers to it', () => {
    const ends = [table('a', ['id']), table('b', ['id'])];
    const shown = (...more: ReturnType<typeof table>[]) =>
      diagram(schemaOf([...ends, ...more])).tables.map(({ id }) => id);
    expect(shown(table('ab', ['a>a', 'b>b']))).not.toContain('ab');
    expect(shown(table('ab', ['a>a', 'b>b', 'role']))).toContain('ab');
    expect(shown(table('ab', ['a>a', 'b>b']), table('c', ['ab>ab']))).toContain('ab');
  });

  test('a relation without a constraint is a link too, under its property name', () => {
    const [user, log] = [table('user', ['id']), table('log', ['id', 'user_id'])];
    const key = { table: 'log', columns: ['user_id'], referencedTable: 'user', references: ['id'] };
    const relation = {
      property: 'actor',
      owner: true,
      link: { kind: 'foreign-key', key: { ...key, enforced: false } },
    } as unknown as Relation;
    const entities = [entity('Log', log, { relations: [relation] })];
    expect(diagram(schemaOf([user, log], { entities })).links).toMatchObject([
      { label: 'actor', enforced: false },
    ]);
  });
});

test('a shared table names its subtypes, and which of them adds a column', () => {
  const content = table('content', ['id', 'size?'], { entity: 'Content' });
  const photo = entity('Photo', content, { parent: 'Content' });
  const entities = [entity('Content', content, { fields: photo.fields.slice(0, 1) }), photo];
  expect(scene(schemaOf([content], { entities }), {}).tables).toMatchObject([
    {
      title: 'Content',
      captions: [{ text: 'Photo' }],
      rows: [{ note: 'uuid' }, { note: 'Photo · varchar?' }],
    },
  ]);
});

describe('a neighbourhood', () => {
  const around = (schema: Schema, focus: string, hops: number) =>
    scene(schema, { scope: 'neighbours', focus, hops }).tables.map(({ id }) => id);

  test('lists the focus, what it refers to, and then what refers to it', () => {
    expect(around(blog, 'post', 1)).toEqual(['post', 'user', 'comment', 'tag']);
    expect(around(blog, 'post', 2)).toEqual(['post', 'user', 'comment', 'tag', 'profile']);
  });

  test('does not spread through a hub', () => {
    expect(around(tenantSchema(), 'item0', 2)).toEqual([
      'item0',
      'tenant',
      'user',
      'item1',
      'item2',
    ]);
  });
});

test('keys that every table has are named in its footer, which keeps their warning', () => {
  const { hubs, tables } = scene(tenantSchema(), { detail: 'keys' });
  expect([...hubs.keys()]).toEqual(['tenant', 'user']);
  expect(tables.find(({ id }) => id === 'item1')).toMatchObject({
    rows: [{ column: 'id' }, { column: 'previous' }],
    footer: { label: '5 more', note: '→ tenant, user', warns: true },
  });
});

describe('a path', () => {
  function ways(schema: Schema, start: string, goal: string) {
    const { connections, hubs } = atlasOf(diagram(schema));
    return findPaths(connections, start, goal, hubs).map((links) =>
      links.map((l) => l.label).join(' '),
    );
  }

  test('takes a longer chain before a hub that both tables refer to', () => {
    expect(ways(tenantSchema(), 'item0', 'item3')).toEqual(['previous previous previous']);
    expect(ways(tenantSchema(), 'item0', 'item13')[0]).toBe('tenantId tenantId');
    expect(ways(tenantSchema(), 'item0', 'elsewhere')).toEqual([]);
  });

  test('comes with the other ways, a key that may be null last', () => {
    expect(ways(blog, 'comment', 'user')).toEqual(['postId authorId', 'postId editorId']);
  });
});

test('filters are the folders and schemas that narrow the picture', () => {
  const at = (file: string) => ({ span: spanAt(file, 1) });
  const filters = availableFilters(
    schemaOf([
      table('a', ['id'], at('/app/src/shop/entities/a.ts')),
      table('b', ['id'], at('/app/src/shop/entities/b.ts')),
      table('c', ['id'], { ...at('/shared/c.ts'), schema: 'audit' }),
    ]),
  );
  expect(filters.map(({ kind, name, tables }) => `${kind} ${name}: ${[...tables]}`)).toEqual([
    'folder ../shared: c',
    'schema audit: c',
    'schema public: a,b',
    'folder src/shop/entities: a,b',
  ]);
});

test('folders are relative to a root that is a whole drive', () => {
  const tables = ['a', 'b'].map((name) =>
    table(name, ['id'], { span: spanAt(`s:/${name}/x.ts`, 1) }),
  );
  const filters = availableFilters(schemaOf(tables, { root: 's:/' }));
  expect(filters.map(({ name }) => name)).toEqual(['a', 'b']);
});

describe('an explained query', () => {
  const usage = (Plan: ReturnType<typeof node>) => {
    const whole = diagram(blog);
    const { tables, links } = queryUsage(whole, [toPlanTree({ Plan })]);
    return [...tables, ...whole.links.filter(({ id }) => links.has(id)).map(({ label }) => label)];
  };

  test('uses the key that it joins by, and not another between the same tables', () => {
    expect(usage(JOIN_PLAN)).toEqual(['user', 'post', 'authorId']);
  });

  test('uses a key that Postgres compares with a constant', () => {
    const post = scan('post', 1, { 'Index Cond': '("editorId" = $1)' });
    expect(usage(node('Nested Loop', 2, {}, scan('user', 1), post))).toContain('editorId');
  });

  test('does not use a self-reference when it reads the table once', () => {
    expect(usage(scan('comment', 1, { Filter: '("parentId" = 1)' }))).toEqual(['comment']);
  });
});
