-- A multi-tenant help desk: uuid keys, three schemas, views and a partitioned table. Deterministic
-- and skewed. Load it into an empty database, then run VACUUM as its own statement.
-- `SET helpdesk.scale = 0.1` beforehand makes it a tenth of the size.
CREATE EXTENSION IF NOT EXISTS pg_trgm;
CREATE SCHEMA billing;
CREATE SCHEMA audit;
CREATE TYPE ticket_state AS ENUM ('open', 'waiting', 'escalated', 'closed');

CREATE FUNCTION pg_temp.scaled(n int) RETURNS int LANGUAGE sql STABLE
  AS $$ SELECT (n * coalesce(current_setting('helpdesk.scale', true), '1')::float8)::int $$;
-- A repeatable number in [0, 1).
CREATE FUNCTION pg_temp.dice(n int, salt int) RETURNS float8 LANGUAGE sql IMMUTABLE
  AS 'SELECT (hashint4extended(n, salt) & 4294967295)::float8 / 4294967296';
-- One of 1..size, small ones the more often the higher the skew.
CREATE FUNCTION pg_temp.pick(n int, salt int, size int, skew int) RETURNS int LANGUAGE sql IMMUTABLE
  AS 'SELECT 1 + floor(pg_temp.dice(n, salt) ^ skew * size)::int';
CREATE FUNCTION pg_temp.id(kind text, n int) RETURNS uuid LANGUAGE sql STABLE
  AS 'SELECT md5(kind || n)::uuid';

CREATE TABLE tenant AS
SELECT pg_temp.id('tenant', n) AS id, 'tenant-' || n AS slug, n % 3 AS plan
FROM generate_series(1, 200) n;

CREATE TABLE account AS
SELECT pg_temp.id('account', n) AS id, pg_temp.id('tenant', pg_temp.pick(n, 1, 200, 2)) AS tenant_id,
  ('Person' || n || '@Mail.example')::varchar AS email,
  initcap(translate(substr(md5('name' || n), 1, 9), '0123456789', 'aeiourstln'))::varchar AS name,
  pg_temp.dice(n, 2) < 0.003 AS is_admin,
  jsonb_build_object('sso', 'sso-' || n, 'theme', (ARRAY['dark', 'light'])[1 + n % 2])
    || CASE WHEN pg_temp.dice(n, 3) < 0.001 THEN '{"beta": true}' ELSE '{}' END::jsonb AS profile,
  CASE WHEN pg_temp.dice(n, 4) < 0.7
    THEN timestamptz '2024-01-01 00:00Z' + pg_temp.pick(n, 5, 500000, 1) * interval '1 minute' END AS seen_at,
  CASE WHEN pg_temp.dice(n, 6) < 0.001 THEN md5('token' || n) END AS reset_token
FROM generate_series(1, pg_temp.scaled(150000)) n;

CREATE TABLE ticket AS
SELECT pg_temp.id('ticket', n) AS id, pg_temp.id('tenant', pg_temp.pick(n, 7, 200, 2)) AS tenant_id,
  n AS number, pg_temp.id('account', pg_temp.pick(n, 8, pg_temp.scaled(150000), 2)) AS requester_id,
  CASE WHEN pg_temp.dice(n, 9) >= 0.002 THEN pg_temp.id('account', pg_temp.pick(n, 10, 2000, 2)) END AS assignee_id,
  CASE WHEN pg_temp.dice(n, 11) < 0.003 THEN 'escalated' WHEN pg_temp.dice(n, 11) < 0.04 THEN 'open'
    WHEN pg_temp.dice(n, 11) < 0.1 THEN 'waiting' ELSE 'closed' END::ticket_state AS state,
  pg_temp.pick(n, 12, 5, 1) AS priority,
  'Cannot ' || (ARRAY['print', 'login', 'export', 'upload', 'sync'])[pg_temp.pick(n, 13, 5, 1)] || ' the '
    || CASE WHEN pg_temp.dice(n, 14) < 0.0004 THEN 'zeppelin' ELSE 'report' END AS subject,
  ARRAY['t' || pg_temp.pick(n, 15, 3000, 3), 't' || pg_temp.pick(n, 16, 3000, 3)] AS tags,
  timestamp '2022-01-01' + pg_temp.pick(n, 17, 1500000, 1) * interval '1 minute' AS created_at,
  CASE WHEN pg_temp.dice(n, 18) < 0.02 THEN timestamp '2025-01-01' END AS deleted_at
FROM generate_series(1, pg_temp.scaled(300000)) n;

