import { ts } from 'ts-morph';
import { offerOf } from '../../../adapter/connection-offer';
import { evaluateInPlace } from '../../../adapter/injection/in-place';
import { describeUnknown, problemAt } from '../../../adapter/source-places';
import type { Evaluator } from '../../../evaluator/evaluator';
import { callWithUnknowns } from '../../../evaluator/syntax/calls';
import { spreadInto } from '../../../evaluator/values/entries';
import { Unknown } from '../../../evaluator/values/unknown';
import { Closure, ObjectValue, type CallSite, type Value } from '../../../evaluator/values/values';
import { descendants, nameOf } from '../../../workspace/syntax';
import type { Workspace } from '../../../workspace/workspace';
import type { Copy } from '../library';
import type { Definitions } from '../values/definitions';
import { exported } from '../values/package-exports';
import type { Connection } from './models';
import { realConnection } from './real-objects';

/** Those that change names or SQL. No other option is handed to the library. */
const SHAPING = [
  'define',
  'schema',
  'quoteIdentifiers',
  'omitNull',
  'minifyAliases',
  'operatorsAliases',
  'query',
];

/** The arguments of `new Sequelize()` or `forRoot()`, in any of their forms, as one object of options. */
export function connectionOptions(args: readonly Value[], site: CallSite): ObjectValue {
  const { evaluator, node } = site;
  const last = exported(args.at(-1), site);
  const isUrl =
    args.length === 1 &&
    (typeof last === 'string' || (last instanceof Unknown && /ur[il]|string/i.test(last.name)));
  const names =
    isUrl || args.length === 2
      ? ['uri']
      : args.length > 2
        ? ['database', 'username', 'password']
        : [];
  const options = new ObjectValue();
  if (args.length > names.length) spreadInto(evaluator, options, last, node);
  for (const [index, name] of names.entries()) options.members.set(name, args[index]);

  const factory = options.members.get('useFactory');
  if (factory instanceof Closure) return connectionOptions([callWithUnknowns(factory, site)], site);
  if (['useFactory', 'useClass', 'useExisting'].some((name) => options.members.has(name)))
    options.spreads.push(evaluator.unknown(node));
  return options;
}

/**
 * The object in `files` that looks most like options. It stands in where those of a connection come
 * by a way that cannot be followed, such as a framework's configuration.
 */
export function optionsLiteral(
  workspace: Workspace,
  files: readonly string[],
  evaluator: Evaluator,
): { options: ObjectValue; node: ts.Node } | undefined {
  const has = ({ properties }: ts.ObjectLiteralExpression, name: string): boolean =>
    properties.some((each) => nameOf(each) === name);
  const literals = files
    .flatMap((file) => workspace.syntax(file) ?? [])
    .flatMap((source) => descendants(source, ts.isObjectLiteralExpression))
    .filter((literal) => has(literal, 'dialect'));
  const node = literals.find((literal) => has(literal, 'define')) ?? literals[0];
  const options = node && evaluator.attempt(node, () => evaluateInPlace(evaluator, node));
  return node && options instanceof ObjectValue ? { options, node } : undefined;
}

export function readConnection(
  copy: Copy,
  options: ObjectValue,
  definitions: Definitions,
): Connection {
  const { evaluator, node, trace } = definitions.lowering;
  const known = (name: string): Value => {
    const value = options.members.get(name);
    if (!(value instanceof Unknown)) return value;
    const picked = evaluator.assumptions.pick(value);
    if (!picked && name !== 'dialect')
      trace.notes.push(
        problemAt(
          value.node,
          `The connection's ${name} is taken to be unset: it is ${describeUnknown(value)}.`,
          'assumption',
        ),
      );
    return picked?.value;
  };
  const shaping = SHAPING.flatMap((name) => {
    const value = known(name);
    return value === undefined ? [] : [[name, definitions.definition(value)]];
  });
  const uri = evaluator.assumptions.pick(options.members.get('uri'))?.value;
  const named = (typeof uri === 'string' ? /^\w+/.exec(uri)?.[0] : undefined) ?? known('dialect');
  const dialect = typeof named === 'string' && !named.startsWith('postgres') ? named : 'postgres';
  const offer = offerOf(evaluator, options, node, {
    url: 'uri',
    database: 'database',
    user: 'username',
  });
  return {
    node,
    real: realConnection(copy.core, Object.fromEntries(shaping)),
    dialect,
    define: options.members.get('define'),
    offer: dialect === 'postgres' ? offer : undefined,
    synchronizes:
      options.members.get('autoLoadModels') === true &&
      options.members.get('synchronize') !== false,
    gaps: trace.gaps,
    writeGaps: [],
    notes: trace.notes,
  };
}
