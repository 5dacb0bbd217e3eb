import { afterAll } from 'vitest';
import { createInspector } from '../../server/inspector/create-inspector';
import type { Target } from '../../server/model/connection';
import type { InspectorOptions } from '../../server/model/inspector';
import type { Statement } from '../../server/model/query';
import type { Schema } from '../../server/model/schema';
import type { Advice } from '../../server/model/suggestion';
import { queryOf, SANDBOX_CACHE } from '../support/postgres-fixtures';

/** Gives a function that asks a real inspector for its advice on one call. */
export function useAdvisor(options: InspectorOptions = {}) {
  const inspector = createInspector({ cacheFolder: SANDBOX_CACHE, ...options });
  afterAll(() => inspector.dispose());
  return async (on: { target: Target; schema?: Schema }, ...statements: (string | Statement)[]) => {
    const { target, schema } = on;
    const result = await inspector.inspect({ query: queryOf(...statements), target, schema });
    if (!result.advice) throw new Error(JSON.stringify([result.problems, result.statements]));
    return result.advice;
  };
}

/** Each suggestion without its name and quotes: `ticket (tenant_id, created_at)`. */
export function shapes({ suggestions }: Pick<Advice, 'suggestions'>) {
  return suggestions.map(({ sql }) => sql.replace(/.*? ON /, '').replaceAll('"', '')).sort();
}

/** 30,000 orders of 600 customers. The first customer has a tenth of them. */
export const ORDERS = `
  CREATE TABLE orders AS
  SELECT n AS id, CASE WHEN n % 10 = 0 THEN 1 ELSE 2 + abs(hashint4(n)) % 599 END AS customer,
    CASE WHEN n % 500 = 1 THEN 'pending' WHEN n % 500 = 2 THEN 'held' ELSE 'done' END AS status,
    md5(n::text)::varchar COLLATE "und-x-icu" AS note, repeat('x', 60) AS filler,
    timestamptz '2024-01-01Z' + abs(hashint4(-n)) % 500000 * interval '1 minute' AS placed
  FROM generate_series(1, 30000) n;
  ALTER TABLE orders ADD PRIMARY KEY (id);
  ANALYZE orders`;
