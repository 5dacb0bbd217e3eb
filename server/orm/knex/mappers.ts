import { toPlain } from '../../evaluator/builtins/objects';
import { ModuleValue } from '../../evaluator/syntax/modules';
import { spreadInto } from '../../evaluator/values/entries';
import {
  isCallable,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../evaluator/values/values';

/** The exports of the packages that make a `wrapIdentifier`. */
export function mapperExport(packageName: string, name: string): Found {
  if (name === 'knexSnakeCaseMappers') return { value: new NativeFunction(snakeCaseMappers) };
  if (name === 'knexIdentifierMapping') return { value: new NativeFunction(identifierMapping) };
  if (name !== 'default') return undefined;
  if (packageName === 'objection')
    return { value: new ModuleValue({ kind: 'package', name: packageName }) };
  return packageName === 'knex-stringcase' ? { value: new NativeFunction(stringcase) } : undefined;
}

interface SnakeCaseOptions {
  readonly upperCase?: boolean;
  readonly underscoreBeforeDigits?: boolean;
  readonly underscoreBetweenUppercaseLetters?: boolean;
  readonly noDoubleUnderscores?: boolean;
}

/** As Objection does it: by default a run of capitals is one word, and digits start none. */
export function snakeCase(name: string, options: SnakeCaseOptions = {}): string {
  const starts = [
    options.underscoreBetweenUppercaseLetters ? '\\p{Lu}' : '(?<!\\p{Lu})\\p{Lu}',
    ...(options.underscoreBeforeDigits ? ['(?<!\\d)\\d'] : []),
  ];
  const after = options.noDoubleUnderscores ? '[^_]' : '[^]';
  const parted = name.replace(new RegExp(`(?<=${after})(?:${starts.join('|')})`, 'gu'), '_$&');
  return options.upperCase ? parted.toUpperCase() : parted.toLowerCase();
}

function snakeCaseMappers([options]: Value[], site: CallSite): Value {
  const known = toPlain(options, site);
  return objectionMapper(known && ((name) => snakeCase(name, known.value ?? {})), site);
}

function identifierMapping([properties]: Value[], site: CallSite): Value {
  const known = toPlain(properties, site);
  const columns = new Map(
    Object.entries(known?.value ?? {}).map(([column, name]) => [name, column]),
  );
  return objectionMapper(known && ((name) => columns.get(name) ?? name), site);
}

/** What comes before a colon is the path of a relation, and is left alone. */
function objectionMapper(map: ((name: string) => string) | undefined, site: CallSite): Value {
  const wrapIdentifier = map
    ? new NativeFunction(([name, quote], { evaluator, node }) =>
        evaluator.call(quote, [String(name).replace(/[^:]+$/, map)], node),
      )
    : site.evaluator.unknown(site.node, undefined, 'its options are not known');
  return ObjectValue.of([['wrapIdentifier', wrapIdentifier]]);
}

/** It gives back the options that it is given, with its own `wrapIdentifier` around theirs. */
function stringcase([given]: Value[], { evaluator, node }: CallSite): Value {
  const options = new ObjectValue();
  spreadInto(evaluator, options, given, node);
  const {
    appWrapIdentifier,
    stringcase = 'snakecase',
    wrapIdentifier,
  } = Object.fromEntries(options.members);
  const steps = [appWrapIdentifier ?? [], stringcase].flat();
  const convert = (name: Value, step: Value): Value => {
    if (isCallable(step)) return evaluator.call(step, [name], node);
    if (step === 'snakecase' && typeof name === 'string') return stringcaseSnakeCase(name);
    if (step === 'uppercase' && typeof name === 'string') return name.toUpperCase();
    if (step === 'lowercase' && typeof name === 'string') return name.toLowerCase();
    return evaluator.unknown(node);
  };
  const wrap = ([name, quote]: Value[]): Value =>
    evaluator.call(wrapIdentifier ?? quote, [steps.reduce(convert, name), quote], node);
  return ObjectValue.of([['wrapIdentifier', new NativeFunction(wrap)]]);
}

/** The last capital of a run starts the next word, unless an underscore follows it. */
function stringcaseSnakeCase(name: string): string {
  if (/^[a-z_]+$/.test(name)) return name;
  const joined = name.replace(/[-.:\s]/g, '_');
  const parted = /[a-z]/.test(joined)
    ? joined
        .replace(/(?<=[^A-Z])[A-Z]|(?<=[A-Z])[A-Z](?![A-Z_])/g, '_$&')
        .replace(/[A-Z]/g, (capital) => capital.toLowerCase())
    : joined.toLowerCase();
  return parted.replace(/_+/g, '_');
}
