import type { ExplainedStatement, PlanSource } from '../../model/plan';
import { flattenPlan } from './raw-node';

interface Improvement {
  /** The first version that has it. No setting turns it off. */
  readonly since: number;
  readonly what: string;
  readonly isUsed: (sql: string, nodes: ReturnType<typeof flattenPlan>) => boolean;
}

const IMPROVEMENTS: readonly Improvement[] = [
  {
    since: 19,
    what: 'turn NOT IN into a join',
    isUsed: (sql, nodes) =>
      /\bNOT\s+IN\s*\(+\s*SELECT\b/i.test(sql) &&
      nodes.some((node) => /Anti/.test(`${node['Join Type']}`)),
  },
  {
    since: 16,
    what: 'sort for DISTINCT a part at a time',
    isUsed: (sql, nodes) =>
      /\bDISTINCT\b/i.test(sql) &&
      nodes.some(
        (node) =>
          node['Node Type'] === 'Unique' && node.Plans?.[0]?.['Node Type'] === 'Incremental Sort',
      ),
  },
];

/** A sentence for each way in which the sandbox's plans are known to be far better than an older server's. */
export function versionGaps(
  { version, sandboxVersion }: PlanSource,
  statements: readonly ExplainedStatement[],
): string[] {
  const major = parseInt(version);
  return IMPROVEMENTS.filter(
    ({ since, isUsed }) =>
      sandboxVersion !== undefined &&
      major < since &&
      statements.some(({ sql, plan }) => plan && isUsed(sql, flattenPlan(plan.Plan))),
  ).map(({ what }) => `Postgres ${major} cannot ${what}, as the sandbox did.`);
}
