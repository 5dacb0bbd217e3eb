/* What each command of an ALTER TABLE does to a table that has rows and writers. */
import { quoteIdentifier, quoteLiteral } from '../../sql/quote';
import { findNodes, nameParts, nodeAs, type NodeOf } from '../../sql/tree';
import type { Node } from '../../sql/parse';
import type { Catalog } from '../catalog/catalog';
import { functionOption } from '../catalog/definitions';
import { describeType } from '../catalog/describe-tables';
import { lastName, type ColumnDraft, type TableDraft } from '../catalog/table-draft';
import type { Danger } from './hazard';
import type { RowWork } from './row-work';
import { needsUsing, refusedValues, rewrites, silentLoss, type ColumnType } from './type-change';

export interface CommandContext {
  readonly catalog: Catalog;
  readonly table: TableDraft;
  readonly rows: RowWork;
  /** The id of the migration. */
  readonly migration: string;
  /** Whether this transaction already keeps the table's writers out. */
  readonly isLocked: boolean;
}

const VOLATILE =
  /\b(?:random|gen_random_(?:uuid|bytes)|gen_salt|uuid_generate_v(?:1|1mc|4)|uuidv[47]|clock_timestamp|timeofday|nextval)\b/;

export function* dangersOf(
  command: NodeOf<'AlterTableCmd'>,
  context: CommandContext,
): Generator<Danger> {
  const { subtype, name, def, missing_ok: isOptional } = command;
  const { table } = context;
  const definition = nodeAs(def, 'ColumnDef');
  const column = table.columns.find((each) => each.name === name);
  switch (subtype) {
    case 'AT_AddColumn':
      if (definition && !(isOptional && table.has(definition.colname)))
        yield* addColumn(definition, context);
      return;
    case 'AT_AddConstraint':
      return yield* addConstraint(nodeAs(def, 'Constraint') ?? {}, context);
    case 'AT_AlterColumnType':
      if (column && definition) yield* changeType(column, definition, context);
      return;
    case 'AT_SetNotNull':
      return yield* setNotNull(name ?? '', context);
    case 'AT_ValidateConstraint':
      if (!context.isLocked) return;
      return yield blocks(
        `Writes to "${table.id}" wait while all its rows are checked, since this transaction still holds the lock of an earlier change. Validate in a transaction of its own.`,
      );
    case 'AT_SetLogged':
    case 'AT_SetUnLogged':
    case 'AT_SetTableSpace':
    case 'AT_SetExpression':
      return yield blocks(rewriting(table, 'This'));
  }
}

export function rewriting({ id }: TableDraft, cause: string): string {
  return `${cause} rewrites all of "${id}", and its reads and writes wait until that is done.`;
}

function* addColumn(definition: NodeOf<'ColumnDef'>, context: CommandContext): Generator<Danger> {
  const { table, catalog, rows } = context;
  const name = quoteIdentifier(definition.colname ?? '');
  const constraints = findNodes(definition.constraints, 'Constraint');
  const find = (...kinds: string[]): NodeOf<'Constraint'> | undefined =>
    constraints.find(({ contype = '' }) => kinds.includes(contype.replace('CONSTR_', '')));
  const given = find('DEFAULT')?.raw_expr;
  const value = nodeAs(given, 'A_Const')?.isnull ? undefined : given;
  const computed = find('GENERATED');
  const isCounted =
    /^(?:small|big)?serial\d?$/.test(lastName(definition.typeName?.names)) || find('IDENTITY');
  const differsByRow = isCounted || isVolatile(value, catalog);

  if (differsByRow) {
    yield blocks(
      `${rewriting(table, `Giving each row its own ${name}`)} Add the column without a default, set the default next, and fill the old rows in batches.`,
    );
  } else if (computed && computed.generated_kind !== 'v') {
    yield blocks(rewriting(table, `Computing ${name}`));
  } else {
    // With no default, Postgres knows that a new reference has only nulls.
    const checked = find('PRIMARY', 'UNIQUE', 'CHECK') ?? (value && find('FOREIGN'));
    if (checked) yield* addConstraint(checked, context);
  }
  if (differsByRow || computed || rows.empties(table.name)) return;
  if (!value && find('NOTNULL', 'PRIMARY')) {
    yield fails(
      `${name} is NOT NULL and has no default, so this fails if "${table.id}" has any row. Give it a default, or add it as nullable, fill it, and then set NOT NULL.`,
    );
  } else if (value && find('UNIQUE', 'PRIMARY')) {
    yield sameInEveryRow(name, table);
  }
}

