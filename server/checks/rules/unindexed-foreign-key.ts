import type { Group } from '../../model/group-by';
import { coveringIndex, type Index, type Table } from '../../model/schema';
import type { Span } from '../../model/source';
import type { CheckedApp, CheckedProject } from '../checked-project';
import type { Report, Rule } from '../rule';
import { groupByPlace } from '../support/places';
import { doubtNote, shortListOf, simplify } from '../support/wording';

export const unindexedForeignKey: Rule = {
  id: 'unindexed-foreign-key',
  severity: 'warning',
  summary: 'No key, unique constraint or index starts with the columns of a foreign key.',
  check(project) {
    const keys = project.apps
      .filter(({ schema }) => !INDEXES_ITS_FOREIGN_KEYS.test(schema.dialect))
      .flatMap((app) => [...keysOf(app)].filter(({ span }) => project.isChecked(span)));
    // A relation in a base class is one place in the code and a key in many tables.
    return groupByPlace(keys, ({ span }) => span).flatMap((group) => report(group, project));
  },
};

const INDEXES_ITS_FOREIGN_KEYS = /mysql|mariadb/;

interface Key {
  readonly app: CheckedApp;
  readonly table: Table;
  readonly columns: readonly string[];
  readonly span: Span;
  readonly declaredOn: 'relation' | 'column';
}

function report(keys: Group<Key>, project: CheckedProject): Report[] {
  const unindexed = keys.filter((key) => !isIndexed(key));
  const [first] = unindexed;
  if (!first) return [];

  const { app, columns, span, declaredOn } = first;
  const tables = [...new Set(unindexed.map(({ table }) => `"${table.id}"`))];

  // On a shared property, a declaration would give the tables that have an index a second one.
  const isFixSafe =
    unindexed.length === keys.length && (declaredOn === 'relation' || columns.length === 1);
  const message =
    `No index of ${shortListOf(tables)} is declared to start with (${columns.join(', ')}). ` +
    'A join along this foreign key, or a delete of the row that it points to, reads the whole table.';
  const fix = isFixSafe ? app.idiom.indexProperty?.(span, app.schema, project) : undefined;
  const doubt = unindexed.every(({ table }) => table.doubt) && first.table.doubt;
  if (doubt)
    return [{ message: `${message} ${doubtNote(doubt, 'make one')}`, span, fix, mild: true }];
  return [{ message, span, fix }];
}

/** The keys of relations, enforced or not, and then those that no relation accounts for. */
function* keysOf(app: CheckedApp): Generator<Key> {
  const seen = new Set<string>();
  for (const entity of app.schema.entities) {
    for (const { owner, link, span } of entity.relations) {
      if (!owner || link?.kind !== 'foreign-key') continue;
      const { columns } = link.key;
      const table = app.table(link.key.table);
      if (!table || table.kind === 'view') continue;
      seen.add(`${table.id}(${columns})`);
      yield { app, table, columns, span, declaredOn: 'relation' };
    }
  }
  for (const table of app.schema.tables.filter(({ kind }) => kind !== 'view')) {
    for (const { columns } of table.foreignKeys) {
      const span = table.columns.find(({ name }) => name === columns[0])?.span;
      if (!span || seen.has(`${table.id}(${columns})`)) continue;
      yield { app, table, columns, span, declaredOn: 'column' };
    }
  }
}

function isIndexed({ table, columns }: Key): boolean {
  const indexes = table.indexes.map((index) =>
    onlySkipsNulls(index, columns) ? { ...index, where: undefined } : index,
  );
  return (
    coveringIndex({ ...table, indexes }, columns) !== undefined ||
    indexes.some((index) => !index.columns.length && isNamedAfter(index, columns))
  );
}

/** A look-up by the key never asks for the rows that such a partial index leaves out. */
function onlySkipsNulls({ where = '' }: Index, columns: readonly string[]): boolean {
  const tested = /^[\s(]*"?([^"\s]+)"? IS NOT NULL[\s)]*$/i.exec(where)?.[1];
  return tested !== undefined && columns.includes(tested);
}

/** Of an index that a migration creates, the code has only the name. */
function isNamedAfter({ name }: Index, columns: readonly string[]): boolean {
  return columns.every((column) => simplify(name).includes(simplify(column).replace(/id$/, '')));
}
