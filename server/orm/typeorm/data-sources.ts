import { parse as parseEnv } from 'dotenv';
import { ts } from 'ts-morph';
import { madeByFactory } from '../../adapter/injection/nest-options';
import { callersOf } from '../../adapter/queries/callers';
import { fromPlain } from '../../evaluator/builtins/objects';
import { Evaluator } from '../../evaluator/evaluator';
import { followRoute } from '../../evaluator/routing/follow-route';
import { hasHoles } from '../../evaluator/values/text';
import { Unknown } from '../../evaluator/values/unknown';
import { ObjectValue, type Value } from '../../evaluator/values/values';
import { calleeName, descendants, nameOf } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { isAlapaConfiguration, withConnectionOptions } from './alapa/configuration';
import { TYPEORM, vendoredCopyHolding } from './copies';
import { readDataSource, type DataSource } from './data-source-options';
import { StrategyHost } from './naming-strategy';
import { withFeatures } from './nest-features';

/** Apart, these are found faster than as one pattern. */
const MAY_CONFIGURE = [
  /\bDataSource\s*(?:\(|as\b)/,
  /forRoot(?<=TypeOrm\w*Module\s*\.\s*forRoot)/,
  /createConnections?\s*\(/,
  /namingStrategy/,
  /(?:entity|model)Prefix/,
  /\bentities\s*:/,
  /DatabaseConfiguration\b/,
];
const DECISIVE_OPTIONS = ['name', 'schema', 'entityPrefix', 'namingStrategy', 'entities'];
const ORMCONFIG = /\/ormconfig[^/]*$/;

/** The project's data-source options. They are only read: TypeORM would import the files that they name. */
export function findDataSources(
  workspace: Workspace,
  env: Readonly<Record<string, string>>,
): DataSource[] {
  const { listing, memos } = workspace;
  const files = new Set([
    ...workspace.filesMatching(...MAY_CONFIGURE),
    ...listing.files().filter((file) => ORMCONFIG.test(file)),
  ]);
  const inCode = [...files].filter(
    (file) => !listing.isTest(file) && !vendoredCopyHolding(workspace, file),
  );
  return withFeatures(workspace, env, [
    ...inCode
      .flatMap((file) => memos.get(`data sources ${file}`, () => inSource(workspace, file, env)))
      .flatMap((reading) => asCalled(workspace, reading, env)),
    ...listing.roots.flatMap((root) =>
      memos.get(`ormconfig ${root}`, () => inOrmconfig(workspace, root, env)),
    ),
  ]);
}

/** What one place in the code says. */
interface Reading {
  readonly goal: ts.Node;
  readonly sources: readonly DataSource[];
  /** Whether a parameter of the function around it decides names or entities. */
  readonly dependsOnCaller: boolean;
}

function inSource(
  workspace: Workspace,
  file: string,
  env: Readonly<Record<string, string>>,
): Reading[] {
  const source = workspace.syntax(file);
  if (!source) return [];
  // One that makes its own data source is no file for createConnection() to find.
  const isReadByTypeorm = ORMCONFIG.test(file) && !/\bnew DataSource\b/.test(source.text);
  return [
    ...descendants(source, ts.isCallOrNewExpression).flatMap((call) =>
      call.arguments?.[0] && takesOptions(workspace, call)
        ? read(workspace, env, call.arguments[0], 'call', [call])
        : [],
    ),
    ...descendants(source, ts.isObjectLiteralExpression).flatMap((literal) =>
      looksLikeOptions(literal)
        ? read(workspace, env, literal, isReadByTypeorm ? 'call' : 'literal', [])
        : [],
    ),
  ];
}

/** A function that makes data sources makes one for each of its calls. */
function asCalled(
  workspace: Workspace,
  { goal, sources, dependsOnCaller }: Reading,
  env: Readonly<Record<string, string>>,
): readonly DataSource[] {
  const callers = dependsOnCaller ? callersOf(workspace, goal, Infinity) : [];
  const called = callers.flatMap((caller) => {
    const places = [caller, goal].map((node) => `${node.getSourceFile().fileName} ${node.pos}`);
    return workspace.memos.get(
      `data source ${places.join()}`,
      () => read(workspace, env, goal, 'call', [caller, goal.parent]).sources,
    );
  });
  return called.length ? called : sources;
}

function read(
  workspace: Workspace,
  env: Readonly<Record<string, string>>,
  goal: ts.Node,
  origin: DataSource['origin'],
  calls: readonly ts.Node[],
): Reading {
  const goals = [...calls.slice(0, -1), goal];
  const evaluator = new Evaluator({ names: workspace.names, host: new StrategyHost(env), goals });
  followRoute(evaluator);
  const whole = evaluator.route.values.get(goal);
  const found = evaluator.attempt(goal, () =>
    optionObjects(evaluator, whole, goal).map((options) =>
      readDataSource(evaluator, options, goal, origin, calls),
    ),
  );
  // Options that the code's own conditions rule out are not in use.
  const sources = found instanceof Unknown || evaluator.route.detours.length ? [] : found;
  return { goal, sources, dependsOnCaller: calls.length === 1 && hasArgument(evaluator, whole) };
}

function hasArgument({ holes }: Evaluator, options: Value): boolean {
  const parts =
    options instanceof ObjectValue
      ? [...options.spreads, ...DECISIVE_OPTIONS.flatMap((name) => options.members.get(name))]
      : [options];
  return parts
    .flatMap((part) => (hasHoles(part) ? holes.in(part).map(({ unknown }) => unknown) : [part]))
    .flatMap((part) => (part instanceof Unknown ? part.sources() : []))
    .some(({ node }) => node?.parent !== undefined && ts.isParameter(node.parent));
}

function takesOptions({ names }: Workspace, call: ts.CallExpression | ts.NewExpression): boolean {
  const name = calleeName(call);
  if (name && /^forRoot(?:Async)?$/.test(name.text))
    return /TypeOrm/.test(call.expression.getText());
  if (!name || !/DataSource$|^createConnections?$/.test(name.text)) return false;
  const { expression } = call;
  const start = ts.isPropertyAccessExpression(expression) ? expression.expression : expression;
  const resolved = ts.isIdentifier(start) ? names.lexical(start, start.text, 'value') : undefined;
  if (resolved?.kind === 'module')
    return resolved.module.kind === 'package' && resolved.module.name === TYPEORM;
  return resolved?.kind === 'package-export' && resolved.package === TYPEORM;
}

/** Options often reach their data source through a config service, which hides the way. */
function looksLikeOptions(literal: ts.ObjectLiteralExpression): boolean {
  const keys = new Set(literal.properties.map(nameOf));
  const has = (...names: string[]): boolean => names.some((name) => keys.has(name));
  return (
    has('namingStrategy', 'entityPrefix') ||
    isAlapaConfiguration(literal) ||
    (has('type') && has('entities') && has('database', 'url', 'host', 'synchronize', 'migrations'))
  );
}

/** Looks through a list of connections, and through Nest's `useFactory` and `useClass`. */
function optionObjects(evaluator: Evaluator, value: Value, node: ts.Node): ObjectValue[] {
  if (Array.isArray(value)) return value.filter((item) => item instanceof ObjectValue);
  if (!(value instanceof ObjectValue)) return [];
  const made = madeByFactory(value, 'createTypeOrmOptions', { evaluator, node });
  // Nest goes by the name beside the factory.
  if (value.members.has('name')) made?.[0]?.members.set('name', value.members.get('name'));
  return made ?? [withConnectionOptions(value)];
}

/** TypeORM 0.2 reads `ormconfig.json` or `ormconfig.env` beside package.json. */
function inOrmconfig(
  workspace: Workspace,
  root: string,
  env: Readonly<Record<string, string>>,
): DataSource[] {
  const { store, packages } = workspace;
  const folder = packages.owning(`${root}/file`)?.folder ?? root;
  return [`${folder}/ormconfig.json`, `${folder}/ormconfig.env`].flatMap((file) => {
    workspace.memos.read(file);
    const text = store.isFile(file) ? store.text(file) : undefined;
    if (text === undefined) return [];
    const source = ts.parseJsonText(file, file.endsWith('.json') ? text : '{}');
    const options: unknown = file.endsWith('.json')
      ? ts.convertToObject(source, [])
      : optionsFromEnv(text);
    const evaluator = new Evaluator({ names: workspace.names, host: new StrategyHost(env) });
    return optionObjects(evaluator, fromPlain(options), source).map((object) =>
      readDataSource(evaluator, object, source, 'call'),
    );
  });
}

function optionsFromEnv(text: string): object {
  const variables = parseEnv(text);
  return {
    type: variables.TYPEORM_CONNECTION,
    schema: variables.TYPEORM_SCHEMA,
    entityPrefix: variables.TYPEORM_ENTITY_PREFIX,
  };
}
