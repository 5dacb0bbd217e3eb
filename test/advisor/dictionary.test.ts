import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createAnalysis } from '../../server/analysis/create-analysis';
import { createInspector } from '../../server/inspector/create-inspector';
import type { Target } from '../../server/model/connection';
import { createDatabase, dataset, type TestDatabase } from '../support/postgres';
import { SANDBOX_CACHE } from '../support/postgres-fixtures';
import { shapes } from './advice';

const root = path.resolve('examples/dictionary');
const analysis = createAnalysis({ roots: [root], trusted: false });
const inspector = createInspector({ cacheFolder: SANDBOX_CACHE });
let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(dataset('vocabulary'), 'VACUUM');
});
afterAll(() => inspector.dispose());

/** The advice for the query that holds `text`. */
async function adviceAt(name: string, text: string, target: Target, code?: Analysis) {
  const file = `${root}/src/${name}`;
  const lines = fs.readFileSync(file, 'utf8').split('\n');
  const line = lines.findIndex((each) => each.includes(text)) + 1;
  const query = await analysis.queryAt({ file, line, column: lines[line - 1]!.indexOf(text) + 2 });
  const [schema] = (await analysis.graph()).schemas;
  return (await inspector.inspect({ query, schema, target, code })).advice!;
}

test.each(['sandbox', 'temp-copy', 'hypopg'])(
  "the example's page needs exactly two indexes, by %s",
  async (verifiedBy) => {
    if (verifiedBy === 'hypopg') await database.run('CREATE EXTENSION hypopg');
    const target: Target = verifiedBy === 'sandbox' ? { kind: 'sandbox' } : database.target;
    const advice = await adviceAt('dictionary.ts', '.getManyAndCount()', target);
    expect(shapes(advice)).toEqual(['Definition (vocabularyId)', 'Vocabulary (userId, word)']);
    expect(advice.suggestions).toMatchObject([{ verifiedBy }, { verifiedBy }]);

    const [keyset, withoutTotal] = advice.alternatives;
    expect(keyset?.sql).toMatch(/vocabulary.word < \$2 ORDER BY vocabulary.word DESC LIMIT 10$/);
    // With the server's 50 users, the unique key on word and user is enough.
    const needed = verifiedBy === 'sandbox' ? ['Vocabulary (userId, word)'] : [];
    expect(shapes({ suggestions: keyset!.indexes })).toEqual(needed);
    expect(withoutTotal?.kinds).toEqual(['without-total']);
  },
);

test('with the code at hand, the keyset comes as the change to the call', async () => {
  const { alternatives } = await adviceAt(
    'dictionary.ts',
    '.getManyAndCount()',
    { kind: 'sandbox' },
    analysis,
  );
  const [keyset, withoutTotal] = alternatives;
  expect(alternatives.map(({ kinds }) => kinds)).toEqual([['keyset'], ['without-total']]);
  expect(keyset?.edit?.newText).toContain("after ? 'vocabulary.word < :afterWord' : 'TRUE'");
  expect(keyset?.sql).toMatch(/"vocabulary"."word" < \$2.* LIMIT 10$/);
  expect(shapes({ suggestions: keyset!.indexes })).toEqual([
    'Definition (vocabularyId)',
    'Vocabulary (userId, word)',
  ]);
  expect(withoutTotal?.edit?.newText).toContain('.take(PAGE_SIZE + 1)');
});

test('the LATERAL version gets the index that its subquery lacks', async () => {
  const advice = await adviceAt('raw-pages.ts', 'CROSS JOIN LATERAL', database.target);
  expect(shapes(advice)).toContain('Definition (vocabularyId)');
});
