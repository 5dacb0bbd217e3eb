import { describe, expect, test } from 'vitest';
import { withAllSwitches } from '../../server/model/switches';
import type { ExplainView, ToPlan } from '../../server/model/webview-messages';
import { toPlanTree } from '../../server/postgres/plan/plan-tree';
import { change } from '../../webview/plan/numbers';
import { parseValue } from '../../webview/plan/typed-value';
import { useWebviews } from './harness';
import { EXPLAINED, INSPECTION, QUERY, ROWS_SQL, scan, SITE, SUGGESTION } from './views';

const open = useWebviews();

async function show(view: ToPlan, width = 640) {
  const webview = await open({ name: 'plan', width, height: 700 });
  await webview.post(view);
  return { ...webview, text: (selector = 'main') => webview.page.innerText(selector) };
}

function explained(query: object, inspection: object = {}): ExplainView {
  return {
    ...EXPLAINED,
    query: { ...QUERY, ...query },
    inspection: { ...INSPECTION, ...inspection },
  };
}

describe('the first screen', () => {
  test('has the source, the verdict, the heaviest finding and the fix', async () => {
    const { page, text } = await show(EXPLAINED);
    expect(await text('.page-header')).toContain('TypeORM 0.3.31 (bundled)');
    expect(await text('.source')).toContain('Generated rows, not your data');
    expect(await text('.verdict h2')).toContain('1 index would speed this up');
    expect(await text('.findings li')).toContain('Reads all 250,000 rows');
    expect(await text('.suggestion')).toMatch(
      /120 rows of "post" in place of 500K.*a sample.*3 MB.*IDX_old/s,
    );
    expect(await text('.suggestion')).not.toContain('rare');
    await page.getByText('cost to writes').click();
    expect(await text('.suggestion')).toMatch(/10% sample.*up from 2.*rare values/s);
    expect((await page.getByText('Add @Index').boundingBox())!.y).toBeLessThan(500);
  });

  test('needs no scrolling sideways in a narrow panel', async () => {
    const { page } = await show(EXPLAINED, 300);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(300);
  });
});

test('each action sends its message', async () => {
  const { page, unread } = await show({ ...EXPLAINED, progress: { message: 'Trying indexes' } });
  for (const name of [
    'Cancel',
    'Analyze',
    'Connect a database…',
    'Write a migration',
    'Copy SQL',
    'User',
  ]) {
    await page.getByRole('button', { name, exact: true }).first().click();
  }
  expect(await unread()).toEqual([
    { kind: 'cancel' },
    { kind: 'analyze', allowVolatile: false },
    { kind: 'connect' },
    { kind: 'apply-index', index: SUGGESTION.index, as: 'migration' },
    { kind: 'copy', text: ROWS_SQL, what: 'SQL' },
    { kind: 'open-table', table: 'user' },
  ]);
});

test('the call has one before and after, rows first, and no card has a cost', async () => {
  const suggestions = [SUGGESTION, { ...SUGGESTION, sql: 'CREATE INDEX ON "user" ("name")' }];
  const { text } = await show(explained({}, { advice: { ...INSPECTION.advice, suggestions } }));
  expect(await text('.measures')).toMatch(
    /With all 2 indexes\s+Rows read\s+500K\s+120\s.*Planner cost\s+9,000\s+45\s+200× lower/s,
  );
  expect(await text('.suggestions')).not.toMatch(/9,000|lower/);
});

test('one click shows the worst branch', async () => {
  const switches = [{ name: 'filter.editorId', on: false }];
  const worstBranch = { title: 'with filter.editorId off', switches, cost: 1e6 };
  const verdict = { ...INSPECTION.verdict, worstBranch };
  const { page, next } = await show(explained({}, { verdict }));
  await page.getByText('Show it with filter.editorId off').click();
  expect((await next('choose')).choices.switches).toEqual({ 'filter.editorId': false });
});

test.each([
  [{ refusals: {} }, ['Add @Index', 'Write a migration']],
  [{ refusals: { decorator: 'It needs a migration.' } }, ['Write a migration']],
  [{ refusals: {}, inCode: 'entity' }, ['Write a migration']],
  [{ refusals: {}, inCode: 'migration' }, []],
  [undefined, []],
] as const)('an index that stands as %j offers %j', async (state, labels) => {
  const { page } = await show({ ...EXPLAINED, indexStates: { [SUGGESTION.sql]: state } });
  expect(await page.locator('.suggestion .button').allTextContents()).toEqual(labels);
  expect(await page.locator('.suggestion .primary').allTextContents()).toEqual(labels.slice(0, 1));
});

