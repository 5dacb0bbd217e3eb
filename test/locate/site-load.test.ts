import { expect, test } from 'vitest';
import { concernsOf } from '../../server/model/concerns';
import { outlineOf } from '../../server/model/load';
import { describeLoad, describeSiteLoad, siteId, siteLoadsOf } from '../../server/model/site-load';
import { weighReview } from '../../server/model/weigh-review';

const site = (key) => ({ key, title: key, span: { file: '/a.ts' } });
const sent = (calls, totalMs, ...senders) => ({
  sql: '',
  calls,
  totalMs,
  senders: senders.map(([key, position = 0, match = 'exact']) => ({
    site: site(key),
    position,
    match,
  })),
});

test("a call's figures add up its branches, and count a run of several statements once", () => {
  const loads = siteLoadsOf([
    sent(1000, 9000, ['page']),
    sent(200, 1000, ['page']),
    sent(1100, 2000, ['page', 1]),
    sent(4, 2, ['one'], ['other'], ['near', 0, 'similar']),
    sent(1, undefined, ['untimed']),
  ]);
  expect(Object.entries(loads).map(([id, load]) => `${id}: ${describeSiteLoad(load)}`)).toEqual([
    '/a.ts#page: 1,200 calls · 10 ms mean',
    '/a.ts#one: up to 4 calls · 0.5 ms mean',
    '/a.ts#other: up to 4 calls · 0.5 ms mean',
    '/a.ts#untimed: 1 call',
  ]);
  expect(loads[siteId(site('one'))].share).toBe(0.5);
});

test('a mean is that of the calls that were timed', () => {
  expect(describeLoad({ sql: '', calls: 900, totalMs: 90_000, timedCalls: 3 })).toEqual([
    '1.5 min',
    '900 calls · 30 s mean of the 3 timed',
  ]);
});

test('an outline leaves out only the long lists of columns', () => {
  expect(outlineOf(`SELECT id\nFROM (select ${'"a"."b", '.repeat(9)}c from t) s`)).toBe(
    'SELECT id FROM (select … from t) s',
  );
});

test.each([
  ['time', [sent(2, 500, ['busy']), sent(9000, 100, ['frequent'])], ['busy', 'frequent', 'costly']],
  [
    'calls times cost',
    [sent(2, undefined, ['busy']), sent(9000, undefined, ['frequent'])],
    ['frequent', 'busy', 'costly'],
  ],
  ['cost', [], ['costly', 'busy', 'frequent']],
])('a review is ranked by %s', (_, statements, order) => {
  const queries = Object.entries({ costly: 900, busy: 50, frequent: 8 }).map(([key, cost]) => ({
    site: site(key),
    cost,
  }));
  const indexes = queries.map(({ site, cost }) => ({
    suggestion: { costBefore: cost, costAfter: 1 },
    serves: [site],
  }));
  const review = weighReview({ queries, indexes }, siteLoadsOf(statements));
  expect(review.queries.map(({ site }) => site.key)).toEqual(order);
  for (const list of [review.indexes, concernsOf(review)])
    expect(list.map(({ serves }) => serves[0].key)).toEqual(order);
});
