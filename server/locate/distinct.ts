import { groupBy } from '../model/group-by';
import type { SeenStatement } from '../model/load';
import { identityOf } from './shape';

/** Adds up the statements that differ only in their values and lists. The most total time comes first. */
export function distinctStatements(statements: readonly SeenStatement[]): SeenStatement[] {
  const groups = [...groupBy(statements, ({ sql }) => identityOf(sql)).values()];
  return groups
    .map((group) => {
      const total = (key: 'calls' | 'totalMs'): number | undefined =>
        group[0][key] === undefined
          ? undefined
          : group.reduce((sum, each) => sum + (each[key] ?? 0), 0);
      return { sql: group[0].sql, calls: total('calls'), totalMs: total('totalMs') };
    })
    .sort((left, right) => (right.totalMs ?? 0) - (left.totalMs ?? 0));
}