CREATE TABLE message AS
SELECT n::bigint AS id, pg_temp.id('ticket', pg_temp.pick(n, 19, pg_temp.scaled(300000), 2)) AS ticket_id,
  pg_temp.id('account', pg_temp.pick(n, 20, pg_temp.scaled(150000), 3)) AS author_id,
  CASE WHEN pg_temp.dice(n, 21) < 0.3 AND n > 100 THEN n::bigint - pg_temp.pick(n, 22, 100, 1) END AS parent_id,
  'Message number ' || n AS body, timestamp '2022-01-01' + n * interval '3 minutes' AS sent_at
FROM generate_series(1, pg_temp.scaled(500000)) n;

CREATE TABLE attachment AS
SELECT n AS id, (ARRAY['ticket', 'message', 'account'])[pg_temp.pick(n, 23, 3, 1)] AS owner_type,
  pg_temp.pick(n, 24, 20000, 2) AS owner_id, md5('file' || n) AS checksum, pg_temp.pick(n, 25, 9000000, 3) AS bytes
FROM generate_series(1, pg_temp.scaled(200000)) n;

CREATE TABLE shift AS
SELECT n AS id, pg_temp.id('account', pg_temp.pick(n, 26, 2000, 1)) AS agent_id,
  tsrange(start, start + interval '2 hours') AS during
FROM generate_series(1, pg_temp.scaled(100000)) n,
  LATERAL (SELECT timestamp '2022-01-01' + pg_temp.pick(n, 27, 26000, 1) * interval '1 hour' AS start) s;

CREATE TABLE billing.invoice AS
SELECT n AS id, pg_temp.id('tenant', pg_temp.pick(n, 28, 200, 2)) AS tenant_id,
  pg_temp.id('account', pg_temp.pick(n, 29, pg_temp.scaled(150000), 2)) AS account_id,
  'INV-' || upper(substr(md5('invoice' || n), 1, 8)) AS reference,
  (pg_temp.dice(n, 30) * 900)::numeric(10, 2) AS amount,
  date '2022-01-01' + pg_temp.pick(n, 31, 1000, 1) AS due_on,
  CASE WHEN pg_temp.dice(n, 32) >= 0.004 THEN timestamp '2025-01-01' END AS paid_at
FROM generate_series(1, pg_temp.scaled(250000)) n;

-- It shares its name with a table in another schema.
CREATE TABLE billing.account AS
SELECT n AS id, pg_temp.id('account', n) AS account_id, 'DE' || lpad(n::text, 12, '0') AS iban
FROM generate_series(1, pg_temp.scaled(120000)) n;

CREATE TABLE audit.event (id bigint, actor_id uuid, action text, at timestamp NOT NULL) PARTITION BY RANGE (at);
CREATE TABLE audit.event_2022 PARTITION OF audit.event FOR VALUES FROM ('2022-01-01') TO ('2023-01-01');
CREATE TABLE audit.event_2023 PARTITION OF audit.event FOR VALUES FROM ('2023-01-01') TO ('2024-01-01');
CREATE TABLE audit.event_later PARTITION OF audit.event DEFAULT;
INSERT INTO audit.event
SELECT n, pg_temp.id('account', pg_temp.pick(n, 33, 5000, 2)), 'action-' || pg_temp.pick(n, 34, 30, 2),
  timestamp '2022-01-01' + n * interval '1095 days' / pg_temp.scaled(450000)
FROM generate_series(1, pg_temp.scaled(450000)) n;

ALTER TABLE tenant ADD PRIMARY KEY (id), ADD UNIQUE (slug);
ALTER TABLE account ADD PRIMARY KEY (id), ADD UNIQUE (tenant_id, email);
ALTER TABLE ticket ADD PRIMARY KEY (id), ADD UNIQUE (number);
ALTER TABLE message ADD PRIMARY KEY (id);
ALTER TABLE attachment ADD PRIMARY KEY (id);
ALTER TABLE shift ADD PRIMARY KEY (id);
ALTER TABLE billing.invoice ADD PRIMARY KEY (id);
ALTER TABLE billing.account ADD PRIMARY KEY (id);
ALTER TABLE audit.event ADD PRIMARY KEY (id, at);
CREATE INDEX message_author ON message (author_id);
CREATE INDEX attachment_checksum ON attachment (lower(checksum));
CREATE INDEX account_reset ON account (reset_token) WHERE reset_token IS NOT NULL;

CREATE VIEW live_ticket AS
SELECT id, tenant_id, assignee_id AS agent, subject, created_at FROM ticket WHERE deleted_at IS NULL;
CREATE VIEW billing.ticket_card AS
SELECT t.*, a.name AS agent_name FROM live_ticket t LEFT JOIN public.account a ON a.id = t.agent;

DROP FUNCTION pg_temp.scaled, pg_temp.pick, pg_temp.dice, pg_temp.id;
ANALYZE;
