import { uniqBy } from 'es-toolkit';
import type { ModuleTarget } from '../../workspace/module-resolver';
import type { Workspace } from '../../workspace/workspace';
import { DRIZZLE } from './library';

const OTHER_CORE = /drizzle-orm\/(?!pg-)(\w+)-core\b/;
const OTHER_DIALECTS: Readonly<Record<string, RegExp>> = {
  MySQL: /^(?:mysql|planetscale|tidb)/,
  SQLite: /sqlite|^(?:libsql|d1|sql-js|turso)/,
  SingleStore: /^singlestore/,
  Gel: /^gel/,
  'SQL Server': /mssql/,
  CockroachDB: /^cockroach/,
};

/** Each dialect has a `text()` and a `drizzle()`, so the others' modules become packages of their own. */
export function packageOfDialect(target: ModuleTarget): string | undefined {
  if (target.kind !== 'package' || target.name !== DRIZZLE) return undefined;
  const dialect = dialectOf(target.subpath ?? '');
  return dialect && `${DRIZZLE}/${dialect}`;
}

/** The dialect of such a package. */
export function otherDialectOf(packageName: string): string | undefined {
  return packageName.startsWith(`${DRIZZLE}/`) ? packageName.slice(DRIZZLE.length + 1) : undefined;
}

export function notSupported(dialect: string): string {
  return `This is Drizzle for ${dialect}. ORM Lens reads Drizzle only for Postgres.`;
}

/** The first file that declares tables of each other dialect. */
export function otherDialectsIn(workspace: Workspace): { file: string; dialect: string }[] {
  const found = workspace
    .filesMatching(OTHER_CORE)
    .filter((file) => !workspace.listing.isTest(file))
    .map((file) => {
      const subpath = OTHER_CORE.exec(workspace.syntax(file)?.text ?? '')?.[1] ?? '';
      return { file, dialect: dialectOf(subpath) ?? subpath };
    });
  return uniqBy(found, ({ dialect }) => dialect);
}

function dialectOf(subpath: string): string | undefined {
  return Object.keys(OTHER_DIALECTS).find((name) => OTHER_DIALECTS[name]?.test(subpath));
}
