import type { ts } from 'ts-morph';
import { optionsOf, ViewQuery } from '../../../adapter/classes/mapping';
import type { SessionOptions } from '../../../adapter/queries/session';
import { parameterOf } from '../../../adapter/queries/statement';
import { problemAt } from '../../../adapter/source-places';
import { callWithUnknowns } from '../../../evaluator/syntax/calls';
import { scopeAround, valueOfDeclaration } from '../../../evaluator/syntax/modules';
import { Closure, isPrimitive } from '../../../evaluator/values/values';
import type { Table } from '../../../model/schema';
import type { Problem } from '../../../model/source';
import { messageOf } from '../../../model/wording';
import { quoteLiteral } from '../../../sql/quote';
import type { Memos } from '../../../workspace/memos';
import type { ApplicationSchema } from '../mapping/application-schema';
import { tableDecorationOf } from '../mapping/decorations';
import { Builder } from './builder';
import type { TypeormSession } from './typeorm-session';

export interface ViewContext {
  readonly built: ApplicationSchema;
  readonly memos: Memos;
  readonly problems: Problem[];
  openSession(options: SessionOptions): TypeormSession;
}

/** Fills in the SQL of a view whose `expression` is a builder, which needs the other entities built first. */
export function withViewSql(table: Table, context: ViewContext): Table {
  const { built, problems } = context;
  const entity =
    table.view && !table.view.sql
      ? built.graph.entities.find(({ name }) => name === table.entity)
      : undefined;
  const decoration = entity && tableDecorationOf(entity);
  const query = decoration && optionsOf(decoration).expression;
  if (!table.view || !entity || !(query instanceof ViewQuery)) return table;
  try {
    return {
      ...table,
      view: { ...table.view, sql: keptSqlOf(entity.key, query.node, context) },
    };
  } catch (error) {
    problems.push(
      problemAt(query.node, `The SQL of the view ${table.name} is not known. ${messageOf(error)}`),
    );
    return table;
  }
}

/** Kept until its code, or an entity that it names, changes. Otherwise each edit would build all that it reaches. */
function keptSqlOf(
  viewKey: string,
  node: ts.Node,
  { built, memos, openSession }: ViewContext,
): string {
  const key = `view SQL ${viewKey}`;
  const evaluate = (): { sql: string; built: ApplicationSchema; signature: string } => {
    const sql = sqlOf(node, openSession({ goals: [] }));
    return { sql, built, signature: built.signatureOfSql(sql) };
  };
  const kept = memos.get(key, evaluate);
  if (kept.built !== built || kept.signature !== built.signatureOfSql(kept.sql)) memos.delete(key);
  return memos.get(key, evaluate).sql;
}

function sqlOf(node: ts.Node, session: TypeormSession): string {
  const { evaluator } = session;
  const builder = evaluator.attempt(node, () => {
    const factory = valueOfDeclaration(evaluator, node, scopeAround(evaluator, node));
    return factory instanceof Closure
      ? callWithUnknowns(factory, { evaluator, node }, [session.manager])
      : undefined;
  });
  if (!(builder instanceof Builder)) throw new Error('Its expression gives no query builder.');
  const [fault] = builder.trace
    .whole()
    .flatMap(({ gaps, error }) => [...gaps, ...(error ? [error] : [])]);
  if (fault) throw new Error(fault.message);
  // A view can have no parameters, so its migration will have their values written in.
  const [sql, parameters]: [string, unknown[]] = builder.real.getQueryAndParameters();
  return sql.replace(/\$(\d+)/g, (placeholder, position: string) => {
    if (Number(position) > parameters.length) return placeholder;
    const parameter = parameterOf(evaluator.holes, parameters[Number(position) - 1]);
    return parameter.kind === 'known' && isPrimitive(parameter.value) && parameter.value !== null
      ? quoteLiteral(String(parameter.value))
      : 'NULL';
  });
}
