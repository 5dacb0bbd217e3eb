import { ts } from 'ts-morph';
import { evaluateInPlace } from '../../adapter/injection/in-place';
import { entriesOf } from '../../evaluator/values/entries';
import { ObjectValue, type Value } from '../../evaluator/values/values';
import type { ConnectionOffer } from '../../model/connection';
import { relativeTo, runsOnce } from '../../workspace/paths';
import { calleeName, descendants, nameOf } from '../../workspace/syntax';
import { offerOf } from './offer';
import { Database, optionsOf, type DatabaseOptions } from './queries/database';
import type { DrizzleSession } from './queries/drizzle-session';

/** A database that the application's own code sets up. */
export interface FoundDatabase {
  readonly node: ts.Node;
  readonly options: DatabaseOptions;
  /** Its `schema` option, as far as that is known. */
  readonly schema: readonly (readonly [string, Value])[];
  readonly offer: ConnectionOffer | undefined;
}

export const MAKES_DATABASE = /\bdrizzle\w*\s*[(<]|\bDrizzle\w*Module\s*\./;
const RUNS_MIGRATIONS = /migrat[^/]*$/i;

/** The calls of `drizzle()`, and the options of the NestJS modules that make one. */
export function findDatabases(session: DrizzleSession): FoundDatabase[] {
  const { workspace, evaluator } = session;
  const { listing } = workspace;
  const isOwnCode = (file: string): boolean =>
    !listing.isTest(file) &&
    !RUNS_MIGRATIONS.test(file) &&
    !runsOnce(relativeTo(listing.rootOf(file) ?? '/', file));
  const sources = workspace
    .filesMatching(MAKES_DATABASE)
    .filter(isOwnCode)
    .flatMap((file) => workspace.syntax(file) ?? []);
  return sources
    .flatMap((source) => descendants(source, setsUpDatabase))
    .flatMap((node) => {
      const found = evaluator.attempt(node, () => read(session, node));
      return found && 'options' in found ? found : [];
    });
}

function setsUpDatabase(node: ts.Node): node is ts.CallExpression | ts.ObjectLiteralExpression {
  if (ts.isCallExpression(node)) return /^drizzle/.test(calleeName(node)?.text ?? '');
  const isModule = (outer: ts.Node): boolean =>
    ts.isCallExpression(outer) && /^Drizzle\w*Module\b/.test(outer.expression.getText());
  return (
    ts.isObjectLiteralExpression(node) &&
    node.properties.some((property) => /^(?:schema|casing)$/.test(nameOf(property) ?? '')) &&
    ts.findAncestor(node, isModule) !== undefined
  );
}

function read({ evaluator }: DrizzleSession, node: ts.Expression): FoundDatabase | undefined {
  const value = evaluateInPlace(evaluator, node);
  const made = ts.isObjectLiteralExpression(node) && optionsOf([value], { evaluator, node });
  const options = value instanceof Database ? value.options : made;
  if (!options) return undefined;
  if (options.kind === 'other-dialect') return { node, options, schema: [], offer: undefined };

  const [first] = ts.isCallExpression(node) ? node.arguments : [];
  const given = first && evaluateInPlace(evaluator, first);
  const connection = given instanceof ObjectValue ? given.members.get('connection') : given;
  return {
    node,
    options,
    schema: entriesOf(evaluator, options.schema, node) ?? [],
    offer: offerOf(evaluator, connection, node),
  };
}
