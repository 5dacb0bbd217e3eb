import Module, { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import { ts } from 'ts-morph';

export type Line = 6 | 7;
export const LINES: Line[] = [6, 7];

const require = createRequire(import.meta.url);

export const dependenciesOf = (line: Line) => ({
  '@mikro-orm/core': `^${line}`,
  '@mikro-orm/postgresql': `^${line}`,
});

/** Where a line has its decorators. */
export const decoratorsOf = (line: Line) =>
  line === 6 ? '@mikro-orm/core' : '@mikro-orm/decorators/legacy';

/** The installed packages of a line, by the names that an application imports. */
export async function realPackages(line: Line): Promise<Record<string, any>> {
  const api = line === 6 ? requireLine6() : await import('@mikro-orm/postgresql');
  const decorators = line === 6 ? api : await import('@mikro-orm/decorators/legacy');
  return { '@mikro-orm/core': api, '@mikro-orm/postgresql': api, [decoratorsOf(line)]: decorators };
}

/** 6 is installed under aliases, and its packages ask for the core by its real name. */
function requireLine6() {
  const loader = Module as any;
  const resolve = loader._resolveFilename;
  loader._resolveFilename = (name, ...rest) =>
    resolve.call(loader, name === '@mikro-orm/core' ? 'mikro-orm-core-6' : name, ...rest);
  try {
    return require('mikro-orm-postgresql-6');
  } finally {
    loader._resolveFilename = resolve;
  }
}

/** Compiles TypeScript as an application would be, and gives its exports. */
export function load(source: string, modules: Record<string, unknown>): Record<string, any> {
  const compilerOptions = {
    module: ts.ModuleKind.CommonJS,
    target: ts.ScriptTarget.ES2021,
    strict: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  const exports = {};
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  compileFunction(outputText, ['exports', 'require'])(exports, (name) => modules[name]);
  return exports;
}

/** The real thing, with its tables made. `note` gets each statement as it goes to the server. */
export async function start(line: Line, url: string, options: object, note: (sql: string) => void) {
  const packages = await realPackages(line);
  const { MikroORM, MetadataStorage } = packages['@mikro-orm/core'];
  const all = {
    metadataProvider: packages[decoratorsOf(line)].ReflectMetadataProvider,
    ...options,
    clientUrl: url,
    onQuery: (sql, parameters) => (note(orm.em.getPlatform().formatQuery(sql, parameters)), sql),
  };
  const orm = line === 6 ? MikroORM.initSync(all) : new MikroORM(all);
  MetadataStorage.clear();
  await orm.connect();
  await orm.schema.execute(await orm.schema.getCreateSchemaSQL());
  return orm;
}
