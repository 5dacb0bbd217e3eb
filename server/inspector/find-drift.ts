import type { Drift } from '../model/review';
import { type Column, type ForeignKey, type Index, type Table, tableId } from '../model/schema';
import { storedName } from '../sql/stored-name';

/** The libraries' own bookkeeping. */
const HOUSEKEEPING = /^(typeorm_metadata|query-result-cache|\w*migrations(_lock|_typeorm)?)$/;

type Difference = Pick<Drift, 'subject' | 'side' | 'message'> & Partial<Pick<Drift, 'span'>>;

/**
 * How the code's tables differ from the server's, indexes first. Keys and indexes are matched by
 * what they do, not by name. A table without a schema is looked for in `defaultSchema`.
 */
export function findDrift(
  code: readonly Table[],
  server: readonly Table[],
  defaultSchema: string,
): Drift[] {
  const serverIds = new Map(
    code.map((table) => [table.id, tableId(table.schema ?? defaultSchema, storedName(table.name))]),
  );
  const serverTables = new Map(server.map((table) => [table.id, table]));
  const drifts = code.flatMap((table) => {
    const actual = serverTables.get(serverIds.get(table.id) ?? '');
    const differences: Difference[] = actual
      ? compareTables(table, actual, serverIds)
      : [{ subject: 'table', side: 'code only', message: `"${table.id}" is not on the server.` }];
    return differences.map((difference) => ({
      ...difference,
      table: table.id,
      span: difference.span ?? table.span,
    }));
  });

  const mapped = new Set(serverIds.values());
  const schemas = new Set(code.map((table) => table.schema ?? defaultSchema));
  const unmapped = server
    .filter(
      ({ id, name, schema }) =>
        !mapped.has(id) && schemas.has(schema ?? '') && !HOUSEKEEPING.test(name),
    )
    .map(({ id }): Drift => ({
      subject: 'table',
      side: 'server only',
      table: id,
      message: `"${id}" is on the server, and not in the code.`,
    }));
  return [...drifts, ...unmapped].sort(
    (a, b) => Number(b.subject === 'index') - Number(a.subject === 'index'),
  );
}

function compareTables(
  code: Table,
  server: Table,
  serverIds: ReadonlyMap<string, string>,
): Difference[] {
  // An entity says little about a view's columns, and nothing about their types.
  if (code.kind === 'view' || server.kind === 'view') return compareIndexes(code, server);
  return [
    ...compareColumns(code, server),
    ...compareForeignKeys(code, server, serverIds),
    ...compareIndexes(code, server),
  ];
}

function compareColumns(code: Table, server: Table): Difference[] {
  const differences: Difference[] = [];
  const unmatched = new Map(server.columns.map((column) => [column.name, column]));
  for (const column of code.columns) {
    const actual = unmatched.get(storedName(column.name));
    unmatched.delete(storedName(column.name));
    const add = (subject: Drift['subject'], side: Drift['side'], text: string): number =>
      differences.push({
        subject,
        side,
        span: column.span,
        message: `"${code.id}"."${column.name}" ${text}.`,
      });
    if (!actual) {
      add('column', 'code only', 'is not on the server');
      continue;
    }
    if (typeSignature(column) !== typeSignature(actual)) {
      add(
        'type',
        'differs',
        `is ${describeType(column)} in the code, and ${describeType(actual)} on the server`,
      );
    }
    if (column.nullable !== actual.nullable) {
      const [inCode, onServer] = [column, actual].map(({ nullable }) =>
        nullable ? 'nullable' : 'NOT NULL',
      );
      add('nullability', 'differs', `is ${inCode} in the code, and ${onServer} on the server`);
    }
  }
  for (const name of unmatched.keys()) {
    const message = `"${code.id}"."${name}" is on the server, and not in the code.`;
    differences.push({ subject: 'column', side: 'server only', message });
  }
  return differences;
}

function typeSignature({ type, sqlType, array, enum: labels }: Column): string {
  if (labels) return JSON.stringify([labels.values.toSorted(), array]);
  const modifier = /\((.*)\)/
    .exec(sqlType)?.[1]
    ?.replace(/\s|,\s*0$/g, '')
    .toLowerCase();
  const implied = /^(time|interval)/.test(type) ? '6' : /^(character|bit)$/.test(type) ? '1' : '';

  return JSON.stringify([type.replace(/^.*\./, ''), modifier ?? implied, array]);
}

