import { Parser } from '@dbml/core';
import { expect, test } from 'vitest';
import { toDbml } from '../../server/formats/dbml';
import type { Schema } from '../../server/model/schema';
import {
  blogTables,
  column,
  entity,
  HOSTILE_NAMES,
  hostileSchema,
  schemaOf,
  table,
} from '../webview/schemas';

function parse(schema: Schema) {
  return Parser.parse(toDbml(schema), 'dbmlv2');
}

test('ordinary names are written plainly', () => {
  const schema = schemaOf(blogTables().slice(0, 2));
  expect(toDbml(schema)).toMatchInlineSnapshot(`
    "Table user {
      id uuid [pk, not null]
      email "character varying" [not null]
      name "character varying"

      indexes {
        email [unique, name: 'user_email']
      }
    }

    Table profile {
      id uuid [pk, not null]
      bio "character varying"
      userId uuid [not null]

      indexes {
        userId [unique, name: 'profile_userId']
      }
    }

    Ref: user.id - profile.userId
    "
  `);
  expect(parse(schema).schemas[0]!.refs).toHaveLength(1);
});

test('hostile names come back from the real parser unchanged', () => {
  const { tables, refs } = parse(hostileSchema()).schemas[0]!;
  expect(tables.map(({ name }) => name)).toEqual(HOSTILE_NAMES);
  expect(tables.map(({ fields }) => fields[1]!.name)).toEqual(HOSTILE_NAMES);
  expect(refs).toHaveLength(HOSTILE_NAMES.length - 1);
});

test('enums, defaults, notes, composite keys and other schemas parse', () => {
  const doc = 'It\'s "quoted",\nwith a \\" too';
  const line = table('shop.line', [], {
    name: 'line',
    schema: 'shop',
    entity: 'Line',
    columns: [
      column('order', { primary: true }),
      column('position', { primary: true, default: "'`'" }),
      column('state', { enum: { name: 'state', values: ['new', 'on "hold"', ''] } }),
      column('tags', { sqlType: 'character varying(20)[]', default: "'{}'" }),
    ],
  });
  const parsed = parse(schemaOf([line], { entities: [entity('Line', line, { doc })] }));
  const written = parsed.schemas.find(({ name }) => name === 'shop')!.tables[0]!;
  expect(written.note).toBe(doc);
  expect(written.indexes[0]).toMatchObject({ pk: true });
  expect(written.fields.map((field) => field.dbdefault?.value)).toEqual([
    undefined,
    "'`'",
    undefined,
    "'{}'",
  ]);
});

test('what DBML cannot express is left out, so that the rest parses', () => {
  const twice = table('twice', ['id>twice', 'a>user', 'b>missing']);
  const { tables, refs } = parse(
    schemaOf([
      table('user', ['id']),
      table('empty', [], { kind: 'view' }),
      { ...twice, foreignKeys: [...twice.foreignKeys, ...twice.foreignKeys] },
    ]),
  ).schemas[0]!;
  expect(tables.map(({ name }) => name)).toEqual(['user', 'twice']);
  expect(refs).toHaveLength(1);
});
