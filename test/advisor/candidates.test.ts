import { beforeAll, describe, expect, test } from 'vitest';
import workload from '../datasets/helpdesk-workload.json';
import { createDatabase, dataset, type TestDatabase } from '../support/postgres';
import { shapes, useAdvisor } from './advice';

const advise = useAdvisor();
let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(`SET helpdesk.scale = 0.25; ${dataset('helpdesk')}`, 'VACUUM');
});

const adviseOn = (id: string) => advise(database, workload.find((query) => query.id === id)!.sql);

/** By the id of a query in the workload. */
const INDEXES = {
  'tenant-page': ['ticket (tenant_id, created_at, id)'],
  'nulls-last': ['account (seen_at DESC NULLS LAST)'],
  'is-null': ['ticket (created_at) WHERE assignee_id IS NULL'],
  'rare-boolean': ['account (name) WHERE is_admin'],
  'covering-sum': ['billing.invoice (tenant_id, due_on, amount)'],
  'exists-in-select': ['message (ticket_id)'],
  'scalar-subquery': ['message (ticket_id, sent_at)'],
  'group-by-key': ['message (ticket_id)', 'ticket (assignee_id)'],
  'join-order-limit': ['ticket (created_at)'],
  'same-name': ['account (email)', 'billing.account (account_id)'],
  'nested-view': ['ticket (tenant_id, created_at)'],
  cte: ['message (ticket_id)', 'ticket (requester_id)'],
  'recursive-cte': ['message (parent_id)'],
  'or-join': ['ticket (assignee_id)', 'ticket (requester_id)'],
  'union-all-join': ['billing.invoice (account_id)', 'ticket (requester_id)'],
  partitions: ['audit.event (actor_id, at)'],
  'partition-join': ['audit.event (actor_id)'],
  'update-from': ['billing.invoice (account_id)'],
  'global-max': ['billing.invoice (due_on)'],
};

const REASONS_FOR_NONE = {
  'none-small': 'reads few rows of "tenant"',
  'none-big-tenant': 'already covered by "account_tenant_id_email_key"',
  'none-expression-exists': 'covered by "attachment_checksum"',
  'none-not-deleted': 'deleted_at IS NULL keeps about 98% of "ticket"',
  'none-common-word': "subject ILIKE '%report%' keeps about 100%",
  'none-one-fifth': 'saves only',
  'none-scattered-nulls': 'WHERE seen_at IS NULL',
  'none-whole-sort': 'All of "message" is read',
  'none-whole-anti-join': '"message" ("ticket_id")',
  'none-whole-partition': 'makes no plan cheaper',
};

describe.each([
  ['temp-copy', 'DROP EXTENSION IF EXISTS hypopg'],
  ['hypopg', 'CREATE EXTENSION hypopg'],
])('verified by %s', (verifier, setUp) => {
  beforeAll(() => database.run(setUp));

  test.each(Object.entries(INDEXES))('%s', async (id, expected) => {
    const advice = await adviseOn(id);
    expect(shapes(advice)).toEqual(expected);
    for (const { verifiedBy } of advice.suggestions) expect(verifiedBy).toBe(verifier);
  });

  test.each(Object.entries(REASONS_FOR_NONE))('%s', async (id, reason) => {
    const { suggestions, notes, rejected } = await adviseOn(id);
    expect(suggestions).toEqual([]);
    expect([...notes, ...rejected.flatMap(Object.values)].join('\n')).toContain(reason);
  });
});

test.each(
  Object.entries({
    'expression-find-one': ['account ((lower(email)))'],
    'date-cast': ['ticket ((created_at::date))'],
    'jsonb-field': ["account ((profile ->> 'sso'))"],
    'jsonb-key': ['account USING gin (profile)'],
    'array-contains': ['ticket USING gin (tags)'],
    'full-text': ["ticket USING gin ((to_tsvector('english', subject)))"],
    'range-overlap': ['shift USING gist (during)'],
    suffix: ['billing.invoice USING gin (reference gin_trgm_ops)'],
  }),
)('%s is beyond HypoPG, and is tried on a copy', async (id, expected) => {
  const advice = await adviseOn(id);
  expect(shapes(advice)).toEqual(expected);
  expect(advice.suggestions[0]?.verifiedBy).toBe('temp-copy');
});

test('an index that extends another makes it redundant', async () => {
  const { suggestions } = await adviseOn('extend-existing');
  expect(suggestions).toMatchObject([{ makesRedundant: ['message_author'] }]);
});

test('a test against an array column is answered with the form that an index serves', async () => {
  const { notes } = await advise(database, "SELECT * FROM ticket WHERE 't9' = ANY (tags)");
  expect(notes.join()).toContain('Write "tags" @> ARRAY[value]');
});
