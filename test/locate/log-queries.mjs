// Sends the same statements through a real library, which logs them to the console as it would in an application.
// Usage: log-queries.mjs SET_UP URL FILE
import { createRequire } from 'node:module';
import path from 'node:path';

const require = createRequire(import.meta.url);
const [setUp, url, file] = process.argv.slice(2);

async function typeorm(name, options) {
  const { DataSource } = require(name);
  const source = await new DataSource({
    type: 'postgres',
    url,
    ...options(require(name)),
  }).initialize();
  return (sql, values) => source.query(sql, values);
}

function knex(options) {
  const db = require('knex')({ client: 'pg', connection: url, ...options });
  return (sql, values = []) => db.raw(sql.replace('$1', '?'), values);
}

async function mikroOrm(options) {
  const { MikroORM } = await import('@mikro-orm/postgresql');
  const orm = await MikroORM.init({
    clientUrl: url,
    discovery: { warnWhenNoEntities: false },
    entities: [],
    ...options,
  });
  return (sql, values) => orm.em.getConnection().execute(sql.replace('$1', '?'), values);
}

function sequelize(options) {
  const db = new (require('sequelize').Sequelize)(url, options);
  return (sql, bind) => db.query(sql, { bind });
}

const SLOW = { logging: true, maxQueryExecutionTime: 20 };
const SET_UPS = {
  'TypeORM 0.3': () => typeorm('typeorm-0.3', () => SLOW),
  'TypeORM 1': () => typeorm('typeorm', () => SLOW),
  "TypeORM's file": () =>
    typeorm('typeorm-0.3', ({ FileLogger }) => ({
      ...SLOW,
      logger: new FileLogger(true, { logPath: path.relative('.', file) }),
    })),
  'Knex with DEBUG': () => ((process.env.DEBUG = 'knex:query,knex:bindings'), knex({})),
  'Knex with debug': () => knex({ debug: true }),
  MikroORM: () => mikroOrm({ debug: true, slowQueryThreshold: 20 }),
  Sequelize: () => sequelize({ logQueryParameters: true }),
  'Sequelize with benchmark': () => sequelize({ benchmark: true, logQueryParameters: true }),
  Drizzle() {
    const { sql } = require('drizzle-orm');
    const db = require('drizzle-orm/node-postgres').drizzle(url, { logger: true });
    return (text, values = []) => db.execute(sql(text.split('$1'), ...values));
  },
};

const send = await SET_UPS[setUp]();
for (const word of ["it's", 'a; "b" -- c', 'd']) {
  await send('SELECT id FROM word WHERE text = $1', [word]);
  console.log('Served a request');
}
await send(`SELECT pg_sleep(0.05), 'a "rather" long text, so that the statement takes several lines'
    FROM (VALUES (1)) AS once \nWHERE true`);
process.exit();
