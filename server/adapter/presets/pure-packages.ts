import path from 'node:path';
import { camelCase, kebabCase, lowerFirst, snakeCase, upperFirst } from 'es-toolkit/compat';
import pluralize from 'pluralize';
import { TEMPLATE_TAG } from '../../evaluator/builtins/globals';
import { ModuleValue } from '../../evaluator/syntax/modules';
import { derive } from '../../evaluator/syntax/operators';
import { STRING } from '../../evaluator/types/type';
import {
  isPrimitive,
  NativeFunction,
  own,
  type Found,
  type Primitive,
  type Value,
} from '../../evaluator/values/values';

/** The exports of common packages that only turn text into text, as naming strategies and globs need. */
export function purePackageExport(packageName: string, name: string): Found {
  if (/^(?:(?:ts-)?dedent|outdent|common-tags)$/.test(packageName)) return { value: TEMPLATE_TAG };
  const table = own(PACKAGES, packageName.replace(/^lodash-es$|^es-toolkit$/, 'lodash'));
  const compute = table && own(table, name);
  if (compute) return { value: textFunction(compute, table) };
  return table && name === 'default'
    ? { value: new ModuleValue({ kind: 'package', name: packageName }) }
    : undefined;
}

type TextFunction = (...args: never[]) => string;

export function textFunction(
  compute: TextFunction,
  members: Readonly<Record<string, TextFunction>> = {},
): Value {
  const apply = (args: Value[]): Value => {
    try {
      return (compute as (...args: Primitive[]) => string)(...args.filter(isPrimitive));
    } catch {
      // Given the wrong kind of argument, where the user's code would throw too.
      return undefined;
    }
  };
  return new NativeFunction(
    (args, { evaluator, node }) => derive(evaluator, node, STRING, args, apply),
    Object.fromEntries(
      Object.entries(members).map(([name, member]) => [name, textFunction(member)]),
    ),
  );
}

const PACKAGES: Readonly<Record<string, Readonly<Record<string, TextFunction>>>> = {
  lodash: { camelCase, kebabCase, lowerFirst, snakeCase, upperFirst },
  'change-case': { camelCase, kebabCase, snakeCase },
  pluralize: {
    default: (word: string) => pluralize(word),
    plural: (word: string) => pluralize.plural(word),
    singular: (word: string) => pluralize.singular(word),
  },
  path: {
    join: (...parts: string[]) => path.posix.join(...parts),
    resolve: (...parts: string[]) => path.posix.join(...parts),
    basename: (file: string, extension?: string) => path.posix.basename(file, extension),
    extname: (file: string) => path.posix.extname(file),
    dirname: (file: string) => path.posix.dirname(file),
  },
};
