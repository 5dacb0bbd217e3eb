import { ts } from 'ts-morph';
import { BaseHost } from '../../adapter/base-host';
import { evaluateInPlace } from '../../adapter/injection/in-place';
import { problemAt } from '../../adapter/source-places';
import { Evaluator } from '../../evaluator/evaluator';
import { ObjectValue, type CallSite, type Found } from '../../evaluator/values/values';
import type { ProjectSettings } from '../../model/analysis';
import type { Problem } from '../../model/source';
import { isInside } from '../../workspace/paths';
import { calleeName, contains, descendants, excerpt, nameOf } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { mapperExport } from './mappers';
import { Spelling } from './spelling';

export interface Configuration {
  readonly dialect: string;
  /** Those that an instance may have where its options are not in view. Migrations get the first. */
  readonly spellings: readonly [Spelling, ...Spelling[]];
  /** Whether a setting decides it, for every instance. */
  readonly isOverridden: boolean;
  /** Says how such an instance is taken to map identifiers, where the project maps them. */
  readonly note?: Problem;
}

const CLIENT =
  /\bclient:\s*['"](pg|postgres(?:ql)?|pgnative|mysql|mariadb|(?:better-)?sqlite|mssql|oracle|cockroachdb|redshift)\w*['"]/g;
const MAPPERS = [/knexS/, /knexIdentifierMapping/, /wrapIdentifier/];
const MAPPER_NAME = /^knex(?:SnakeCaseMappers|String[cC]ase|IdentifierMapping)$/;
const MAKES_INSTANCE = /[kK]nex(?:['"]\))?(?:\.default)?\(\s*[^'"`\s]/;

/** What the options given to `knex()` under `root` mean for the SQL. An injected instance does not lead to them. */
export function readConfiguration(
  workspace: Workspace,
  root: string,
  { namingStrategy, env = {} }: ProjectSettings,
): Configuration {
  const filesMatching = (...patterns: RegExp[]): string[] =>
    workspace
      .filesMatching(...patterns)
      .filter((file) => isInside(root, file) && !workspace.listing.isTest(file));
  const clients = filesMatching(/client:/).flatMap((file) =>
    [...(workspace.store.text(file) ?? '').matchAll(CLIENT)].map((match) => match[1] ?? ''),
  );
  const [other = 'postgres'] = clients.some((client) => /^(?:pg|postgres)/.test(client))
    ? []
    : clients;
  const dialect = other.replace('better-', '');
  if (namingStrategy) {
    const spelling = namingStrategy === 'snake' ? Spelling.SNAKE : Spelling.PLAIN;
    return { dialect, spellings: [spelling], isOverridden: true };
  }

  const read = (file: string, find: typeof mappersIn): Spelling[] =>
    workspace.memos.get(`spellings ${find === mappersIn} ${file}`, () => {
      const source = workspace.syntax(file);
      const host = new OptionsHost(env);
      return source ? find(source, new Evaluator({ names: workspace.names, host })) : [];
    });
  const isKnexfile = (file: string): number => Number(/\/knexfile\.\w+$/.test(file));
  const [first, ...others] = filesMatching(...MAPPERS)
    .sort((left, right) => isKnexfile(right) - isKnexfile(left))
    .flatMap((file) => read(file, mappersIn));
  if (!first?.node) return { dialect, spellings: [Spelling.PLAIN], isOverridden: false };
  const plain = filesMatching(MAKES_INSTANCE).flatMap((file) => read(file, plainInstancesIn));
  const message = `Identifiers are taken to be mapped by ${nameOfMapper(first.node)}.`;
  return {
    dialect,
    spellings: [first, ...others, ...new Set(plain)],
    isOverridden: false,
    note: problemAt(first.node, message, 'assumption'),
  };
}

function nameOfMapper(node: ts.Node): string {
  return ts.isCallExpression(node)
    ? `${calleeName(node)?.text ?? excerpt(node)}()`
    : 'wrapIdentifier';
}

class OptionsHost extends BaseHost {
  override packageExport(packageName: string, name: string, site: CallSite): Found {
    return mapperExport(packageName, name) ?? super.packageExport(packageName, name, site);
  }
}

function mappersIn(source: ts.SourceFile, evaluator: Evaluator): Spelling[] {
  const isMapper = (node: ts.Node): node is ts.Expression =>
    (ts.isCallExpression(node) && MAPPER_NAME.test(calleeName(node)?.text ?? '')) ||
    (ts.isObjectLiteralExpression(node) && node.properties.some(isWrapIdentifier)) ||
    (ts.isBinaryExpression(node) &&
      node.operatorToken.kind === ts.SyntaxKind.EqualsToken &&
      isWrapIdentifier(node.left));
  const all = descendants(source, isMapper);
  return all
    .filter((node) => !all.some((outer) => outer !== node && contains(outer, node)))
    .map((node) => {
      const written = ts.isBinaryExpression(node) ? node.right : node;
      const value = evaluator.attempt(node, () => evaluateInPlace(evaluator, written));
      const wrapper = value instanceof ObjectValue ? value.members.get('wrapIdentifier') : value;
      return Spelling.ofWrapper(evaluator, wrapper, node);
    });
}

function isWrapIdentifier(node: ts.Node): boolean {
  return nameOf(node) === 'wrapIdentifier';
}

function plainInstancesIn(source: ts.SourceFile, evaluator: Evaluator): Spelling[] {
  return descendants(source, ts.isCallExpression).flatMap((call) => {
    const [argument] = call.arguments;
    if (!argument || !/\b[kK]nex(?:['"]\))?(?:\.default)?$/.test(call.expression.getText()))
      return [];
    const options = evaluator.attempt(call, () => evaluateInPlace(evaluator, argument));
    const isOptions = options instanceof ObjectValue && options.members.has('client');
    const isPlain = isOptions && Spelling.ofOptions(evaluator, options, call) === Spelling.PLAIN;
    return isPlain ? Spelling.PLAIN : [];
  });
}
