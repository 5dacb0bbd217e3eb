import * as typeorm from 'typeorm';
import * as entities from './entities';
import { ArticleSubscriber, Auditor, PetSubscriber } from './subscribers';

const INPUT = {
  id: 1,
  ids: [4, 5, 6],
  name: 'new',
  names: ['a', 'b', 'c'],
  amount: 7,
  changes: { name: 'new', active: false },
  order: { state: 'paid', lines: [{ amount: 1 }, { amount: 2 }, { amount: 3 }] },
};

export interface Input {
  id: number;
  ids: number[];
  name: string;
  names: string[];
  amount: number;
  changes: { name: string; active?: boolean; secret?: string };
  order: { state: string; lines: { amount: number }[] };
}

const ROWS = `
  INSERT INTO customer (name, settings) SELECT 'customer ' || n, '{"theme": "light"}' FROM generate_series(1, 3) n;
  INSERT INTO card (serial, "customerId") VALUES ('old', 1);
  INSERT INTO label (name) SELECT 'label ' || n FROM generate_series(1, 6) n;
  INSERT INTO basket ("customerId") VALUES (1), (1), (1);
  INSERT INTO line (amount, "basketId") VALUES (1, 1), (2, 1), (3, 1), (4, 2), (1, 3), (2, 3), (3, 3), (4, 3);
  INSERT INTO basket_labels_label VALUES (1, 1), (1, 2), (1, 3), (2, 1);
  INSERT INTO setting VALUES (1, 'stored', 'old');
  INSERT INTO audit (action) VALUES ('old');
  INSERT INTO article (title) VALUES ('old');
  INSERT INTO report DEFAULT VALUES;
  INSERT INTO shop (name, "ownerId") VALUES ('old', 1);
  INSERT INTO mix (name) VALUES ('a'), ('b'), ('c');
  INSERT INTO course (title, "startsOn", "closedAt", topics, length, "labelId") VALUES ('OLD', now(), now(), 'a,b', '1 day', 1);
  INSERT INTO seat SELECT 1, n FROM generate_series(1, 3) n;
  INSERT INTO pet (name, kind) VALUES ('old', 'Dog');
  INSERT INTO closure_node (name, "parentId") VALUES ('root', NULL), ('left', 1), ('right', 1);
  INSERT INTO closure_node_closure VALUES (1, 1), (2, 2), (3, 3), (1, 2), (1, 3);
  INSERT INTO path_node (name, "parentId", mpath) VALUES ('root', NULL, '1.'), ('left', 1, '1.2.'), ('right', 1, '1.3.');
  INSERT INTO nested_node (name, "parentId", nsleft, nsright) VALUES ('root', NULL, 1, 6), ('left', 1, 4, 5), ('right', 1, 2, 3);`;

/** Calls each function that the modules export on the same rows, and gives what it sent after `startLog()`. */
export async function main(url: string, ...modules: string[]) {
  let sent = [];
  const logQuery = (sql, parameters = []) => {
    if (!/^(START|COMMIT|ROLLBACK|SAVEPOINT|RELEASE)/.test(sql)) sent.push({ sql, parameters });
  };
  const logger = new Proxy(
    {},
    { get: (_, method) => (method === 'logQuery' ? logQuery : () => {}) },
  );
  const options = {
    type: 'postgres',
    url,
    synchronize: true,
    logger,
    entities: Object.values(entities),
    subscribers: [ArticleSubscriber],
  };
  const db = typeorm.DataSource
    ? await new typeorm.DataSource(options).initialize()
    : await typeorm.createConnection(options);
  new PetSubscriber(db, new Auditor(db));
  const tables = [...new Set(db.entityMetadatas.map(({ tableName }) => tableName))];
  const reset = `SET session_replication_role = replica; ${tables.map((table) => `DELETE FROM "${table}";`).join('')}
    RESET session_replication_role; SELECT setval(oid, 1, false) FROM pg_class WHERE relkind = 'S';`;
  const log = {};
  for (const module of modules) {
    for (const [name, run] of Object.entries(await import(`./${module}`))) {
      sent = [];
      await db.query(reset + ROWS);
      globalThis.startLog = () => (log[name] = sent = []);
      await run(db, structuredClone(INPUT)).catch(
        (error) => (log[name] = [{ sql: String(error) }]),
      );
    }
  }
  sent = [];
  await (db.destroy ?? db.close).call(db);
  return log;
}
