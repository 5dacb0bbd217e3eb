import { z } from 'zod';
import { didYouMean, nearestName, simplify } from '../../checks/support/wording';
import { describeIndex } from '../../formats/ddl';
import type { Column, Entity, Schema, Table } from '../../model/schema';
import { count } from '../../model/wording';
import { problemText } from '../query-text';
import { atMost, defineTool, type Paths, titled } from '../tool';

/** Up to this size, a second question would cost more than the whole answer. */
const FEW_COLUMNS = 120;
const MAX_TABLES = 25;

export const getSchema = defineTool({
  name: 'get_schema',
  title: 'The schema',
  description:
    'Gives the tables that the entities and migrations make, with columns, keys, indexes and ' +
    'relations. A large schema is listed by name: ask again for the tables that you need.',
  input: {
    tables: z.array(z.string()).max(MAX_TABLES).optional().describe('Names of tables or entities.'),
  },
  async answer({ tables: names = [] }, { analysis, paths }) {
    const { schemas, problems, searched } = await analysis.graph();
    if (!schemas.length) {
      throw new Error(
        `No entity or migration was found in ${count(searched.files, 'file')}. ` +
          "Ask the user to start the server in the project's folder.",
      );
    }
    const wanted = new Set(names.flatMap((name) => tablesNamed(name, schemas)));
    const all = schemas.flatMap(({ tables }) => tables);
    const isSmall = all.flatMap(({ columns }) => columns).length <= FEW_COLUMNS;
    const texts = schemas.flatMap((schema) => {
      const heading = `# ${schema.name}: ${count(schema.tables.length, 'table')}, ${schema.library.name}`;
      if (!wanted.size && !isSmall)
        return ['', heading, schema.tables.map(({ id }) => id).join(', ')];
      const shown = schema.tables.filter((table) => !wanted.size || wanted.has(table));
      return shown.length
        ? ['', heading, ...shown.flatMap((table) => tableText(table, schema, paths))]
        : [];
    });
    const files = new Set([...wanted].map(({ span }) => span?.file));
    const gaps = problems.filter(({ span }) => !wanted.size || files.has(span?.file));
    return [
      ...texts,
      ...(wanted.size || isSmall
        ? []
        : ['', 'Pass tables: [...] for their columns, indexes and relations.']),
      ...titled(
        'Not worked out',
        atMost(
          5,
          gaps.map((gap) => `- ${problemText(gap, paths)}`),
          '',
        ),
      ),
    ];
  },
});

function tablesNamed(name: string, schemas: readonly Schema[]): Table[] {
  const named = schemas.flatMap(({ tables, entities }) =>
    tables.map((table) => ({
      table,
      names: [
        table.id,
        table.name,
        ...entities.flatMap((each) => (each.table === table.id ? each.name : [])),
      ],
    })),
  );
  const exact = named.filter(({ names }) => names.includes(name));
  const found = exact.length
    ? exact
    : named.filter(({ names }) => names.map(simplify).includes(simplify(name)));
  if (found.length) return found.map(({ table }) => table);
  const nearest = nearestName(
    name,
    named.flatMap(({ names }) => names),
  );
  throw new Error(
    `There is no table or entity "${name}".${didYouMean(nearest)} Without tables, get_schema lists them all.`,
  );
}

function tableText(table: Table, schema: Schema, paths: Paths): string[] {
  const entities = schema.entities.filter((entity) => entity.table === table.id);
  const span = table.span ?? table.migration;
  const about = [
    table.kind,
    ...entities.map(({ name }) => `entity ${name}`),
    span && paths.placeOf(span),
  ];
  const referring = schema.tables.filter(({ foreignKeys }) =>
    foreignKeys.some((key) => key.table === table.id),
  );
  return [
    '',
    `## ${table.id} (${about.filter(Boolean).join(', ')})`,
    ...table.columns.map(columnText),
    ...table.indexes.map((index) =>
      index.kind === 'primary-key'
        ? `PRIMARY KEY (${index.columns.join(', ')})`
        : `INDEX ${index.name} ${describeIndex(index)}`,
    ),
    ...table.foreignKeys.map(
      ({ columns, table, references, onDelete = 'NO ACTION' }) =>
        `FOREIGN KEY (${columns.join(', ')}) REFERENCES ${table} (${references.join(', ')})` +
        (onDelete === 'NO ACTION' ? '' : ` ON DELETE ${onDelete}`),
    ),
    ...table.constraints.map(({ kind, expression }) => `${kind.toUpperCase()} ${expression}`),
    ...entities.flatMap(relationsText),
    ...(referring.length
      ? [
          `Referred to by: ${atMost(
            20,
            referring.map(({ id }) => id),
            '',
          ).join(', ')}`,
        ]
      : []),
    ...(table.doubt
      ? [`The migration at ${paths.placeOf(table.doubt)} could not be followed, and may change it.`]
      : []),
  ];
}

function columnText(column: Column): string {
  const { name, sqlType, nullable, property } = column;
  return [
    name,
    column.enum
      ? `enum(${atMost(12, column.enum.values, '').join('|')})${column.array ? '[]' : ''}`
      : sqlType,
    !nullable && 'NOT NULL',
    column.default !== undefined && `DEFAULT ${column.default}`,
    property && property !== name && `-- .${property}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function relationsText({ name, relations }: Entity): string[] {
  return relations.map(({ property, kind, target, eager, lazy }) =>
    [`${name}.${property}: ${kind} ${target}`, eager && 'eager', lazy && 'lazy']
      .filter(Boolean)
      .join(', '),
  );
}