function* addConstraint(
  constraint: NodeOf<'Constraint'>,
  context: CommandContext,
): Generator<Danger> {
  const { contype, skip_validation: isDeferred, indexname, pktable, keys } = constraint;
  const { table } = context;
  const later = 'Add it as NOT VALID, and VALIDATE it in a later transaction.';
  if (isDeferred || indexname) return;
  if (contype === 'CONSTR_CHECK') {
    yield blocks(`Reads and writes of "${table.id}" wait while all its rows are checked. ${later}`);
  } else if (contype === 'CONSTR_FOREIGN') {
    const others = pktable?.relname === table.name ? '' : ` and "${pktable?.relname}"`;
    const remedy = table.partitionKey ? 'Add and validate it on each partition first.' : later;
    yield blocks(
      `Writes to "${table.id}"${others} wait while this foreign key is checked on all rows. ${remedy}`,
    );
  } else if (
    contype === 'CONSTR_UNIQUE' ||
    contype === 'CONSTR_PRIMARY' ||
    contype === 'CONSTR_EXCLUSION'
  ) {
    const canAdopt = contype !== 'CONSTR_EXCLUSION' && !table.partitionKey;
    const remedy = canAdopt
      ? ' Build a unique index CONCURRENTLY first, and add the constraint USING INDEX.'
      : '';
    yield blocks(
      `Reads and writes of "${table.id}" wait while this constraint's index is built.${remedy}`,
    );
    yield* uniqueOn(nameParts(keys), context);
  }
}

/** A key of columns that this migration has just filled with one value. */
export function* uniqueOn(
  names: readonly (string | undefined)[],
  context: CommandContext,
): Generator<Danger> {
  const { table, catalog } = context;
  const isConstant = (name = ''): boolean => {
    const column = untouchedColumn(name, context);
    return (
      column?.default !== undefined &&
      !nodeAs(column.default, 'A_Const')?.isnull &&
      !isVolatile(column.default, catalog)
    );
  };
  if (names.length && names.every(isConstant))
    yield sameInEveryRow(names.map((name = '') => quoteIdentifier(name)).join(', '), table);
}

function* setNotNull(name: string, context: CommandContext): Generator<Danger> {
  const { table, rows, migration } = context;
  const column = table.columns.find((each) => each.name === name);
  const isProven = table.checks.some(
    ({ expression, isValid }) => isValid && excludesNull(expression, name),
  );
  if (column?.nullable === false || isProven) return;
  const quoted = quoteIdentifier(name);
  yield blocks(
    `Reads and writes of "${table.id}" wait while all its rows are checked for nulls. Add CHECK (${quoted} IS NOT NULL) NOT VALID and VALIDATE it in a later transaction: SET NOT NULL then reads no row.`,
  );
  if (rows.mends(table.name, name)) return;
  if (column?.origin?.migration !== migration) {
    yield {
      ...fails(
        `This fails if ${quoted} is null in any row of "${table.id}", and the migration fills none.`,
      ),
      weight: 'mild',
    };
  } else if (column.startsNull) {
    yield fails(
      `${quoted} was just added without a default, so this fails if "${table.id}" has any row. Fill it first.`,
    );
  }
}

