import type { Node } from '../sql/parse';
import { findRelations, nodeAs, type NodeOf } from '../sql/tree';
import type { Catalog } from './catalog/catalog';
import { lastName, type TableDraft } from './catalog/table-draft';

type Subject =
  | 'table'
  | 'relation'
  | 'column'
  | 'index'
  | 'constraint'
  | 'type'
  | 'label'
  | 'extension'
  | 'function';
type Names = Partial<Record<Subject, string>>;

/** What the columns of Postgres's catalogs and of information_schema name. */
const NAMING_COLUMNS = new Map<string, Subject>([
  ['table_name', 'table'],
  ['tablename', 'table'],
  ['viewname', 'table'],
  ['matviewname', 'table'],
  ['attrelid', 'table'],
  ['conrelid', 'table'],
  ['relname', 'relation'],
  ['column_name', 'column'],
  ['attname', 'column'],
  ['indexname', 'index'],
  ['conname', 'constraint'],
  ['constraint_name', 'constraint'],
  ['typname', 'type'],
  ['enumtypid', 'type'],
  ['enumlabel', 'label'],
  ['extname', 'extension'],
  ['proname', 'function'],
]);

/** The catalogs that list each subject. A question must name the finest one that it reads. */
const LISTED_IN: readonly [RegExp, readonly Subject[]][] = [
  [/^pg_enum$/, ['label']],
  [/^(?:columns|pg_attribute)$/, ['column']],
  [/^(?:table_constraints|pg_constraint)$/, ['constraint']],
  [/^pg_indexes$/, ['index']],
  [/^pg_type$/, ['type']],
  [/^pg_extension$/, ['extension']],
  [/^pg_proc$/, ['function']],
  [
    /^(?:tables|views|pg_(?:tables|views|matviews|class|namespace))$/,
    ['table', 'relation', 'column', 'constraint', 'type'],
  ],
];

/** These only narrow a question that a name has settled already. */
const BESIDE_THE_POINT = /schema|^(?:nspname|relkind|contype|constraint_type|table_catalog)$/;

/**
 * Whether a SELECT that looks something up by name in the catalogs finds it, as the guards of
 * migrations do. `textOf` gives the value of what a name is compared with.
 */
export function findsInCatalogs(
  select: NodeOf<'SelectStmt'> | undefined,
  catalog: Catalog,
  textOf: (node: Node | undefined) => string | undefined,
): boolean | undefined {
  const names: Names = {};
  for (const condition of conjunctsOf(select?.whereClause)) {
    const { kind, name, lexpr, rexpr } = nodeAs(condition, 'A_Expr') ?? {};
    if (kind !== 'AEXPR_OP' || lastName(name) !== '=') return undefined;
    const column = lastName(nodeAs(lexpr, 'ColumnRef')?.fields);
    const subject = NAMING_COLUMNS.get(column);
    const value = textOf(rexpr);
    if (subject && value !== undefined)
      names[subject] = column.endsWith('id') ? bareName(value) : value;
    else if (!BESIDE_THE_POINT.test(column) && !nodeAs(rexpr, 'ColumnRef')?.fields?.[1])
      return undefined;
  }
  const read = findRelations(select?.fromClause);
  const isAnswerable = read.every(({ relname = '' }) =>
    LISTED_IN.some(
      ([list, subjects]) => list.test(relname) && subjects.some((subject) => names[subject]),
    ),
  );
  return read.length && isAnswerable ? exists(names, catalog) : undefined;
}

/** `public."Post"`, as a regclass is written, gives `Post`. */
export function bareName(written: string): string {
  const [, quoted, bare = ''] = /(?:"([^"]+)"|([^.]+))$/.exec(written) ?? [];
  return quoted ?? bare.toLowerCase();
}

/** Where the migrations do not show everything, they cannot tell that something is absent. */
export function exists(names: Names, catalog: Catalog): boolean | undefined {
  const { table, relation, column, index, constraint, type, label, extension } = names;
  const { definitions } = catalog;
  const has = (parts: readonly { name: string }[], name: string | undefined): boolean =>
    name === undefined || parts.some((part) => part.name === name);
  const isNamed = (draft: TableDraft): boolean =>
    has([draft], table) && has([draft, ...draft.indexes], relation);
  const candidates = [...catalog.tables.values()].filter(isNamed);
  if (extension) return definitions.find('extension', extension) !== undefined;
  const found = type
    ? definitions.find('type', type) && (!label || definitions.enumValues(type)?.includes(label))
    : names.function
      ? definitions.find('function', names.function)
      : candidates.some(
          (draft) =>
            has(draft.columns, column) &&
            has(draft.indexes, index) &&
            has(draft.parts(), constraint),
        );
  if (found) return true;
  const isWhole =
    (table ?? relation) && candidates.length ? !candidates[0]?.isInherited : catalog.startsEmpty;
  return isWhole && !(label && !type) ? false : undefined;
}

function conjunctsOf(condition: Node | undefined): Node[] {
  const { boolop, args = [] } = nodeAs(condition, 'BoolExpr') ?? {};
  return boolop === 'AND_EXPR' ? args.flatMap(conjunctsOf) : condition ? [condition] : [];
}
