import { advise } from '../../advisor/advise';
import type { Workload } from '../../advisor/data/workload';
import type { Control } from '../../model/inspector';
import { tableId } from '../../model/schema';
import type { Suggestion } from '../../model/suggestion';
import type { BoundStatement, Database } from '../../postgres/database';
import type { PlannedCall, PlannedStatement, ReviewContext, SharedAdvice } from './context';

type Statements = SharedAdvice['statements'];

/**
 * One set of indexes for all calls. After a change, only the tables that it touches get new ones,
 * weighed against every statement that reads those tables.
 */
export async function adviseOnAll(
  calls: readonly PlannedCall[],
  tables: SharedAdvice['tables'],
  context: ReviewContext,
  control: Control,
): Promise<SharedAdvice> {
  // Many calls send the same statement, such as a look-up by key or an eager load.
  const statements = new Map(
    calls.flatMap((call) => call.statements.map((each) => [each.key, each] as const)),
  );
  // Remembered plans have had no tables built for them, and the review lists the size of each.
  await context.database.include?.(
    [...statements.values()].map(({ bound }) => bound.sql),
    control,
  );
  const earlier = context.memory.advice;
  if (!earlier) return { ...(await adviseOn(statements, calls, context, control)), tables };

  const touched = touchedTables(earlier, statements, tables);
  const isTouched = (suggestion: Suggestion): boolean => touched.has(tableOf(suggestion));
  // The check of a foreign key reads a table that its statement does not name.
  const served = earlier.indexes.flatMap((each) => (isTouched(each.suggestion) ? each.keys : []));
  const affected = new Map(
    [...statements].filter(
      ([key, { tables }]) =>
        !earlier.statements.has(key) ||
        served.includes(key) ||
        [...tables.keys()].some((id) => touched.has(id)),
    ),
  );
  const fresh = await adviseOn(affected, calls, context, control);

  const kept = earlier.indexes.filter(
    ({ suggestion, keys }) => !isTouched(suggestion) && keys.some((key) => statements.has(key)),
  );
  const added = fresh.indexes.filter(
    ({ suggestion, keys }) =>
      (isTouched(suggestion) || keys.some((key) => !earlier.statements.has(key))) &&
      !kept.some((other) => other.suggestion.index.name === suggestion.index.name),
  );
  const gone = earlier.indexes.filter((each) => !kept.includes(each));
  const names = context.schema.tables.flatMap(({ id, name }) => (touched.has(id) ? name : []));
  return {
    statements,
    tables,
    indexes: [...kept, ...added],
    effects: new Map([...earlier.effects, ...fresh.effects]),
    maintenance: fresh.maintenance,
    needlessIndexes: [
      ...(earlier.needlessIndexes ?? []).filter(({ table }) => !names.includes(table)),
      ...(fresh.needlessIndexes ?? []).filter(({ table }) => names.includes(table)),
    ],
    limitations: [
      ...new Set([
        ...earlier.limitations.filter(
          (note) => !gone.some(({ suggestion }) => note.includes(suggestion.index.name)),
        ),
        ...fresh.limitations,
      ]),
    ],
  };
}

/** Those that have changed, and those of the statements that have come, gone or been planned anew. */
function touchedTables(
  earlier: SharedAdvice,
  statements: Statements,
  tables: SharedAdvice['tables'],
): Set<string> {
  const changed = [...earlier.tables.keys(), ...tables.keys()].filter(
    (id) => earlier.tables.get(id) !== tables.get(id),
  );
  const differing = (these: Statements, those: Statements): PlannedStatement[] =>
    [...these.values()].filter(
      ({ key, tables }) => !those.has(key) || changed.some((id) => tables.has(id)),
    );
  return new Set([
    ...changed,
    ...[
      ...differing(statements, earlier.statements),
      ...differing(earlier.statements, statements),
    ].flatMap(({ tables }) => [...tables.keys()]),
  ]);
}

function tableOf({ index }: Suggestion): string {
  return tableId(index.schema, index.table);
}

async function adviseOn(
  statements: Statements,
  calls: readonly PlannedCall[],
  { database, explain, tempCopies, openSandbox }: ReviewContext,
  control: Control,
): Promise<Omit<SharedAdvice, 'tables'>> {
  const keys = [...statements.keys()];
  const bound = [...statements.values()].map((each) => each.bound);
  if (bound.length === 0) {
    return { statements, indexes: [], effects: new Map(), maintenance: [], limitations: [] };
  }
  const inSandbox = async (open: () => Promise<Database>): Promise<Workload> => {
    const sandbox = await open();
    const rebound = new Map<string | undefined, BoundStatement>();
    for (const call of calls) {
      if (call.statements.every(({ key }) => rebound.has(key) || !statements.has(key))) continue;
      const { bound } = await explain(call.query, sandbox);
      bound.forEach((each, position) => rebound.set(call.statements[position]?.key, each));
    }
    return { database: sandbox, statements: keys.flatMap((key) => rebound.get(key) ?? []) };
  };

  const advice = await advise(
    {
      database,
      statements: bound,
      scope: 'workspace',
      tempCopies,
      openSandbox: openSandbox && (() => inSandbox(openSandbox)),
    },
    control,
  );
  const { suggestions, effects = [], maintenance, needlessIndexes, limitations = [] } = advice;
  return {
    statements,
    indexes: suggestions.map((suggestion) => ({
      suggestion,
      keys: suggestion.statements.flatMap((position) => keys[position] ?? []),
    })),
    effects: new Map(
      keys.map((key, position) => [key, effects.filter(({ statement }) => statement === position)]),
    ),
    maintenance,
    needlessIndexes,
    limitations,
  };
}