test('an applied index shows what it gained', async () => {
  const applied = { indexes: [SUGGESTION.sql], before: { rowsRead: 5e6, cost: 90_000 } };
  const advice = { ...INSPECTION.advice, suggestions: [], effects: [] };
  const { text } = await show({ ...explained({}, { advice }), applied });
  expect(await text('.applied')).toContain(SUGGESTION.sql);
  expect(await text('.measures')).toMatch(/Before\s+Now\s+Rows read\s+5M\s+500K\s+10× lower/);
});

test('many caveats do not push the verdict down', async () => {
  const problems = Array(20).fill({ kind: 'assumption', message: 'It may lack an index.' });
  const { page } = await show(explained({}, { problems }));
  expect((await page.locator('.verdict').boundingBox())!.y).toBeLessThan(150);
  expect(await page.getByText('20 caveats').count()).toBe(1);
});

test('a rewrite has its gain, its SQL and the indexes that it needs', async () => {
  const sql = 'SELECT \'<b>\' FROM "user" WHERE NOT EXISTS (SELECT 1)';
  const rewrite = {
    kinds: ['not-exists'],
    statement: 0,
    sql,
    reason: 'No NULLs.',
    indexes: [SUGGESTION],
    costBefore: 900,
    costAfter: 9,
    basis: 'a sample',
  };
  const edit = { span: SITE.span, oldText: "'a NOT IN (<i>)'", newText: "'NOT EXISTS (…)'" };
  const alternatives = [{ ...rewrite, sql: 'SELECT 2', indexes: [], differs: 'No total.' }];
  const advice = {
    ...INSPECTION.advice,
    suggestions: [],
    rewrites: [{ ...rewrite, edit }],
    alternatives,
  };
  const { page, text, unread } = await show(explained({}, { advice }), 300);
  expect(await text('.rewrite')).toMatch(/NOT EXISTS in place of NOT IN.*100× lower.*'<b>'/s);
  expect(await text('.alternative')).toContain('No total.');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(300);

  expect(await text('.code-edit del')).toBe(edit.oldText);
  await page.getByRole('button', { name: 'Change the code' }).click();
  await page.getByText('Needs 1 index').click();
  await page.getByRole('button', { name: 'Write a migration' }).click();
  await page.getByRole('button', { name: 'Copy the new SQL' }).first().click();
  expect(await unread()).toEqual([
    { kind: 'apply-rewrite', edit },
    { kind: 'apply-index', index: SUGGESTION.index, as: 'migration' },
    { kind: 'copy', text: sql, what: 'SQL' },
  ]);
});

test('a finding leads to its step', async () => {
  const { page } = await show(EXPLAINED);
  await page.getByRole('button', { name: 'Statement 1' }).click();
  expect(await page.innerText('.plan-row:focus')).toContain('Seq Scan on Post');
});

test('the SQL loses nothing to folding, formatting or highlighting', async () => {
  const { page, text } = await show(EXPLAINED);
  await page.getByText('4 more columns').click();
  expect((await text('pre.sql')).replace(/\s/g, '')).toBe(ROWS_SQL.replace(/\s/g, ''));
  expect(await text('.parameters')).toMatch(/\$1\s+editorId = "42"/);
});

