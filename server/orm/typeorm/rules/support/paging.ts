import type { QueryFacts } from '../../../../model/facts';

/** Why the query for a page's ids fails, where that is down to the ordering. */
export function pagingFault({ error, sql: [ids = ''] }: QueryFacts): string | undefined {
  if (error && /alias was not found\. Maybe|reading 'databaseName'/.test(error))
    return 'TypeORM throws, since it can page only by a property or a selected alias';
  const unselected = [...ids.matchAll(/"distinctAlias"\."([^"]+)"/g)].find(
    ([, column]) => !ids.includes(` AS "${column}"`),
  );
  return unselected && `Postgres refuses it, since "${unselected[1]}" is not selected`;
}
