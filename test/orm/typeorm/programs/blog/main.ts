import * as typeorm from 'typeorm';
import { Category, Post, Profile, Role, Tag, User, Vote } from './entities';

/** What the analysis takes for granted of an unknown: present, a few elements, the second page. */
const INPUT = {
  id: 1,
  ids: [1, 2, 3],
  name: 'user 1',
  names: ['user 1', 'user 2', 'user 3'],
  age: 0,
  page: 2,
  size: 20,
  offset: 20,
  active: true,
  role: Role.Reader,
  sort: 'name',
  direction: 'ASC',
};

export interface Input {
  id: number;
  ids: number[];
  name?: string;
  names: string[];
  age?: number;
  page: number;
  size: number;
  offset: number;
  active: boolean;
  role: Role;
  sort: 'name' | 'age';
  direction: 'ASC' | 'DESC';
}

const ROWS = `
  INSERT INTO profile (bio) SELECT 'bio' FROM generate_series(1, 60);
  INSERT INTO users (name, age, "profileId") SELECT 'user ' || n, n, n FROM generate_series(1, 60) n;
  INSERT INTO tag (name) SELECT 'tag ' || n FROM generate_series(1, 60) n;
  INSERT INTO post (title, "authorId") SELECT 'post ' || n, n FROM generate_series(1, 60) n;
  INSERT INTO vote SELECT n, 'topic' FROM generate_series(1, 60) n;
  INSERT INTO category (name) VALUES ('root');`;

/** Calls each function that the modules export, and gives the statements that each one sent. */
export async function main(url: string, ...modules: string[]) {
  let sent = [];
  const logger = new Proxy(
    {},
    {
      get:
        (_, method) =>
        (sql, parameters = []) => {
          if (method === 'logQuery' && !/^(START|COMMIT|ROLLBACK)/.test(sql))
            sent.push({ sql, parameters });
        },
    },
  );
  const options = {
    type: 'postgres',
    url,
    synchronize: true,
    logger,
    entities: [Category, Post, Profile, Tag, User, Vote],
  };
  const db = typeorm.DataSource
    ? await new typeorm.DataSource(options).initialize()
    : await typeorm.createConnection(options);
  await db.query(ROWS);
  const log = {};
  for (const module of modules) {
    for (const [name, run] of Object.entries(await import(`./${module}`))) {
      if (typeof run !== 'function' || !/^[a-z]/.test(name)) continue;
      log[name] = sent = [];
      await run(db, INPUT);
    }
  }
  sent = [];
  await (db.destroy ?? db.close).call(db);
  return log;
}
