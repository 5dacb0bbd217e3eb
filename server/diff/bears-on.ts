import type { ComparedApp, SchemaChange } from '../model/changes';
import type { Schema, Table } from '../model/schema';
import { mentions } from '../sql/mentions';
import type { SqlParser } from '../sql/parse';
import { findNodes, nameParts, nodeAs } from '../sql/tree';

/** Whether a schema change could give a statement another plan. It errs towards yes. */
export function bearsOn(
  change: SchemaChange,
  sql: string,
  app: ComparedApp,
  parser: SqlParser,
): boolean {
  const sides = [app.before, app.after];
  if (change.subject === 'definition') return mentions(sql, change.name);
  const versions = sides.flatMap(({ tables }) => tables.filter(({ id }) => id === change.table));
  const [table] = versions;
  if (!table) return false;
  const readers = [sql, ...sides.flatMap((schema) => viewsBehind(sql, schema))].filter((text) =>
    mentions(text, table.name),
  );
  switch (change.subject) {
    case 'table':
      return readers.length > 0;
    case 'column': {
      if (change.change !== 'changed') return readers.some((text) => mentions(text, change.name));
      const types = versions.map(
        ({ columns }) => columns.find(({ name }) => name === change.name)?.type,
      );
      return (
        types[0] !== types[1] &&
        readers.some((text) => decidingColumns(text, parser).has(change.name))
      );
    }
    case 'index': {
      const keys = versions.flatMap((version) => keysOf(version, change.name));
      return readers.some((text) => {
        const deciding = decidingColumns(text, parser);
        return keys.some((key) => deciding.has(key));
      });
    }
    case 'foreign-key':
    case 'constraint':
      return false;
  }
}

/** The SQL of the views that a statement reads, also through other views. */
function viewsBehind(sql: string, { tables }: Schema): string[] {
  const texts = new Set([sql]);
  const views = tables.filter(({ view }) => view && !view.materialized);
  for (const text of texts) {
    for (const { name, view } of views) if (view && mentions(text, name)) texts.add(view.sql);
  }
  return [...texts].slice(1);
}

/** An index can be searched by any of its columns, so not only the first counts. */
function keysOf({ indexes, columns }: Table, name: string): string[] {
  const index = indexes.find((each) => each.name === name);
  const text = [...(index?.expressions ?? []), index?.where].join(' ');
  return [
    ...(index?.columns ?? []),
    ...columns.map((column) => column.name).filter((column) => mentions(text, column)),
  ];
}

/** The columns that a statement filters, joins, groups or sorts by. One that it only returns is not among them. */
function decidingColumns(sql: string, parser: SqlParser): Pick<Set<string>, 'has'> {
  try {
    const trees = parser.parse(sql);
    const references = findNodes(trees, 'ColumnRef');
    const selects = findNodes(trees, 'SelectStmt');
    const [outermost] = selects;
    const byPosition = [...(outermost?.sortClause ?? []), ...(outermost?.groupClause ?? [])].some(
      (key) => nodeAs(nodeAs(key, 'SortBy')?.node ?? key, 'A_Const'),
    );
    const nameOf = ({ fields }: (typeof references)[number]): string =>
      nameParts(fields).at(-1) ?? '';
    const isPlainList = nodeAs(trees[0], 'SelectStmt') && !outermost?.distinctClause && !byPosition;
    const returned = (isPlainList ? (outermost?.targetList ?? []) : []).flatMap((target) => {
      const { name, val } = nodeAs(target, 'ResTarget') ?? {};
      const isSortedByAlias = references.some((each) => !each.fields?.[1] && nameOf(each) === name);
      return (!isSortedByAlias && nodeAs(val, 'ColumnRef')) || [];
    });
    const using = findNodes(trees, 'JoinExpr').flatMap(({ usingClause }) => nameParts(usingClause));
    return new Set([
      ...references.filter((each) => !returned.includes(each)).map(nameOf),
      ...using,
    ]);
  } catch {
    return { has: (column) => mentions(sql, column) };
  }
}
