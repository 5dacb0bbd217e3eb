import { createInspector } from '../../../../server/inspector/create-inspector';
import { SANDBOX_CACHE } from '../../../support/postgres-fixtures';

/** Explains the query at the cursor in the sandbox. */
export async function inspectInSandbox({ analysis, cursor }) {
  const [schema] = (await analysis.graph()).schemas;
  const query = await analysis.queryAt(cursor);
  const inspector = createInspector({ cacheFolder: SANDBOX_CACHE });
  try {
    const inspection = await inspector.inspect({ query, schema, target: { kind: 'sandbox' } });
    return { schema, query, ...inspection };
  } finally {
    await inspector.dispose();
  }
}