describe('choices', () => {
  test('a change is sent with the earlier ones', async () => {
    const { page, next } = await show({ ...EXPLAINED, choices: { values: { size: 5 } } });
    await page.getByRole('checkbox').click();
    expect((await next('choose')).choices).toEqual({
      values: { size: 5 },
      switches: { 'filter.editorId': false },
    });
    await page.getByLabel('order').selectOption('DESC');
    expect((await next('choose')).choices).toEqual({ values: { size: 5, order: 'DESC' } });
    await page.getByLabel('Reset size').click();
    expect((await next('choose')).choices).toEqual({ values: {} });
  });

  test('a value that no statement takes is hidden', async () => {
    const unused = { name: 'tenant', type: 'string', role: 'parameter', supplied: false };
    const { page } = await show(explained({ inputs: [...QUERY.inputs, unused] }));
    expect(await page.locator('.field-name').allTextContents()).toEqual([
      'editorId',
      'size',
      'order',
    ]);
  });

  test('of switches that exclude each other, all on takes the first', () => {
    const switches = ["kind === 'a'", "kind === 'b'", 'term'].map((name) => ({ name, on: false }));
    const off = withAllSwitches({}, switches, false);
    expect(Object.values(off.switches!)).toEqual([false, false, false]);
    expect(withAllSwitches(off, switches, true).switches).toEqual({
      "kind === 'a'": true,
      term: true,
    });
  });

  test('a result that arrives does not wipe what is being typed', async () => {
    const { page, next, post } = await show(EXPLAINED);
    await page.getByRole('textbox', { name: 'editorId' }).fill('007');
    await post(explained({}, { values: [{ ...INSPECTION.values[0], value: '9' }] }));
    await page.keyboard.press('Enter');
    expect((await next('choose')).choices).toEqual({ values: { editorId: '007' } });
  });

  test('an incomplete query asks for the missing text', async () => {
    const inputs = [{ name: 'sort.sql', type: 'string', role: 'sql', supplied: false }];
    const { page, next } = await show(explained({ complete: false, inputs }));
    await page.locator('.callout', { hasText: 'Incomplete' }).getByRole('textbox').fill('post.id');
    await page.keyboard.press('Enter');
    expect((await next('choose')).choices).toEqual({ values: { 'sort.sql': 'post.id' } });
  });

  test.each([
    ['12', 'string', '12'],
    ['12', 'number', 12],
    ['9007199254740993', 'bigint', '9007199254740993'],
    ['false', 'boolean | undefined', false],
    ['2024-01-01', 'Date', '2024-01-01'],
    ['1, 2', 'number[]', [1, 2]],
    ['1, 2', 'string[]', ['1', '2']],
    ['["a,b"]', 'Array<string>', ['a,b']],
  ])('%s as %s', (text, type, value) => {
    expect(parseValue(text, { type, role: 'parameter' })).toEqual(value);
  });
});

test('volatile functions run only after a second, explicit click', async () => {
  const { page, next, text } = await show(explained({}, { needsConsentFor: ['nextval'] }));
  expect(await text('.callout')).toContain('nextval');
  await page.getByText('Run it anyway').click();
  expect((await next('analyze')).allowVolatile).toBe(true);
});

test('a write cannot be analyzed, and a schema without entities gets no @Index', async () => {
  const statements = [{ sql: 'DELETE FROM post', purpose: 'write', parameters: [] }];
  const { page } = await show({ ...explained({ statements }), entities: {} });
  expect(await page.getByRole('button', { name: 'Analyze' }).isDisabled()).toBe(true);
  expect(await page.getByText('Add @Index').count()).toBe(0);
});

test('a measured plan has times, actual against estimated rows, and buffers', async () => {
  const measured = {
    'Actual Rows': 7,
    'Actual Loops': 1,
    'Actual Total Time': 12.5,
    'Shared Hit Blocks': 33,
  };
  const tree = toPlanTree({ Plan: scan('post', 10, measured) });
  const statements = [{ ...INSPECTION.statements[0], tree, findings: [] }];
  const { text } = await show(explained({}, { statements, advice: undefined }));
  expect(await text('.plan li')).toMatch(/7\s+est\. 100\s+33\s+12\.5 ms/);
});

test('a pinned result survives a reload, and is compared only on the same source', async () => {
  const { page, post, reload, text } = await show(EXPLAINED);
  await page.getByLabel('Pin this result').click();
  await reload();
  const better = { statements: INSPECTION.statements.slice(1), totals: { cost: 1000 } };
  await post(explained({}, better));
  expect(await text('.comparison')).toMatch(/Cost\s+9,000\s+1,000\s+9× lower/);
  expect(await page.locator('.side-by-side .statement').count()).toBe(4);
  await post(explained({}, { ...better, source: { kind: 'server', label: 'dev', version: '15' } }));
  expect(await text('.comparison')).not.toContain('lower');
  expect(await text()).toContain('cannot be compared');
});

