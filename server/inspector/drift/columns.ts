import type { Drift } from '../../model/review';
import type { Column, Table } from '../../model/schema';
import { typeSignature } from '../../model/type-signature';
import type { Session } from '../../postgres/database';
import { storedName } from '../../sql/stored-name';
import { lacksDefault } from './defaults';
import type { Difference } from './difference';

export async function compareColumns(
  code: Table,
  server: Table,
  session: Session,
): Promise<Difference[]> {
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
    } else if (await lacksDefault(column, actual, session)) {
      const onServer = actual.default ?? 'none';
      add(
        'column',
        'differs',
        `has the default ${column.default} in the code, and ${onServer} on the server`,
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

function describeType(column: Column): string {
  return column.enum
    ? `an enum${column.array ? ' array' : ''} of (${column.enum.values.join(', ')})`
    : column.sqlType;
}
