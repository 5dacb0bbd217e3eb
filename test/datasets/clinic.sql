-- A group of medical practices, for the advisor's workload. Deterministic, and plain SQL for Postgres 15.
-- Load it into an empty database, then run VACUUM (never ANALYZE) as a statement of its own.
-- u(n, salt) is a repeatable pseudo-random number in [0, 1).
CREATE FUNCTION pg_temp.u(n int, salt int) RETURNS float8 LANGUAGE sql IMMUTABLE
  AS 'SELECT (hashint4extended(n, salt) & 4294967295)::float8 / 4294967296';

CREATE TYPE "visit_status_enum" AS ENUM ('booked', 'done', 'missed');
CREATE TABLE "room" ("id" int NOT NULL, "name" text NOT NULL);
CREATE TABLE "device" ("id" int NOT NULL, "serial" text NOT NULL);
CREATE TABLE "insurer" ("id" int NOT NULL, "code" text NOT NULL, "name" text NOT NULL);
CREATE TABLE "patient" ("id" int NOT NULL, "publicId" uuid NOT NULL, "email" text NOT NULL, "lastName" text NOT NULL, "postcode" text NOT NULL,
  "riskScore" int, "history" text NOT NULL, "deletedAt" timestamp);
CREATE TABLE "visit" ("id" int NOT NULL, "patientId" int NOT NULL, "clinicianId" int NOT NULL, "roomId" int NOT NULL, "referrerId" int,
  "status" "visit_status_enum" NOT NULL, "reference" text NOT NULL, "startsAt" timestamp NOT NULL, "bookedAt" timestamptz NOT NULL, "note" text NOT NULL, "deletedAt" timestamp);
CREATE TABLE "prescription" ("id" int NOT NULL, "visitId" int NOT NULL, "drugId" int NOT NULL);
CREATE TABLE "dispense" ("id" int NOT NULL, "prescriptionId" int NOT NULL, "units" int NOT NULL);
CREATE TABLE "reading" ("id" bigint NOT NULL, "deviceId" int NOT NULL, "kind" text NOT NULL, "takenAt" timestamptz NOT NULL, "value" numeric NOT NULL, "raw" text NOT NULL);
CREATE TABLE "invoice" ("id" int NOT NULL, "practiceId" int NOT NULL, "insurerCode" text NOT NULL, "replacesId" int, "state" text NOT NULL, "issuedOn" date NOT NULL,
  "cents" int NOT NULL, "taxCents" int NOT NULL, "memo" text NOT NULL);
CREATE TABLE "article" ("id" int NOT NULL, "topicId" int NOT NULL, "publishedAt" timestamptz NOT NULL, "body" text NOT NULL);
CREATE TABLE "subscription" ("id" int NOT NULL, "patientId" int NOT NULL, "topicId" int NOT NULL);
CREATE TABLE "address" ("id" int NOT NULL, "patientId" int NOT NULL, "county" text NOT NULL, "town" text NOT NULL, "dialCode" int NOT NULL);
CREATE TABLE "claim" ("id" int NOT NULL, "patientId" int NOT NULL, "filedOn" date NOT NULL, "cents" int NOT NULL);

-- The stale table must stay stale. The high target makes ANALYZE read every row, so that plans repeat.
DO $$ DECLARE t regclass; BEGIN
  FOR t IN SELECT relid FROM pg_stat_user_tables LOOP
    EXECUTE format('ALTER TABLE %s SET (autovacuum_enabled = false), ALTER "id" SET STATISTICS 1000', t);
  END LOOP;
END $$;

INSERT INTO "room" SELECT n, 'Room ' || n FROM generate_series(1, 60) n;
INSERT INTO "device" SELECT n, 'SN' || n FROM generate_series(1, 80) n;
INSERT INTO "insurer" SELECT n, 'I' || n, 'Insurer ' || n FROM generate_series(1, 3000) n;
INSERT INTO "patient"
SELECT n, md5(n::text)::uuid, 'person' || n || '@mail.example', 'Name' || floor(pg_temp.u(n,1) * 6000), upper(left(md5('p' || n), 6)),
  CASE WHEN pg_temp.u(n,2) < 0.7 THEN floor(pg_temp.u(n,3) * 1000000) END, repeat('no known allergies ', 6),
  CASE WHEN pg_temp.u(n,4) < 0.1 THEN timestamp '2024-01-01' END
FROM generate_series(1, 80000) n;
-- Visits start in pairs. Patients above 70,000 have had none, and the first 40 have had many.
INSERT INTO "visit"
SELECT n, CASE WHEN pg_temp.u(n,5) < 0.2 THEN 1 + floor(pg_temp.u(n,6) * 40) ELSE 41 + floor(pg_temp.u(n,6) * 69960) END,
  1 + floor(pg_temp.u(n,7) * 2500), 1 + floor(pg_temp.u(n,8) * 55), CASE WHEN pg_temp.u(n,9) < 0.9 THEN 1 + floor(pg_temp.u(n,10) * 30) END,
  (CASE WHEN pg_temp.u(n,11) < 0.06 THEN 'missed' WHEN pg_temp.u(n,11) < 0.1 THEN 'booked' ELSE 'done' END)::"visit_status_enum", 'V-' || n,
  timestamp '2021-01-01' + n / 2 * interval '16 minutes', timestamptz '2020-12-01 00:00+00' + n * interval '8 minutes', repeat('routine check ', 8),
  CASE WHEN pg_temp.u(n,12) < 0.03 THEN timestamp '2024-01-01' END