function describeType(column: Column): string {
  return column.enum
    ? `an enum${column.array ? ' array' : ''} of (${column.enum.values.join(', ')})`
    : column.sqlType;
}

function compareForeignKeys(
  code: Table,
  server: Table,
  serverIds: ReadonlyMap<string, string>,
): Difference[] {
  const pairs = ({ columns, references }: ForeignKey): string =>
    columns
      .map((column, i) => `${storedName(column)}>${storedName(references[i] ?? '')}`)
      .sort()
      .join();
  const isSame = (declared: ForeignKey, actual: ForeignKey): boolean =>
    (serverIds.get(declared.table) ?? declared.table) === actual.table &&
    pairs(declared) === pairs(actual);
  const actions = ({ onDelete = 'NO ACTION', onUpdate = 'NO ACTION' }: ForeignKey): string =>
    `ON DELETE ${onDelete} ON UPDATE ${onUpdate}`.toUpperCase();
  const difference = (key: ForeignKey, side: Drift['side'], text: string): Difference => ({
    subject: 'foreign-key',
    side,
    span: code.columns.find(({ name }) => name === key.columns[0])?.span,
    message: `The foreign key from "${code.id}" (${key.columns.join(', ')}) to "${key.table}" ${text}.`,
  });
  return [
    ...code.foreignKeys.flatMap((key) => {
      const matches = server.foreignKeys.filter((actual) => isSame(key, actual));
      if (!matches[0]) return difference(key, 'code only', 'is not on the server');
      if (matches.some((actual) => actions(actual) === actions(key))) return [];
      return difference(
        key,
        'differs',
        `is ${actions(key)} in the code, and ${actions(matches[0])} on the server`,
      );
    }),
    ...server.foreignKeys
      .filter((actual) => !code.foreignKeys.some((key) => isSame(key, actual)))
      .map((key) => difference(key, 'server only', 'is on the server, and not in the code')),
  ];
}

function compareIndexes(code: Table, server: Table): Difference[] {
  const isSame = (declared: Index, actual: Index): boolean =>
    (declared.handWritten === true && storedName(declared.name) === actual.name) ||
    // Postgres folds a unique constraint into a primary key on the same columns.
    (indexSignature(declared) === indexSignature(actual) &&
      (declared.kind !== 'primary-key' || actual.kind === 'primary-key'));
  const undeclared = new Set(
    server.indexes.filter((actual) => !code.indexes.some((index) => isSame(index, actual))),
  );
  const difference = (side: Drift['side'], message: string): Difference => ({
    subject: 'index',
    side,
    message,
  });
  const missing = code.indexes
    .filter((index) => !server.indexes.some((actual) => isSame(index, actual)))
    .map((index) => {
      const namesake = [...undeclared].find(({ name }) => name === storedName(index.name));
      if (!namesake)
        return difference(
          'code only',
          `"${code.id}" has no ${describeIndex(index)} on the server.`,
        );
      undeclared.delete(namesake);
      return difference(
        'differs',
        `"${code.id}" has the ${describeIndex(index)} in the code, and the ${describeIndex(namesake)} on the server.`,
      );
    });
  const extra = [...undeclared].map((index) =>
    difference(
      'server only',
      `"${code.id}" has the ${describeIndex(index)} on the server only. Schema sync or a generated migration would drop it.`,
    ),
  );
  return [...missing, ...extra];
}

/** Postgres rewrites a predicate, so only its presence is compared. */
function indexSignature({ columns, unique, method = 'btree', where }: Index): string {
  return JSON.stringify([columns.map(storedName), unique, method.toLowerCase(), !where]);
}

function describeIndex({ kind, name, columns, expressions, unique, method, where }: Index): string {
  const noun =
    kind === 'primary-key'
      ? 'primary key'
      : [unique && 'unique', method, 'index'].filter(Boolean).join(' ');
  const keys = columns.length > 0 ? ` (${(expressions ?? columns).join(', ')})` : '';
  return `${noun} "${name}"${keys}${where ? ` WHERE ${where}` : ''}`;
}
