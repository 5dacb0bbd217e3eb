import { ModuleValue } from '../../evaluator/syntax/modules';
import { entriesOf } from '../../evaluator/values/entries';
import type { Value } from '../../evaluator/values/values';
import { groupBy } from '../../model/group-by';
import { folderOf, nearest } from '../../workspace/paths';
import type { Workspace } from '../../workspace/workspace';
import type { Configuration } from './configuration';
import type { FoundDatabase } from './databases';
import type { DrizzleSession } from './queries/drizzle-session';
import { idOf } from './queries/internals';
import type { Declared } from './schema/read-declarations';

/** The tables of one database. */
export interface Application {
  readonly root: string;
  readonly configuration?: Configuration;
  readonly tables: Declared[];
  /** Those that its configuration does not lead to, so that drizzle-kit leaves them alone. */
  readonly unmanaged: Set<Declared>;
  readonly databases: FoundDatabase[];
}

/** One for each schema that drizzle-kit is given, and one for each other package that has tables. */
export function findApplications(
  session: DrizzleSession,
  tables: readonly Declared[],
  configurations: readonly Configuration[],
  databases: readonly FoundDatabase[],
): Application[] {
  const { workspace, drizzle } = session;
  const applications: Application[] = [];
  const add = (root: string, own: Declared[], configuration?: Configuration): void =>
    void applications.push({
      root,
      configuration,
      tables: own,
      unmanaged: new Set(),
      databases: [],
    });
  const ownerOf = (table: Declared): Application | undefined =>
    applications.find((application) => application.tables.includes(table));

  // Where several name the same schema, as for each environment, the plain one has the shortest name.
  for (const configuration of configurations.toSorted((a, b) => a.file.length - b.file.length)) {
    const exported = exportsOf(session, configuration);
    const own = tables.filter(({ handle }) => exported.has(handle));
    if (own.some((table) => !ownerOf(table)))
      add(packageOf(workspace, fileOf(own[0] as Declared)), own, configuration);
  }
  const rest = groupBy(
    tables.filter((table) => !ownerOf(table)),
    (table) => packageOf(workspace, fileOf(table)),
  );
  for (const [root, own] of rest) {
    if (!applications.some((application) => application.root === root)) {
      const beside = configurations.find(({ file }) => packageOf(workspace, file) === root);
      add(root, [], beside?.isPostgres ? beside : undefined);
    }
    const inPackage = applications.filter((application) => application.root === root);
    const areListed = inPackage.some((application) => application.tables.length > 0);
    for (const table of own) {
      const home = nearest(inPackage, fileOf(table), placeOf) as Application;
      // What `drizzle-kit pull` writes is a second copy of the schema.
      const id = idOf(drizzle, table.handle.real);
      if (home.tables.some(({ handle }) => idOf(drizzle, handle.real) === id)) continue;
      home.tables.push(table);
      if (areListed) home.unmanaged.add(table);
    }
  }

  // Raw SQL needs no tables, so a project without any still gets an application to run it in.
  if (!applications.length)
    add(
      workspace.roots[0] ?? '/',
      [],
      configurations.find(({ isPostgres }) => isPostgres),
    );
  for (const database of databases) {
    const listed = new Set(database.schema.map(([, value]) => value));
    const home =
      applications.find((each) => each.tables.some(({ handle }) => listed.has(handle))) ??
      nearest(applications, database.node.getSourceFile().fileName, placeOf);
    home?.databases.push(database);
  }
  return applications;
}

function exportsOf(
  { evaluator, workspace }: DrizzleSession,
  { schemaFiles }: Configuration,
): Set<Value> {
  const entries = schemaFiles.flatMap((file) => {
    const source = workspace.syntax(file);
    const module = new ModuleValue({ kind: 'file', file });
    const found = source && evaluator.attempt(source, () => entriesOf(evaluator, module, source));
    return Array.isArray(found) ? found : [];
  });
  return new Set(entries.map(([, value]) => value));
}

function placeOf({ tables: [first], root }: Application): string {
  return first ? fileOf(first) : `${root}/index.ts`;
}

function fileOf({ origin }: Declared): string {
  return origin.node.getSourceFile().fileName;
}

function packageOf({ listing, packages }: Workspace, file: string): string {
  const base = listing.rootOf(file);
  const owner = packages.owning(file)?.folder;
  return owner && (base === undefined || owner.length > base.length)
    ? owner
    : (base ?? folderOf(file));
}
