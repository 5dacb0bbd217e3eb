import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
import type { Report, Rule } from '../../../../checks/rule';
import { ancestorsOf } from '../../../../checks/support/control-flow';
import { blameQuery, callAt } from '../../../../checks/support/queries';
import { PASTED } from '../../../../checks/support/sql-text';
import { hasAmbientTransactions } from '../../../../checks/support/transactions';
import type { CallFacts, QueryFacts } from '../../../../model/facts';
import { chainStart, decoratorsOf, homeOf, nameOf } from '../../../../workspace/syntax';
import { LOCKING_CLAUSE, locks, ownCalls, sqlTextsOf } from '../support/calls';
import { constructorOf } from '../support/members';
import { pagingFault } from '../support/paging';

export const queryRefused: Rule = {
  id: 'query-refused',
  severity: 'error',
  summary: 'TypeORM or Postgres refuses a lock or a page.',
  *check(project) {
    for (const [query, { schema }] of project.queries()) {
      if (!query.method || query.method === 'query') continue;
      const lock = ownCalls(query).find(locks);
      const reports = [
        lock && lockWithoutTransaction(lock, query, project),
        lock && schema.dialect === 'postgres' ? lockOnOuterJoin(lock, query) : undefined,
        pageWithoutOrder(query),
      ];
      for (const report of reports) if (report) yield blameQuery(report, query);
    }
  },
};

/** Only where the query starts from what was injected: a manager that is passed in may have a transaction. */
function lockWithoutTransaction(
  lock: CallFacts,
  { calls }: QueryFacts,
  project: CheckedProject,
): Report | undefined {
  const start = calls[0] && callAt(project, calls[0]);
  const [, name] =
    /^(?:this\.)?(\w+)(?:\.manager|\.getRepository\(\w+\))*\.\w+$/.exec(
      start?.expression.getText().replace(/\s/g, '') ?? '',
    ) ?? [];
  const source = start && name ? declarationNamed(name, start) : undefined;
  if (!start || !source || hasAmbientTransactions(project)) return undefined;
  const type = source.type?.getText() ?? '';
  const isInjected =
    ts.isConstructorDeclaration(source.parent) && /^(Repository<|EntityManager$)/.test(type);
  if (!isInjected && type !== 'DataSource') return undefined;
  if (
    /[qQ]ueryRunner|useTransaction|transaction:\s*true|@\w*Transaction/.test(
      homeOf(start).getText(),
    )
  )
    return undefined;
  return {
    message:
      "TypeORM throws, since a lock needs a transaction. Send the query through a transaction's manager.",
    span: lock.span,
    // A class that no framework makes may be made for one transaction.
    mild: isInjected && !decoratorsOf(source).length && !decoratorsOf(source.parent.parent).length,
  };
}

function declarationNamed(
  name: string,
  call: ts.CallExpression,
): ts.ParameterDeclaration | undefined {
  const klass = ts.findAncestor(call, ts.isClassLike);
  const holders =
    chainStart(call).getText() === 'this'
      ? [klass && constructorOf(klass)]
      : ancestorsOf(call).filter(ts.isFunctionLike);
  return holders
    .flatMap((holder) => holder?.parameters ?? [])
    .find((each) => nameOf(each) === name);
}

/** A condition on the joined table can make it an inner join, which Postgres does lock. */
function lockOnOuterJoin(lock: CallFacts, { sql, complete }: QueryFacts): Report | undefined {
  const locking = sql.find(
    (text) => LOCKING_CLAUSE.test(text) && !/ (UPDATE|SHARE) OF /.test(text),
  );
  const [from = '', ...conditions] = locking?.split(' WHERE ') ?? [];
  const joined = [...from.matchAll(/LEFT JOIN \S+ ("[^"]+")/g)].map(([, alias]) => alias);
  const alias = joined.find((name) => !conditions.join().includes(`${name}.`));
  if (!alias || !complete) return undefined;
  const message = `Postgres cannot lock ${alias}, the nullable side of an outer join. Name the tables to lock, or load the relation apart.`;
  return { message, span: lock.span };
}

function pageWithoutOrder(query: QueryFacts): Report | undefined {
  const order = ownCalls(query).findLast(({ method }) => /^(orderBy|addOrderBy|find)/.test(method));
  const fault = query.complete && order && pagingFault(query);
  // A name that does not exist has a rule of its own.
  if (!fault || (query.error && !isOrderedByExpression(query))) return undefined;
  return {
    message: `With a join, the page's ids are fetched first, in this order. ${fault}. Select what it is ordered by, under an alias.`,
    span: order.span,
  };
}

function isOrderedByExpression(query: QueryFacts): boolean {
  const orders = ownCalls(query).filter(({ method }) => /^(orderBy|addOrderBy)$/.test(method));
  return orders
    .flatMap(sqlTextsOf)
    .some(({ text }) => !new RegExp(`^[\\w.${PASTED}]+$`).test(text));
}
