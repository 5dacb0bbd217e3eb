import type { Column, Entity, Graph, Schema, Table } from '../../server/model/schema';
import type { Span } from '../../server/model/source';

/** Names that are syntax to Mermaid, DBML, Markdown or HTML. */
export const HOSTILE_NAMES = [
  ...['end', 'class', 'style', 'to', 'one', 'PK', 'uk.x', 'direction LR', 'note', 'indexes'],
  ...['two  words', 'a"b', "it's", 'back`tick', 'back\\slash', '100%', '%%{init: {}}%%', 'a;b#35;'],
  ...['<img src=x onerror=alert(1)>', '&amp;', '**bold**', '_em_', '[a](b)', 'a~b~c', '{x}', '1st'],
  ...[
    'style:#f;',
    '$$x$$',
    'fa:fa-user',
    '- item',
    '1. item',
    'www.example.com',
    'a@b.co',
    'two\nlines',
    'größe',
    '注文',
    '🙂',
    '__proto__',
  ],
];

export function spanAt(file: string, line: number): Span {
  return { file, start: { line, column: 3 }, end: { line, column: 9 } };
}

/**
 * A table from short column descriptions: `id` is the primary key, `name?` is nullable, `email!`
 * is unique, `day*` is indexed and `authorId>user` is a foreign key. Column N is on line N + 2.
 */
export function table(name: string, columns: string[], extra: Partial<Table> = {}): Table {
  const file = extra.span?.file ?? `/app/src/${name}.ts`;
  const parsed = columns.map((description) => {
    const [, column = '', marks = '', target] = /^(\w+)([?!*]*)(?:>(.+))?$/.exec(description)!;
    return { column, marks, target };
  });
  return {
    id: name,
    name,
    schema: null,
    kind: 'table',
    columns: parsed.map(({ column: name, marks, target }, index) =>
      column(name, {
        ...(name === 'id' || target ? { type: 'uuid', sqlType: 'uuid' } : {}),
        primary: name === 'id',
        nullable: marks.includes('?'),
        span: spanAt(file, index + 2),
      }),
    ),
    foreignKeys: parsed.flatMap(({ column, target }) =>
      target ? { name: `fk_${column}`, columns: [column], table: target, references: ['id'] } : [],
    ),
    indexes: parsed
      .filter(({ marks }) => /[!*]/.test(marks))
      .map(({ column, marks }) => ({
        name: `${name}_${column}`,
        kind: 'index',
        columns: [column],
        unique: marks.includes('!'),
      })),
    constraints: [],
    span: spanAt(file, 1),
    ...extra,
  };
}

export function column(name: string, extra: Partial<Column> = {}): Column {
  const type = 'character varying';
  return { name, type, sqlType: type, nullable: false, primary: false, array: false, ...extra };
}

export function entity(name: string, mapped: Table, extra: Partial<Entity> = {}): Entity {
  return {
    name,
    table: mapped.id,
    span: mapped.span!,
    extent: mapped.span!,
    declaredBy: 'class',
    fields: mapped.columns.map(({ name, span }) => ({
      property: name,
      column: name,
      span: span!,
      selected: true,
    })),
    relations: [],
    ...extra,
  };
}

export function schemaOf(tables: Table[], extra: Partial<Schema> = {}): Schema {
  const library = { name: 'typeorm', version: '0.3.31', origin: 'bundled' } as const;
  const names = { id: 'app', name: 'app', root: '/app', dialect: 'postgres' };
  return { ...names, library, tables, entities: [], ...extra };
}

export function graphOf(...schemas: Schema[]): Graph {
  return { schemas, problems: [], searched: { roots: ['/app'], files: 12 } };
}

export function blogTables(): Table[] {
  return [
    table('user', ['id', 'email!', 'name?']),
    table('profile', ['id', 'bio?', 'userId!>user']),
    table('post', ['id', 'title', 'publishedAt?*', 'authorId*>user', 'editorId?>user']),
    table('comment', ['id', 'body', 'postId*>post', 'parentId?*>comment']),
    table('tag', ['id', 'label!']),
    table('post_tags', ['postId*>post', 'tagId*>tag'], { kind: 'junction' }),
  ];
}

/** Each hostile name as a table, a column and a foreign key to the table before it. */
export function hostileSchema(): Schema {
  return schemaOf(
    HOSTILE_NAMES.map((name, index) => ({
      ...table(name, ['id']),
      columns: [column('id', { primary: true }), column(name)],
      foreignKeys: HOSTILE_NAMES.slice(Math.max(index - 1, 0), index).map((previous) => ({
        name,
        columns: [name],
        table: previous,
        references: ['id'],
      })),
    })),
  );
}

/** Tables of ten columns. Each refers to one earlier table, and every second one to another. */
export function generatedTables(count: number): Table[] {
  let seed = 1;
  const earlierThan = (index: number) => {
    seed = (seed * 48271) % 2147483647;
    return `table${index - 1 - (seed % Math.min(index, 30))}`;
  };
  return Array.from({ length: count }, (_, index) => {
    const keys = ['parentId', 'ownerId']
      .slice(0, index === 0 ? 0 : 1 + (index % 2))
      .map((name) => `${name}*>${earlierThan(index)}`);
    const others = Array.from({ length: 9 - keys.length }, (_, n) => `column${n}`);
    return table(`table${index}`, ['id', ...keys, ...others]);
  });
}

/** A hub, three families of tables, some that only the hub is linked to, and a few that nothing is. */
export function shopTables(): Table[] {
  const family = (head: string, parts: string[], ...keys: string[]) => [
    table(head, ['id', 'name', 'userId>user', ...keys]),
    ...parts.map((part) => table(`${head}_${part}`, ['id', `parentId>${head}`, 'userId>user'])),
  ];
  return [
    table('user', ['id', 'email']),
    ...family('product', ['image', 'price', 'review', 'variant']),
    ...family('order', ['event', 'line', 'note', 'refund'], 'productId>product'),
    ...family('ticket', ['file', 'label', 'reply', 'vote'], 'orderId>order', 'copyOf?>ticket'),
    table('tag', ['id']),
    table('product_tags', ['productId>product', 'tagId>tag'], { kind: 'junction' }),
    ...['address', 'badge', 'device', 'login', 'session', 'wallet'].map((name) =>
      table(name, ['id', 'userId>user']),
    ),
    ...['job', 'order_archive', 'setting'].map((name) => table(name, ['id'])),
  ];
}