FROM generate_series(1, 260000) n;
INSERT INTO "prescription" SELECT n, 1 + floor(pg_temp.u(n,13) * 260000), 1 + floor(pg_temp.u(n,14) * 12) FROM generate_series(1, 220000) n;
INSERT INTO "dispense" SELECT n, 1 + floor(pg_temp.u(n,15) * 220000), 1 + n % 30 FROM generate_series(1, 180000) n;
-- Stored in time order. Device 3 was retired early, and oxygen has been read only lately.
INSERT INTO "reading"
SELECT n, CASE WHEN n <= 25000 AND pg_temp.u(n,16) < 0.06 THEN 3 ELSE 4 + floor(pg_temp.u(n,17) * 70) END,
  CASE WHEN n > 225000 AND pg_temp.u(n,18) < 0.7 THEN 'oxygen' ELSE (ARRAY['pulse', 'weight', 'glucose'])[1 + n % 3] END,
  timestamptz '2023-01-01 00:00+00' + n * interval '2 minutes', round((pg_temp.u(n,19) * 200)::numeric, 1), repeat('0', 40)
FROM generate_series(1, 250000) n;
-- Insurer 1 pays most invoices. The newest are still queued.
INSERT INTO "invoice"
SELECT n, 1 + floor(pg_temp.u(n,20) * 70), 'I' || CASE WHEN pg_temp.u(n,21) < 0.72 THEN 1 ELSE 2 + floor(pg_temp.u(n,22) * 2999) END,
  CASE WHEN n > 100 AND pg_temp.u(n,23) < 0.02 THEN n - 100 END, CASE WHEN n > 150000 THEN 'queued' WHEN n % 9 = 0 THEN 'void' ELSE 'paid' END,
  date '2022-01-01' + n / 150, floor(pg_temp.u(n,24) * 900000), floor(pg_temp.u(n,25) * 9000), repeat('consultation fee ', 8)
FROM generate_series(1, 160000) n;
-- Not stored in time order. Topics 1 to 4 ended early, and patient 11 follows only those.
INSERT INTO "article"
SELECT n, CASE WHEN n * 6007 % 120011 <= 30000 AND pg_temp.u(n,26) < 0.1 THEN 1 + floor(pg_temp.u(n,27) * 4) ELSE 5 + floor(pg_temp.u(n,27) * 120) END,
  timestamptz '2022-01-01 00:00+00' + n * 6007 % 120011 * interval '11 minutes', repeat('drink more water ', 12)
FROM generate_series(1, 120000) n;
INSERT INTO "subscription"
SELECT n + 1, 1 + n / 4, CASE WHEN n / 4 = 10 THEN 1 + n % 4 ELSE 5 + n % 4 * 30 + floor(pg_temp.u(n,28) * 30) END FROM generate_series(0, 39999) n;
-- County, town and dialling code go together.
INSERT INTO "address" SELECT n, 1 + floor(pg_temp.u(n,29) * 80000), 'county-' || n / 4000, 'town-' || n / 4000, n / 4000 FROM generate_series(0, 99999) n;
INSERT INTO "claim" SELECT n, 1 + floor(pg_temp.u(n,30) * 80000), date '2023-01-01' + n / 400, n % 5000 FROM generate_series(1, 100000) n;

DO $$ DECLARE t regclass; BEGIN
  FOR t IN SELECT relid FROM pg_stat_user_tables LOOP
    EXECUTE format('ALTER TABLE %s ADD PRIMARY KEY ("id")', t);
  END LOOP;
END $$;
ALTER TABLE "insurer" ADD UNIQUE ("code");
ALTER TABLE "patient" ADD UNIQUE ("publicId"), ADD UNIQUE ("email");
ALTER TABLE "subscription" ADD UNIQUE ("patientId", "topicId");
ALTER TABLE "visit" ADD UNIQUE ("reference"), ADD FOREIGN KEY ("patientId") REFERENCES "patient", ADD FOREIGN KEY ("roomId") REFERENCES "room";
ALTER TABLE "prescription" ADD FOREIGN KEY ("visitId") REFERENCES "visit" ON DELETE CASCADE;
ALTER TABLE "dispense" ADD FOREIGN KEY ("prescriptionId") REFERENCES "prescription" ON DELETE CASCADE;
ALTER TABLE "reading" ADD FOREIGN KEY ("deviceId") REFERENCES "device";
ALTER TABLE "invoice" ADD FOREIGN KEY ("insurerCode") REFERENCES "insurer" ("code") ON UPDATE CASCADE,
  ADD FOREIGN KEY ("replacesId") REFERENCES "invoice" ON DELETE SET NULL;
CREATE INDEX ON "patient" ("riskScore");
CREATE INDEX ON "patient" ("lastName") WHERE "deletedAt" IS NULL;
CREATE INDEX ON "patient" ("postcode" text_pattern_ops);
CREATE INDEX ON "visit" ("patientId");
CREATE INDEX ON "visit" ("clinicianId");
CREATE INDEX ON "visit" ("startsAt", "id");
CREATE INDEX ON "visit" ("bookedAt");
CREATE INDEX ON "visit" ("roomId", "startsAt", "id");
CREATE INDEX ON "prescription" ("visitId");
CREATE INDEX ON "reading" ("takenAt");
CREATE INDEX ON "invoice" USING hash ("cents");
CREATE INDEX ON "article" ("topicId");
-- The inserts are reported first, so that only the later ones count as changes.
SELECT pg_stat_force_next_flush();
ANALYZE;
-- These claims arrive after the last ANALYZE.
INSERT INTO "claim" SELECT n, 1 + floor(pg_temp.u(n,30) * 80000), date '2024-02-01' + n % 5, n % 5000 FROM generate_series(100001, 140000) n;
DROP FUNCTION pg_temp.u;
SELECT pg_stat_force_next_flush();
