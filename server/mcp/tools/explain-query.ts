import { maxBy } from 'es-toolkit';
import { z } from 'zod';
import type { Choices, Query } from '../../model/query';
import type { Schema } from '../../model/schema';
import { mentions } from '../../sql/mentions';
import { PlanReport } from '../plan-report';
import { assumptionsText, CALL_INPUT, queryAt, statementsText } from '../query-text';
import { defineTool, type Context } from '../tool';

export const explainQuery = defineTool({
  name: 'explain_query',
  title: 'Explain a query',
  description:
    'Says whether a query is slow and why, with indexes and rewrites that were verified on ' +
    "Postgres's planner. Give the position of an ORM call, or SQL. Nothing is run.",
  input: {
    ...CALL_INPUT,
    position: CALL_INPUT.position.optional(),
    sql: z
      .string()
      .optional()
      .describe('SQL in place of a position. It may have $1, $2 and so on.'),
  },
  async answer({ position, sql, full, ...choices }, context) {
    const { analysis, inspector, target, signal, paths } = context;
    const query = await subjectOf(position, sql, choices, context);
    const schema = schemaOf(query, (await analysis.graph()).schemas);
    if (!schema && target.kind === 'sandbox')
      throw new Error(
        'No tables were found to plan on. Ask the user to start the server with --snapshot or --db.',
      );
    const code = query.site && analysis;
    const request = { query, target, schema, code, values: choices.values };
    const inspection = await inspector.inspect(request, { signal });
    const report = new PlanReport(query, inspection, full);
    if (!inspection.statements.some(({ plan }) => plan))
      throw new Error([...report.errors(), 'Compare the names with get_schema.'].join('\n'));
    return [
      ...report.verdict(),
      ...(query.site ? statementsText(query, full) : []),
      ...report.steps(),
      ...report.advice(),
      ...assumptionsText(query, paths, full),
    ];
  },
});

async function subjectOf(
  position: string | undefined,
  sql: string | undefined,
  choices: Choices,
  context: Context,
): Promise<Query> {
  if (position !== undefined && sql === undefined) return queryAt(position, choices, context);
  if (sql === undefined || position !== undefined) throw new Error('Give either position or sql.');
  const query = await context.analysis.queryFromSql(sql, undefined, choices);
  if (query.statements.length) return query;
  throw new Error(
    `${query.problems[0]?.message ?? 'There is no statement.'} Give SQL for Postgres.`,
  );
}

/** SQL as text belongs to the application that has most of the tables that it names. */
function schemaOf(
  { site, schemaId, statements }: Query,
  schemas: readonly Schema[],
): Schema | undefined {
  if (site) return schemas.find(({ id }) => id === schemaId);
  const text = statements.map(({ sql }) => sql).join(' ');
  return maxBy(schemas, ({ tables }) => tables.filter(({ name }) => mentions(text, name)).length);
}
