import type { Entity, Migrated, Table } from '../../model/schema';
import { capitalize, count } from '../../model/wording';
import type { Referent } from '../resolve-reference';
import { blocks, bullets, code, inline, paragraphs, sourceLink, text } from './markdown';
import { describeIndex, diagramLink, entityLink, migrationLink } from './parts';

const MOST_LISTED = 12;

export function entityHover({ schema, entity, table }: Referent): string {
  const relations = entity.relations.map(
    ({ property, span, kind, target }) =>
      `${sourceLink(property, span)}: ${kind} → ${entityLink(schema, target)}`,
  );
  return blocks([
    inline([
      `**${text(entity.name)}**`,
      `${kindOf(table)} ${code(table.id)}`,
      count(table.columns.length, 'column'),
    ]),
    ...paragraphs(entity.doc),
    entity.parent && `It shares the table of ${entityLink(schema, entity.parent)}.`,
    table.partitioning && `It is partitioned by ${code(table.partitioning.key)}.`,
    ...section('Relations', relations),
    ...section('Indexes', table.indexes.map(describeIndex).map(capitalize)),
    ...section('Only in migrations', unmapped(table)),
    ...section('JSON output', exposures(entity)),
    diagramLink(schema, table),
  ]);
}

function kindOf({ view }: Table): string {
  if (!view) return 'table';
  return view.materialized ? 'materialized view' : 'view';
}

function unmapped({ columns, foreignKeys, constraints }: Table): string[] {
  const list = <Part extends Migrated>(
    parts: readonly Part[],
    describe: (part: Part) => string,
  ): string[] =>
    parts.flatMap((part) =>
      part.onlyInMigration && part.migration
        ? `${describe(part)} from ${migrationLink(part.migration)}`
        : [],
    );
  return [
    ...list(columns, ({ name, sqlType }) => `Column ${code(`${name} ${sqlType}`)}`),
    ...list(
      foreignKeys,
      (key) => `Foreign key ${code(`(${key.columns.join(', ')})`)} to ${code(key.table)}`,
    ),
    ...list(constraints, ({ kind, expression }) => `${capitalize(kind)} ${code(expression)}`),
  ];
}

function exposures({ fields }: Entity): string[] {
  return (['exposed', 'conditional', 'hidden'] as const).flatMap((exposure) => {
    const names = fields.filter((field) => field.exposure === exposure);
    if (names.length === 0) return [];
    return `${capitalize(exposure)}: ${names.map(({ property }) => code(property)).join(', ')}`;
  });
}

function section(title: string, items: readonly string[]): string[] {
  if (items.length === 0) return [];
  const rest = items.length - MOST_LISTED;
  return [
    `**${title}**`,
    bullets([...items.slice(0, MOST_LISTED), rest > 0 && `and ${rest} more`]),
  ];
}
