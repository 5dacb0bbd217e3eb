import { ts } from 'ts-morph';
import { removal, stringLiteral, styleOf } from '../../edits/code-style';
import type { SourceChange } from '../../model/source';
import { quoteIdentifier, quoteQualified } from '../../sql/quote';
import { findNodes, type NodeOf } from '../../sql/tree';
import { spanOf } from '../../workspace/syntax';
import type { Catalog } from '../catalog/catalog';
import { describeType } from '../catalog/describe-tables';
import { sqlOf } from '../catalog/sql-of';
import type { ColumnDraft, TableDraft } from '../catalog/table-draft';
import type { Danger, Site } from './hazard';
import { canBeCast, isSameType, needsUsing, type ColumnType } from './type-change';

export interface Dropped {
  readonly table: TableDraft;
  readonly column: ColumnDraft;
  readonly type: ColumnType;
  /** Whether an index or a constraint went with it. */
  readonly hadParts: boolean;
  readonly isCopied: boolean;
  readonly site: Site;
}

export interface Added {
  readonly table: TableDraft;
  readonly definition: NodeOf<'ColumnDef'>;
  readonly type: ColumnType;
  readonly site: Site;
}

/** What one migration did to columns. */
export interface ColumnChanges {
  readonly dropped: readonly Dropped[];
  readonly added: readonly Added[];
  /** How many changes each call has sent. */
  readonly changesBy: ReadonlyMap<ts.Node, number>;
  /** Whether the migration fills a new column itself. */
  isFilled(added: Added): boolean;
}

export function addedColumn(
  table: TableDraft,
  definition: NodeOf<'ColumnDef'>,
  catalog: Catalog,
  site: Site,
): Added {
  return { table, definition, type: describeType(definition.typeName ?? {}, catalog), site };
}

/** A column that is dropped and added again, under its own name or as the only one of its type, was meant to stay. */
export function lossOf(drop: Dropped, changes: ColumnChanges): Danger | undefined {
  const { table, column, type, isCopied } = drop;
  const name = quoteIdentifier(column.name);
  const [dropped, added] = [changes.dropped, changes.added].map((list) =>
    list.filter((other) => other.table === table),
  ) as [Dropped[], Added[]];
  const again = added.find(
    ({ definition }) => definition.colname === column.name && table.has(column.name),
  );
  if (again) {
    const remedy = isSameType(type, again.type)
      ? 'Alter the column'
      : `Use ALTER COLUMN … TYPE ${again.type.sqlType}`;
    return {
      kind: 'loses-data',
      message: `${name} is dropped and added again, so every row of "${table.id}" loses its value. ${remedy} instead.`,
      weight: isCopied ? 'mild' : undefined,
      fix: () => keepingValues(drop, again, changes),
    };
  }
  if (isCopied) return undefined;

  const isNewName = ({ definition }: Added): boolean =>
    !dropped.some((other) => other.column.name === definition.colname);
  const [heir, ...rivals] = added.filter(
    (other) => isNewName(other) && isSameType(other.type, type) && !changes.isFilled(other),
  );
  const isOnlyOne =
    !rivals.length &&
    !dropped.some(
      (other) => other !== drop && isSameType(other.type, type) && !table.has(other.column.name),
    );
  const loss = `This drops ${name} with its value in every row of "${table.id}".`;
  if (!heir || !isOnlyOne || table.has(column.name))
    return { kind: 'loses-data', message: loss, drops: { table: table.name, column: column.name } };
  return {
    kind: 'loses-data',
    message: `${loss} If ${quoteIdentifier(heir.definition.colname ?? '')} is the same column under a new name, rename it instead.`,
    fix: () => keepingValues(drop, heir, changes),
  };
}

/** Puts an ALTER or a RENAME in the place of the two statements, where nothing else depends on their calls. */
function keepingValues(
  drop: Dropped,
  add: Added,
  { changesBy }: ColumnChanges,
): SourceChange | undefined {
  const [dropCall, addCall] = [drop.site.sent.node, add.site.sent.node];
  const isRename = add.definition.colname !== drop.column.name;
  // A rename must come before whatever uses the new name, and a new type after whatever makes it.
  const [kept, removed] = isRename && dropCall.pos < addCall.pos ? [drop, add] : [add, drop];
  const { node, sender } = kept.site.sent;
  const statement = plainStatementOf(removed.site.sent.node);
  const expected = dropCall === addCall ? 2 : 1;
  const isOwn = [dropCall, addCall].every((call) => changesBy.get(call) === expected);
  const statements = alterations(drop, add);
  if (!isOwn || !sender || !statement || !statements || drop.hadParts || drop.isCopied)
    return undefined;
  if (plainStatementOf(node)?.parent !== statement.parent) return undefined;

  const newText = `${sender}(${stringLiteral(statements.join('; '), styleOf(node.getSourceFile()))})`;
  return {
    title: isRename ? 'Rename the column instead' : 'Alter the column instead',
    edits: [{ span: spanOf(node), newText }, ...(dropCall === addCall ? [] : [removal(statement)])],
  };
}

/** `await call(…);` directly in the body of `up`, or of another method that takes at most the connection. */
function plainStatementOf(call: ts.Node): ts.Statement | undefined {
  const statement = ts.isAwaitExpression(call.parent) ? call.parent.parent : call.parent;
  const owner = statement.parent?.parent;
  return ts.isExpressionStatement(statement) &&
    ts.isFunctionLike(owner) &&
    owner.parameters.length <= 1
    ? statement
    : undefined;
}

/** The statements that turn the old column into the new one. */
function alterations(
  { table, column, type: from }: Dropped,
  { definition, type: to }: Added,
): string[] | undefined {
  const constraints = findNodes(definition.constraints, 'Constraint');
  const isPlain = constraints.every(({ contype = '' }) =>
    /_(?:NULL|NOTNULL|DEFAULT)$/.test(contype),
  );
  const isSerial = /serial/.test(JSON.stringify(definition.typeName));
  if (
    !isPlain ||
    isSerial ||
    definition.collClause ||
    column.generated ||
    !(isSameType(from, to) || canBeCast(from, to))
  )
    return undefined;
  const name = quoteIdentifier(definition.colname ?? '');
  const value = constraints.find(({ contype }) => contype === 'CONSTR_DEFAULT')?.raw_expr;
  const nullable = !constraints.some(({ contype }) => contype === 'CONSTR_NOTNULL');
  const isRetyped = !isSameType(from, to);
  const keepsDefault =
    !isRetyped && (column.default && sqlOf(column.default)) === (value && sqlOf(value));
  const commands = [
    column.default && !keepsDefault && 'DROP DEFAULT',
    isRetyped && `TYPE ${to.sqlType}${needsUsing(from, to) ? ` USING ${name}::${to.sqlType}` : ''}`,
    value && !keepsDefault && `SET DEFAULT ${sqlOf(value)}`,
    nullable !== column.nullable && `${nullable ? 'DROP' : 'SET'} NOT NULL`,
  ].flatMap((command) => (command ? `ALTER COLUMN ${name} ${command}` : []));
  const alter = `ALTER TABLE ${quoteQualified(table.schema, table.name)}`;
  const statements = [
    ...(definition.colname === column.name
      ? []
      : [`${alter} RENAME COLUMN ${quoteIdentifier(column.name)} TO ${name}`]),
    ...(commands.length ? [`${alter} ${commands.join(', ')}`] : []),
  ];
  return statements.length ? statements : undefined;
}