function* changeType(
  column: ColumnDraft,
  definition: NodeOf<'ColumnDef'>,
  context: CommandContext,
): Generator<Danger> {
  const { table, catalog, rows } = context;
  const { typeName = {}, raw_default: using } = definition;
  const [from, to] = [describeType(column.type, catalog), describeType(typeName, catalog)];
  const casts = using && castsOf(using, column.name)?.map((type) => describeType(type, catalog));
  const isComputed = using !== undefined && !casts;
  const steps = [from, ...(casts ?? []), to];
  const verdicts = steps.slice(1).map((type, at) => rewrites(steps[at] as ColumnType, type));
  const name = quoteIdentifier(column.name);
  const change = `Changing ${name} ${from.enum && to.enum ? 'to another enum' : `from ${from.sqlType} to ${to.sqlType}`}`;

  if (isComputed || verdicts.includes(true)) {
    const isOnlyLonger = from.enum?.values.every((value) => to.enum?.values.includes(value));
    const remedy = isOnlyLonger
      ? 'ALTER TYPE … ADD VALUE adds a value without that.'
      : 'On a large table, add a new column, fill it in batches, and switch over.';
    yield blocks(`${rewriting(table, isComputed ? `Computing ${name} again` : change)} ${remedy}`);
  } else if (verdicts.includes('outside UTC')) {
    yield {
      ...blocks(
        rewriting(
          table,
          `Unless the session's time zone is UTC, changing ${name} to ${to.sqlType}`,
        ),
      ),
      weight: 'mild',
    };
  } else {
    const redone = table
      .partsUsing(column)
      .find((part) =>
        'isValid' in part
          ? part.isValid
          : 'keys' in part && (part.where ?? part.keys.some(({ expr }) => expr)),
      );
    if (redone)
      yield blocks(
        `${change} keeps the rows, but reads and writes of "${table.id}" wait while "${redone.name}" is ${'keys' in redone ? 'built' : 'checked'} again.`,
      );
  }

  if (isComputed) return;
  if (!using && needsUsing(from, to)) {
    yield {
      ...fails(
        `${change} needs a USING clause, since Postgres has no cast that it applies unasked.`,
      ),
      weight: 'fatal',
    };
  }
  if (rows.mends(table.name, column.name)) return;
  const isExplicit = casts?.some(({ sqlType }) => sqlType === to.sqlType) ?? false;
  const loss = silentLoss(from, to, isExplicit);
  if (loss) yield { kind: 'loses-data', message: `${change} ${loss}.` };
  const lacking = to.enum && from.enum?.values.filter((value) => !to.enum?.values.includes(value));
  const refused = lacking?.length
    ? lacking.map(quoteLiteral).join(' or ')
    : refusedValues(from, to, isExplicit);
  if (refused)
    yield fails(
      `${change} fails if any row of "${table.id}" has ${refused}. Update those rows first.`,
    );
}

/** The types of `a::text::b`, innermost first. `undefined` for any other expression. */
function castsOf(expression: Node | undefined, column: string): NodeOf<'TypeName'>[] | undefined {
  const cast = nodeAs(expression, 'TypeCast');
  if (!cast) return lastName(nodeAs(expression, 'ColumnRef')?.fields) === column ? [] : undefined;
  const inner = castsOf(cast.arg, column);
  return inner && [...inner, cast.typeName ?? {}];
}

function excludesNull(expression: Node, column: string): boolean {
  const { boolop, args = [] } = nodeAs(expression, 'BoolExpr') ?? {};
  if (boolop === 'AND_EXPR') return args.some((part) => excludesNull(part, column));
  const { nulltesttype, arg } = nodeAs(expression, 'NullTest') ?? {};
  return nulltesttype === 'IS_NOT_NULL' && lastName(nodeAs(arg, 'ColumnRef')?.fields) === column;
}

/** A function is volatile unless it says otherwise, but Postgres looks into one that is written in SQL. */
function isVolatile(value: Node | undefined, { definitions }: Catalog): boolean {
  return findNodes(value, 'FuncCall').some(({ funcname }) => {
    const own = definitions.find('function', lastName(funcname));
    if (!own) return VOLATILE.test(lastName(funcname));
    if ((functionOption(own.tree, 'volatility') ?? 'volatile') !== 'volatile') return false;
    return functionOption(own.tree, 'language') !== 'sql' || VOLATILE.test(own.text ?? '');
  });
}

function untouchedColumn(
  name: string,
  { table, rows, migration }: CommandContext,
): ColumnDraft | undefined {
  const column = table.columns.find((each) => each.name === name);
  return column?.origin?.migration === migration &&
    !column.startsNull &&
    !rows.mends(table.name, name)
    ? column
    : undefined;
}

function sameInEveryRow(names: string, { id }: TableDraft): Danger {
  return fails(
    `Every row of "${id}" gets the same default in ${names}, so making that unique fails if it has two rows. Fill it first.`,
  );
}

export function blocks(message: string): Danger {
  return { kind: 'blocks-writes', message };
}

function fails(message: string): Danger {
  return { kind: 'fails-on-rows', message };
}
