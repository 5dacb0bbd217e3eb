import { sumBy } from 'es-toolkit';
import type { RawPlan } from '../../model/plan';
import { explain } from '../../postgres/plan/explain';
import { tryTo } from '../../postgres/session';
import { loadSqlParser, type SqlParser } from '../../sql/parse';
import { quoteIdentifier } from '../../sql/quote';
import { nodeAs } from '../../sql/tree';
import type { Split } from '../data/subject';
import type { Examined, Grounds } from '../doubts/examine';
import { listOf, rounded } from '../wording';
import { separateLoads } from './alternatives/separate-loads';
import { readContext } from './context';
import { createTemplates, functionName, print, type Select, targetsOf } from './syntax';

const LEAST_ROW_GAIN = 1.5;
/** A total is worth giving up from this part of the page's own cost. */
const LEAST_SHARE = 0.25;

/** The alternatives that change which statements a call sends. `costly` are those worth the trouble. */
export async function findSplits(
  statements: readonly Examined[],
  costly: readonly Examined[],
  grounds: Grounds,
): Promise<Split[]> {
  const parser = await loadSqlParser();
  const splits = costly.flatMap((each) => withoutTotal(each, statements, parser));
  for (const each of statements) splits.push(...(await loadedApart(each, grounds, parser)));
  return splits;
}

function selectOf({ statement }: Examined, parser: SqlParser): Select {
  return nodeAs(parser.parse(statement.sql)[0], 'SelectStmt') ?? {};
}

/** A page and its count become the page with one row more. */
function withoutTotal(
  count: Examined,
  statements: readonly Examined[],
  parser: SqlParser,
): Split[] {
  const counting = selectOf(count, parser);
  const [output, ...others] = targetsOf(counting);
  const page = statements.find((each) => each !== count && selectOf(each, parser).limitCount);
  if (
    !page ||
    others.length > 0 ||
    counting.groupClause ||
    functionName(nodeAs(output, 'FuncCall')) !== 'count'
  )
    return [];

  const select = selectOf(page, parser);
  const size = nodeAs(select.limitCount, 'A_Const')?.ival?.ival;
  const { expression } = createTemplates(parser);
  const limitCount = size
    ? expression`${String(size + 1)}`
    : expression`${select.limitCount ?? ''}::bigint + 1`;
  const sql = print(parser, { SelectStmt: { ...select, limitCount } });
  const [pageCost, countCost] = [page.efforts[0].cost, count.efforts[0].cost];
  if (!sql || countCost < LEAST_SHARE * pageCost) return [];
  return [
    {
      kinds: ['without-total'],
      statement: page.source.position,
      sql,
      reason:
        'The total counts every matching row for every page, and no index lets it stop early.',
      differs: `Statement ${count.source.position + 1} is not sent, so there is no total. One row more than the page holds tells whether another follows.`,
      costBefore: pageCost + countCost,
      costAfter: pageCost,
    },
  ];
}

async function loadedApart(
  examined: Examined,
  { session }: Grounds,
  parser: SqlParser,
): Promise<Split[]> {
  const {
    statement,
    source,
    usual: [plan],
    accesses,
  } = examined;
  const context =
    accesses.length > 2 ? (await readContext(session, statement.sql, parser))?.context : undefined;
  const [scope] = context?.facts.scopes ?? [];
  const loads = context && scope ? separateLoads(scope, context) : [];
  const texts = loads.flatMap(({ select }) => print(parser, { SelectStmt: select }) ?? []);
  if (!plan || loads.length === 0 || texts.length < loads.length) return [];

  const plans: RawPlan[] = [];
  for (const sql of texts) {
    const own = await tryTo(session, () => explain(session, { sql, values: statement.values }));
    if (!own) return [];
    plans.push(own);
  }
  const [before, after] = [plan.Plan['Plan Rows'], sumBy(plans, ({ Plan }) => Plan['Plan Rows'])];
  if (before < LEAST_ROW_GAIN * after) return [];
  const aliases = listOf(loads.map(({ alias }) => quoteIdentifier(alias)));
  return [
    {
      kinds: ['separate-loads'],
      statement: source.position,
      sql: texts.join(';\n'),
      reason: `Joined side by side, ${aliases} multiply each other. The gain is in the rows that are sent and decoded: about ${rounded(after)} in place of ${rounded(before)}.`,
      differs: `There are ${loads.length} statements, and the caller puts their rows together by key. Outside a REPEATABLE READ transaction, they may see different moments.`,
      costBefore: plan.Plan['Total Cost'],
      costAfter: sumBy(plans, ({ Plan }) => Plan['Total Cost']),
    },
  ];
}
