import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { compileFunction } from 'node:vm';
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { ts } from 'ts-morph';

const require = createRequire(import.meta.url);

/** Runs a fixture's files for real, with the installed packages. Gives its `require`. */
export function loaderOf(root: string, env: Record<string, string>) {
  const modules = new Map<string, { exports: any }>();
  const load = (specifier: string, folder = root) => {
    if (!/^[./]/.test(specifier) && !path.isAbsolute(specifier)) return require(specifier);
    const start = path.resolve(folder, specifier);
    const file = ['', '.ts', '.js', '/index.js', '/index.ts']
      .map((suffix) => start + suffix)
      .find((each) => fs.statSync(each, { throwIfNoEntry: false })?.isFile())!;
    if (!modules.has(file)) {
      const module = { exports: {} };
      modules.set(file, module);
      const compilerOptions = {
        module: ts.ModuleKind.CommonJS,
        target: ts.ScriptTarget.ES2021,
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
        esModuleInterop: true,
      };
      const { outputText } = ts.transpileModule(fs.readFileSync(file, 'utf8'), { compilerOptions });
      const folder = path.dirname(file);
      const given = {
        module,
        exports: module.exports,
        require: (next) => load(next, folder),
        process: { env },
        __dirname: folder,
        __filename: file,
      };
      compileFunction(outputText, Object.keys(given))(...Object.values(given));
    }
    return modules.get(file)!.exports;
  };
  return load;
}

/** Notes each statement of a real connection as it goes to the driver, with its bound values written in. */
export function record(sequelize): string[] {
  const sent: string[] = [];
  sequelize.options.logging = false;
  sequelize.addHook('beforeQuery', (_options, query) => {
    const run = query.run.bind(query);
    query.run = (sql, bound = []) => {
      if (!/^(START|COMMIT|ROLLBACK|SAVEPOINT)/.test(sql))
        sent.push(
          sql.replace(/;$/, '').replace(/\$(\d+)/g, (_, number) => literal(bound[number - 1])),
        );
      return run(sql, bound);
    };
  });
  return sent;
}

function literal(value): string {
  if (Array.isArray(value)) return `'${JSON.stringify(value)}'`;
  return typeof value === 'string' ? `'${value}'` : String(value);
}

/** What was sent, where the answer has it right, and else the answer. A parameter that is not known fits any value. */
export function asSent({ sql, parameters }, sent = ''): string {
  const pattern = sql
    .split(/\$(\d+)/)
    .map((piece, index) => {
      const parameter = index % 2 ? parameters[piece - 1] : undefined;
      if (parameter && parameter.kind !== 'known') return `(?:'[^']*'|[\\w.-]+)`;
      return (parameter ? literal(parameter.value) : piece).replace(/[^\w\s]/g, '\\$&');
    })
    .join('');
  return new RegExp(`^${pattern}$`).test(sent)
    ? sent
    : `${sql} -- ${JSON.stringify(parameters.map((each) => each.value ?? each.name))}`;
}

/** All that Postgres knows of the tables, in a form that two databases can be compared in. */
const CATALOG = `
  SELECT format('%s.%s %s %s %s', attrelid::regclass, attname, format_type(atttypid, atttypmod), attnotnull, pg_get_expr(adbin, adrelid)) AS fact
  FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
  WHERE relkind = 'r' AND attnum > 0 AND NOT attisdropped AND relnamespace::regnamespace::text !~ '^(pg_|information)'
  UNION ALL SELECT format('%s %s', conname, pg_get_constraintdef(oid)) FROM pg_constraint WHERE contype IN ('p', 'u', 'f') AND connamespace::regnamespace::text !~ '^(pg_|information)'
  UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname <> 'pg_catalog'
  UNION ALL SELECT format('%s %s', enumtypid::regtype, enumlabel) FROM pg_enum
  ORDER BY 1`;

export async function catalogOf(url: string, ...setUp: string[]) {
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  for (const sql of setUp) await client.query(sql);
  return (await client.query(CATALOG)).rows.map(({ fact }) => fact);
}
