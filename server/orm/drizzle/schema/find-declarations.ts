import { ts } from 'ts-morph';
import { declarationsOf } from '../../../workspace/declarations';
import { calleeName, descendants, identifiersIn, unwrap } from '../../../workspace/syntax';
import type { Workspace } from '../../../workspace/workspace';
import type { Origin } from '../project';

const MAKERS = ['pgTable', 'pgView', 'pgMaterializedView', 'relations'];
const MAKERS_OF_MAKERS = ['pgTableCreator', 'pgSchema'];
const MAY_DECLARE = /drizzle-orm\/pg-core|\b(?:pgTable|relations)\(/;
/** A table's maker is wrapped once or twice in practice. */
const MAX_ROUNDS = 4;

/**
 * The top-level declarations that may be tables, views or relations. A project often has makers of
 * its own, such as what `pgTableCreator()` gives, so the search goes on with the names of those.
 */
export function findDeclarations(workspace: Workspace, searched: RegExp[]): Origin[] {
  const makers = new Set([...MAKERS, ...MAKERS_OF_MAKERS]);
  const found = new Map<ts.Node, Origin[]>();
  searched.push(MAY_DECLARE);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const known = new Set(makers);
    for (const file of workspace.filesMatching(...searched)) {
      const source = workspace.listing.isTest(file) ? undefined : workspace.syntax(file);
      if (source) found.set(source, declarationsIn(source, makers));
    }
    const fresh = [...makers].filter((name) => !known.has(name));
    if (!fresh.length) break;
    searched.push(new RegExp(`(?<![\\w$.])(?:${fresh.join('|').replaceAll('$', '\\$')})[(<.]`));
  }
  return [...found.values()].flat();
}

function declarationsIn(source: ts.SourceFile, makers: Set<string>): Origin[] {
  const { value, imports, exports } = declarationsOf(source);
  const local = new Set(makers);
  for (const [alias, { name }] of imports) if (makers.has(name)) local.add(alias);
  const nameless = [...exports].flatMap(([name, entry]): [string, ts.Node][] =>
    typeof entry === 'object' && 'node' in entry ? [[name, entry.node]] : [],
  );
  return [...value, ...nameless].flatMap(([name, node]) => {
    if (ts.isClassLike(node) || ts.isModuleDeclaration(node)) return [];
    const calls = [node, ...descendants(node, ts.isCallExpression)]
      .filter(ts.isCallExpression)
      .filter((call) => namesOneOf(call, local));
    const initializer =
      ts.isVariableDeclaration(node) && node.initializer && unwrap(node.initializer);
    const isMaker =
      (initializer && isAliasOf(initializer, local)) ||
      calls.some((call) => MAKERS_OF_MAKERS.includes(calleeName(call)?.text ?? '')) ||
      (calls.length > 0 && calls.every((call) => ts.findAncestor(call, ts.isFunctionLike)));
    if (isMaker && name !== 'default') for (const names of [makers, local]) names.add(name);
    return calls.some((call) => !ts.findAncestor(call, ts.isFunctionLike))
      ? { node, name, path: [] }
      : [];
  });
}

/** As in `pgTable()`, `core.pgTable()` and `auth.table()`. */
function namesOneOf({ expression }: ts.CallExpression, names: ReadonlySet<string>): boolean {
  return isAliasOf(unwrap(expression), names);
}

function isAliasOf(expression: ts.Expression, names: ReadonlySet<string>): boolean {
  if (ts.isIdentifier(expression)) return names.has(expression.text);
  if (!ts.isPropertyAccessExpression(expression)) return false;
  const { name, expression: holder } = expression;
  return /^(?:table|view|materializedView)$/.test(name.text)
    ? [...identifiersIn(expression)].some((each) => names.has(each))
    : names.has(name.text) && ts.isIdentifier(holder);
}
