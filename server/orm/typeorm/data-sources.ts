import { parse as parseEnv } from 'dotenv';
import { ts } from 'ts-morph';
import { fromPlain } from '../../evaluator/builtins/objects';
import { Evaluator } from '../../evaluator/evaluator';
import { followRoute } from '../../evaluator/routing/follow-route';
import { callWithUnknowns } from '../../evaluator/syntax/calls';
import { assumeInstance } from '../../evaluator/values/embodiment';
import { Unknown } from '../../evaluator/values/unknown';
import { ClassValue, Closure, ObjectValue, type Value } from '../../evaluator/values/values';
import { calleeName, descendants, nameOf } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { isAlapaConfiguration, withConnectionOptions } from './alapa/configuration';
import { TYPEORM, vendoredCopyHolding } from './copies';
import { readDataSource, type DataSource } from './data-source-options';
import { StrategyHost } from './naming-strategy';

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
  return [
    ...inCode.flatMap((file) =>
      memos.get(`data sources ${file}`, () => inSource(workspace, file, env)),
    ),
    ...listing.roots.flatMap((root) =>
      memos.get(`ormconfig ${root}`, () => inOrmconfig(workspace, root, env)),
    ),
  ];
}

function inSource(
  workspace: Workspace,
  file: string,
  env: Readonly<Record<string, string>>,
): DataSource[] {
  const source = workspace.syntax(file);
  if (!source) return [];
  const evaluate = (goal: ts.Node, origin: DataSource['origin']): DataSource[] => {
    const evaluator = new Evaluator({
      names: workspace.names,
      host: new StrategyHost(env),
      goals: [goal],
    });
    followRoute(evaluator);
    const found = evaluator.attempt(goal, () => {
      const whole = evaluator.route.values.get(goal);
      return optionObjects(evaluator, whole, goal).map((options) =>
        readDataSource(evaluator, options, goal, origin),
      );
    });
    // Options that the code's own conditions rule out are not in use.
    return found instanceof Unknown || evaluator.route.detours.length ? [] : found;
  };
  return [
    ...descendants(source, ts.isCallOrNewExpression).flatMap((call) =>
      call.arguments?.[0] && takesOptions(workspace, call)
        ? evaluate(call.arguments[0], 'call')
        : [],
    ),
    ...descendants(source, ts.isObjectLiteralExpression).flatMap((literal) =>
      looksLikeOptions(literal) ? evaluate(literal, ORMCONFIG.test(file) ? 'call' : 'literal') : [],
    ),
  ];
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
  const site = { evaluator, node };
  const provider = value.members.get('useClass') ?? value.members.get('useExisting');
  const self =
    provider instanceof ClassValue
      ? assumeInstance(new Unknown('this', node), provider, site)
      : undefined;
  const factory = self
    ? evaluator.member(self, 'createTypeOrmOptions', node)
    : value.members.get('useFactory');
  if (factory === undefined) return [withConnectionOptions(value)];
  const made =
    factory instanceof Closure ? callWithUnknowns(factory, { ...site, self }) : undefined;
  return made instanceof ObjectValue ? [made] : [];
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
