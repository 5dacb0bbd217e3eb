import picomatch from 'picomatch';
import type { ts } from 'ts-morph';
import { keyOf } from '../../adapter/classes/mapping';
import { assumptionNotes, describeUnknown, placeOf, problemAt } from '../../adapter/source-places';
import { toPlain } from '../../evaluator/builtins/objects';
import type { Evaluator } from '../../evaluator/evaluator';
import { HOLE } from '../../evaluator/values/text';
import { Unknown } from '../../evaluator/values/unknown';
import { ClassValue, ObjectValue, type Value } from '../../evaluator/values/values';
import type { ConnectionOffer } from '../../model/connection';
import type { Problem } from '../../model/source';
import { accessOf, parametersOf } from '../../postgres/connections/access';
import { parseConnectionUrl } from '../../postgres/connections/parse-connection-url';
import { readNamingStrategy, type NamingStrategy } from './naming-strategy';

/** What one set of data-source options says about names and entities. */
export interface DataSource {
  readonly file: string;
  /** `call`: the options are seen to reach TypeORM. `literal`: an object that only looks like options. */
  readonly origin: 'call' | 'literal';
  /** False where some of the options come from somewhere unknown. */
  readonly whole: boolean;
  readonly dialect?: string;
  readonly naming: Naming;
  /** Whether its `entities` list takes in the class with that key and file. */
  claims(key: string, file: string): boolean;
  /** Whether `entities` was understood, so that what it does not claim is not its own. */
  readonly listsEntities: boolean;
  readonly offer?: ConnectionOffer;
  readonly problems: readonly Problem[];
}

/** The options that change names or SQL. */
export interface Naming {
  readonly strategy?: NamingStrategy;
  readonly schema?: string;
  readonly entityPrefix?: string;
  readonly others?: Readonly<Record<string, unknown>>;
}

/** The variables whose value matters here. Most of the others only tell where the server is. */
const SHAPES_TABLES = /^\S*(?:TYPE(?!ORM)|DIALECT|SCHEMA|PREFIX|TYPEORM_CONNECTION)/i;

const OTHER_OPTIONS = ['relationLoadStrategy', 'invalidWhereValuesBehavior'];

export function readDataSource(
  evaluator: Evaluator,
  options: ObjectValue,
  node: ts.Node,
  origin: DataSource['origin'],
): DataSource {
  const problems: Problem[] = [];
  const given = (name: string): Value =>
    options.members.has(name) ? evaluator.member(options, name, node) : undefined;
  const text = (name: string): string | undefined => {
    const value = given(name);
    const picked = evaluator.assumptions.pick(value)?.value;
    if (value instanceof Unknown && picked === undefined) {
      problems.push(
        problemAt(
          value.node,
          `The data source's ${name} is taken to be unset: it is ${describeUnknown(value)}. The setting of that name overrides it.`,
          'assumption',
        ),
      );
    }
    return typeof picked === 'string' && picked ? picked : undefined;
  };
  const type = given('type');
  const naming: Naming = {
    strategy: readNamingStrategy(evaluator, given('namingStrategy'), node, problems),
    schema: text('schema'),
    entityPrefix: text('entityPrefix') ?? text('modelPrefix'),
    others: Object.fromEntries(
      OTHER_OPTIONS.flatMap((name) => {
        const value = toPlain(given(name), { evaluator, node })?.value;
        return value === undefined ? [] : [[name, value]];
      }),
    ),
  };
  const notes = assumptionNotes(evaluator, ({ name }) => SHAPES_TABLES.test(name));

  const entities = listOf(given('entities'));
  const keys = new Set(
    entities.flatMap((item) =>
      item instanceof ClassValue && item.declaration
        ? keyOf(item.declaration.node.getSourceFile().fileName, item.declaration.name)
        : [],
    ),
  );
  const globs = entities.filter((item) => typeof item === 'string').map(sourceGlob);
  const matches = globs.length ? picomatch(globs, { dot: true }) : (): boolean => false;
  return {
    file: node.getSourceFile().fileName,
    origin,
    whole: !options.spreads.length,
    dialect: typeof type === 'string' && !type.match(HOLE) ? type : undefined,
    naming,
    claims: (key, file) => keys.has(key) || matches(file.replace(/\.\w+$/, '.ts')),
    listsEntities:
      entities.length > 0 &&
      entities.length === keys.size + globs.length &&
      !given('autoLoadEntities'),
    offer: offerOf(evaluator, options, node),
    problems: [...problems, ...notes],
  };
}

function listOf(value: Value): Value[] {
  if (value instanceof ObjectValue) return [...value.members.values()];
  return Array.isArray(value) ? value : value === undefined ? [] : [value];
}

/** A glob names built files, from wherever the app starts. This matches their sources, wherever they are. */
function sourceGlob(glob: string): string {
  const tail = glob.replace(HOLE, '**').replace(/^.*(?:^|\/)(?:dist|build|built|src|\.\.?)\//, '');
  return `**/${tail.replace(/^\//, '')}`
    .replace(/(?:\.?\{[^}]*\}|\.[cm]?[jt]s|\.\*)$/, '.ts')
    .replace(/\/\*$/, '/*.ts');
}

/** The server that the options name, with the defaults that the code gives its environment variables. */
function offerOf(
  evaluator: Evaluator,
  options: ObjectValue,
  node: ts.Node,
): ConnectionOffer | undefined {
  const read = (name: string): string | undefined => {
    const value = evaluator.assumptions.pick(options.members.get(name))?.value;
    return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
  };
  const ssl = evaluator.assumptions.pick(options.members.get('ssl'))?.value;
  const { connection, ...secrets } = accessOf([
    // An object may bring a root certificate that only the application can read.
    ['sslmode', ssl === true ? 'verify-full' : ssl instanceof ObjectValue ? 'require' : undefined],
    ...parametersInUrl(read('url')),
    ['host', read('host')],
    ['port', Number(read('port')) ? read('port') : undefined],
    ['dbname', read('database')],
    ['user', read('username')],
    ['password', read('password')],
  ]);
  const { host, database } = connection;
  if (!host || (read('type') ?? 'postgres') !== 'postgres') return undefined;
  return {
    connection: { ...connection, name: [host, database].filter(Boolean).join('/') },
    ...secrets,
    foundIn: node.getSourceFile().fileName.replace(/.*\//, ''),
    span: placeOf(node),
  };
}

function parametersInUrl(url = ''): [string, string][] {
  try {
    return Object.entries(parametersOf(parseConnectionUrl(url)));
  } catch {
    return [];
  }
}