test.each([
  [100, 101, 'about the same'],
  [100, 130, '30% higher'],
  [100, 60, '40% lower'],
  [1234, 1, '1,200× lower'],
  [5, 0, 'lower'],
])('from %d to %d is %s', (before, after, words) => {
  expect(change(before, after)).toBe(words);
});

test('markup in SQL, names and messages stays text', async () => {
  const markup = '<img src=x onerror=alert(1)>';
  const statements = [{ sql: `SELECT '${markup}'`, purpose: 'raw SQL', parameters: [] }];
  const query = { site: { ...SITE, title: markup }, statements, problems: [{ message: markup }] };
  const { page, text } = await show({ ...explained(query), failure: markup });
  expect((await text()).split(markup)).toHaveLength(5);
  expect(await page.locator('img').count()).toBe(0);
});

describe('a review', () => {
  const siteOf = (key: string) => ({ ...SITE, key, title: key });
  const indexes = Array.from({ length: 14 }, (_, n) => ({
    suggestion: {
      ...SUGGESTION,
      sql: `CREATE INDEX "i${n}" ON "t${n}" ("c")`,
      index: { ...SUGGESTION.index, name: `i${n}` },
      costBefore: 9000 - 100 * n,
    },
    serves: [siteOf(`served${n}`)],
  }));
  const query = { rowsRead: 5000, tables: ['post'], finding: 'Reads it all.' };
  const review = {
    source: INSPECTION.source,
    queries: [
      { ...query, site: siteOf('helped'), cost: 30_000, after: { rowsRead: 5, cost: 9 } },
      { ...query, site: siteOf('hopeless'), cost: 20_000 },
    ],
    indexes,
    skipped: [{ site: siteOf('dynamic'), reason: 'No SQL.' }],
    notes: ['HypoPG is not installed.'],
  };
  const indexStates = Object.fromEntries(
    indexes.map((each) => [each.suggestion.sql, { refusals: {} }]),
  );
  const view = { kind: 'review', library: 'typeorm', review, indexStates } as const;

  test('leads with ten things, and from an index to the queries that it serves', async () => {
    const { page, next, text } = await show(view, 300);
    const rows = await page.locator('.rows > li').allInnerTexts();
    expect(rows).toHaveLength(10);
    expect(rows.slice(0, 2).join()).toMatch(/hopeless.*"t0"/s);
    expect(await text()).toContain(review.notes[0]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(300);
    await page.locator('.index-row summary').first().click();
    await page.getByText('served0').click();
    expect((await next('explain-site')).site.key).toBe('served0');
  });

  test('keeps the chosen indexes across filters, for one migration', async () => {
    const { page, next } = await show(view);
    await page.getByLabel('i2', { exact: true }).check();
    await page.getByLabel('Filter').fill('T13');
    await page.getByLabel('Choose all listed indexes').check();
    await page.getByText('Write one migration').click();
    expect((await next('apply-indexes')).indexes.map(({ name }) => name)).toEqual(['i2', 'i13']);
  });

  test('passes no verdict while it is partial', async () => {
    const { text } = await show({ ...view, review: { ...review, indexes: [] }, isPartial: true });
    expect(await text('.verdict')).toMatch(/so far.*2 queries explained/s);
  });
});

test('the last verdict holds the place only for the same SQL text', async () => {
  const view = explained({ site: undefined });
  const planning = { inspection: undefined, progress: { message: 'Planning' } };
  const { post, page } = await show(view);
  await post({ ...view, ...planning });
  expect(await page.locator('.verdict').count()).toBe(1);
  const statements = QUERY.statements.slice(1);
  await post({ ...explained({ site: undefined, statements }), ...planning });
  expect(await page.locator('.verdict').count()).toBe(0);
});

test('drift puts indexes first, and says so when there is none', async () => {
  const { post, text } = await show({
    kind: 'drift',
    drift: [
      { subject: 'column', side: 'code only', table: 'post', message: 'post.slug' },
      { subject: 'index', side: 'server only', table: 'post', message: 'IDX_by_hand' },
    ],
  });
  expect(await text()).toMatch(/2 differences in 1 table.*IDX_by_hand.*post\.slug/s);
  await post({ kind: 'drift', drift: [] });
  expect(await text()).toContain('The code and the database agree');
});
