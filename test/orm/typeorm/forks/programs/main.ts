import { createConnection } from 'typeorm';
import { Author, Book } from './entities';
import * as queries from './queries';

/** Written out, because 0.0 cannot synchronize on Postgres 12 or later. */
const TABLES = `
  CREATE TABLE author (id serial PRIMARY KEY, name text, "deletedAt" timestamp);
  CREATE TABLE book (id serial PRIMARY KEY, title text, pages int DEFAULT 0,
    listed boolean DEFAULT true, "deletedAt" timestamp, "authorId" int);
  INSERT INTO author (name) SELECT 'author ' || n FROM generate_series(1, 60) n;
  INSERT INTO book (title, "authorId") SELECT 'book ' || n, n FROM generate_series(1, 60) n;`;

/** The statements that each exported function sends. The input is what the analysis takes for granted. */
export async function main(url: string) {
  let sent = [];
  const logQuery = (sql, parameters = []) => {
    if (!/^(START|COMMIT)/.test(sql)) sent.push({ sql, parameters });
  };
  const logger = { logQuery, logQueryError: () => undefined };
  const db = await createConnection({
    type: 'postgres',
    url,
    logger,
    entities: [Author, Book],
  });
  await db.query(TABLES);
  const log = {};
  for (const [name, run] of Object.entries(queries)) {
    log[name] = sent = [];
    await run(db, { id: 1, title: 'book 1', current: 2, size: 20 });
  }
  await db.close();
  return log;
}
