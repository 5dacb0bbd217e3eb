import type { Node } from '../../sql/parse';
import { findNodes, findRelations, nameParts, nodeAs, type NodeOf } from '../../sql/tree';
import { impliedName, type ColumnDraft, type TableDraft } from './table-draft';

type FindTable = (relation: NodeOf<'RangeVar'>) => TableDraft | undefined;

/** What a query selects. Only a column or a cast tells its type. */
export function selectedColumns(query: Node | undefined, find: FindTable): ColumnDraft[] {
  const select = firstBranch(nodeAs(query, 'SelectStmt'));
  const sources = findRelations(select?.fromClause);
  return targetsOf(query).flatMap(({ name, val }) => {
    const fields = nodeAs(val, 'ColumnRef')?.fields ?? [];
    const offered = sourcesOf(fields, sources).flatMap((source) => find(source)?.columns ?? []);
    const selected = fields.some((field) => 'A_Star' in field)
      ? offered
      : [
          {
            name: name ?? impliedName(val) ?? '?column?',
            type:
              nodeAs(val, 'TypeCast')?.typeName ??
              offered.find((column) => column.name === nameParts(fields).at(-1))?.type ??
              {},
          },
        ];
    return selected.map(({ name, type }) => ({ name, type, nullable: true }));
  });
}

/** The references in a view's query that may mean a column of `table`. */
export function referencesTo(
  table: TableDraft,
  column: string,
  query: Node | undefined,
  find: FindTable,
): NodeOf<'ColumnRef'>[] {
  const sources = findRelations(query).filter((source) => find(source) === table);
  return findNodes(sources.length ? query : undefined, 'ColumnRef').filter(
    ({ fields = [] }) =>
      nodeAs(fields.at(-1), 'String')?.sval === column && sourcesOf(fields, sources).length > 0,
  );
}

/** A view follows a rename of what it reads, and keeps the names of its own columns. */
export function renameReferences(
  query: Node | undefined,
  references: readonly NodeOf<'ColumnRef'>[],
  to: string,
): void {
  for (const target of references.length ? findNodes(query, 'ResTarget') : []) {
    const reference = nodeAs(target.val, 'ColumnRef');
    if (reference && references.includes(reference)) target.name ??= impliedName(target.val);
  }
  for (const { fields } of references) fields?.splice(-1, 1, { String: { sval: to } });
}

/** Postgres writes `*` out when it makes a view, so that later columns do not join it. */
export function expandStars(query: Node | undefined, find: FindTable): void {
  const select = nodeAs(query, 'SelectStmt');
  const [only, ...others] = select?.fromClause ?? [];
  const isPlain = only && !others.length && 'RangeVar' in only;
  if (!select?.targetList) return;
  select.targetList = select.targetList.flatMap((target): Node | Node[] => {
    const fields = nodeAs(nodeAs(target, 'ResTarget')?.val, 'ColumnRef')?.fields ?? [];
    if (!fields.some((field) => 'A_Star' in field) || (fields.length < 2 && !isPlain))
      return target;
    const [source, twin] = sourcesOf(fields, findRelations(select.fromClause));
    const table = source && !twin && !select.withClause ? find(source) : undefined;
    if (!table || table.isInherited || table.doubt || table.view) return target;
    return table.columns.map(({ name }) => ({
      ResTarget: {
        val: { ColumnRef: { fields: [...fields.slice(0, -1), { String: { sval: name } }] } },
      },
    }));
  });
}

function sourcesOf(fields: readonly Node[], sources: NodeOf<'RangeVar'>[]): NodeOf<'RangeVar'>[] {
  const qualifier = nodeAs(fields.at(-2), 'String')?.sval;
  return sources.filter(
    ({ alias, relname }) => qualifier === undefined || qualifier === (alias?.aliasname ?? relname),
  );
}

/** Of a UNION, it names the columns. */
function firstBranch(select: NodeOf<'SelectStmt'> | undefined): NodeOf<'SelectStmt'> | undefined {
  return select?.larg ? firstBranch(select.larg) : select;
}

export function targetsOf(query: Node | undefined): NodeOf<'ResTarget'>[] {
  const select = firstBranch(nodeAs(query, 'SelectStmt'));
  return (select?.targetList ?? []).flatMap((target) => nodeAs(target, 'ResTarget') ?? []);
}
