import { ts } from 'ts-morph';
import { append } from '../../model/group-by';
import { declarationsOf, type StatementHolder } from '../../workspace/declarations';
import type { ModuleTarget } from '../../workspace/module-resolver';
import type { Resolved } from '../../workspace/names';
import {
  chainStart,
  descendants,
  isAccess,
  isAssignment,
  nameOf,
  perNode,
} from '../../workspace/syntax';
import { globalValue } from '../builtins/globals';
import { asSetUp } from '../effects/doubt';
import { isContainer } from '../effects/reach';
import { doubtVariable } from '../effects/shared-state';
import type { Evaluator } from '../evaluator';
import { writtenType } from '../types/type-resolver';
import { entriesOf } from '../values/entries';
import { Scope } from '../values/scope';
import { Unknown } from '../values/unknown';
import {
  ClassValue,
  Closure,
  Foreign,
  Instance,
  Namespace,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../values/values';
import { constructValue } from './calls';
import { createClass } from './classes';
import { declareVariable } from './patterns';
import { execute } from './statements';

export function lookUp(evaluator: Evaluator, name: string, scope: Scope, node: ts.Node): Value {
  const owner = scopeDeclaring(evaluator, name, scope, node);
  if (owner) return owner.variables.get(name);
  if (name === 'exports')
    return new ModuleValue({ kind: 'file', file: node.getSourceFile().fileName });
  const found = globalValue(name, { evaluator, node });
  return found ? found.value : evaluator.unknown(node);
}

/** The scope that holds a name, after evaluating its declaration if that has not happened yet. */
export function scopeDeclaring(
  evaluator: Evaluator,
  name: string,
  start: Scope,
  node: ts.Node,
): Scope | undefined {
  for (let scope: Scope | undefined = start; scope; scope = scope.parent) {
    if (scope.variables.has(name)) return scope;
    const resolved = scope.holder && evaluator.names.local(scope.holder, name, 'value');
    if (!scope.holder || !resolved) continue;
    if (resolved.kind === 'declaration' && declarationsOf(scope.holder).value.has(name)) {
      declare(evaluator, resolved.node, name, scope);
    } else {
      scope.variables.set(name, valueOfResolved(evaluator, resolved, node));
    }
    return scope;
  }
  return undefined;
}

export function valueOfResolved(evaluator: Evaluator, resolved: Resolved, node: ts.Node): Value {
  switch (resolved.kind) {
    case 'missing':
      return evaluator.unknown(node, undefined, resolved.reason);
    case 'module':
      return new ModuleValue(resolved.module);
    case 'package-export': {
      const found = evaluator.host.packageExport(resolved.package, resolved.name, {
        evaluator,
        node,
      });
      if (found) return found.value;
      const unknown = evaluator.unknown(
        node,
        undefined,
        `it comes from the package '${resolved.package}'`,
      );
      unknown.package = resolved.package;
      return unknown;
    }
    case 'declaration': {
      const scope = scopeAround(evaluator, resolved.node);
      if (!scope.variables.has(resolved.name))
        declare(evaluator, resolved.node, resolved.name, scope);
      return scope.variables.get(resolved.name);
    }
  }
}

/** The scope of the file or namespace that a node is in. */
export function scopeAround(evaluator: Evaluator, node: ts.Node): Scope {
  const holder = ts.findAncestor(
    node.parent ?? node,
    (outer) => ts.isSourceFile(outer) || ts.isModuleBlock(outer),
  );
  return scopeOf(evaluator, holder as StatementHolder);
}

function scopeOf(evaluator: Evaluator, holder: StatementHolder): Scope {
  let scope = evaluator.scopes.get(holder);
  if (!scope) {
    if (ts.isSourceFile(holder)) evaluator.names.onRead?.(holder.fileName);
    scope = new Scope(ts.isSourceFile(holder) ? undefined : scopeAround(evaluator, holder), holder);
    evaluator.scopes.set(holder, scope);
  }
  return scope;
}

/** What `import * as name`, `require()` and `import()` give. */
export class ModuleValue extends Foreign {
  constructor(readonly module: ModuleTarget) {
    super();
  }

  override member(name: string, { evaluator, node }: CallSite): Found {
    if (name === 'then') return undefined;
    const resolved = evaluator.names.member(this.module, name, 'value');
    const whole =
      resolved.kind === 'missing' && evaluator.names.member(this.module, 'default', 'value');
    // `module.exports = { … }` is filed under `default`.
    if (whole && whole.kind === 'declaration')
      return { value: evaluator.member(valueOfResolved(evaluator, whole, node), name, node) };
    return { value: valueOfResolved(evaluator, resolved, node) };
  }

  override entries(site: CallSite): [string, Value][] | undefined {
    const { evaluator, node } = site;
    const names = evaluator.names.exportsOf(this.module);
    // With `module.exports = { … }`, the object is the module.
    if (names?.join() === 'default')
      return entriesOf(evaluator, this.member('default', site)?.value, node);
    return names
      ?.filter((name) => evaluator.names.member(this.module, name, 'value').kind !== 'missing')
      .map((name) => [name, this.member(name, site)?.value]);
  }

  override call(args: Value[], site: CallSite): Value {
    return site.evaluator.call(this.member('default', site)?.value, args, site.node);
  }

  override construct(args: Value[], site: CallSite): Value {
    return constructValue(this.member('default', site)?.value, args, site);
  }
}

function declare(evaluator: Evaluator, node: ts.Node, name: string, scope: Scope): void {
  // Stands in while the declaration is evaluated, in case it leads back to itself.
  const placeholder = new Unknown(name, node);
  placeholder.reason = 'its value depends on itself';
  scope.variables.set(name, placeholder);
  const { decisions } = evaluator.assumptions;
  const decided = decisions.length;
  const isLocal = scope.holder !== undefined && ts.isBlock(scope.holder);
  const evaluate = (): void => {
    if (ts.isVariableDeclaration(node)) declareLazily(evaluator, node, name, scope);
    else scope.variables.set(name, valueOfDeclaration(evaluator, node, scope));
  };
  // The cursor's own function may be declared at the top level, and run from there.
  if (isLocal || evaluator.route.touches(node)) evaluate();
  else asSetUp(evaluator, evaluate);
  const value = scope.variables.get(name);
  if (!isLocal && isContainer(value) && !(value instanceof Instance)) {
    evaluator.changes.constants.add(value);
    if (ts.isVariableDeclaration(node)) doubtVariable(evaluator, node, name, value);
  }
  // How a file's data source was configured is no condition of the queries that use it.
  if (
    (value instanceof Foreign ||
      value instanceof Instance ||
      (value instanceof Unknown && value.package)) &&
    !scope.parent &&
    !evaluator.route.touches(node)
  )
    decisions.length = Math.min(decisions.length, decided);
  if (value instanceof ClassValue && scope.holder && !ts.isBlock(scope.holder)) {
    value.declaration ??= { node, name };
    value.name ||= name;
  }
}

export function valueOfDeclaration(evaluator: Evaluator, node: ts.Node, scope: Scope): Value {
  if (ts.isClassDeclaration(node)) return createClass(evaluator, node, scope);
  if (ts.isEnumDeclaration(node)) return enumValue(evaluator, node, scope);
  if (ts.isFunctionDeclaration(node)) return new Closure(node, scope);
  if (!ts.isModuleDeclaration(node)) return evaluator.evaluate(node as ts.Expression, scope);
  const { body } = node;
  if (!body || !ts.isModuleBlock(body)) return evaluator.unknown(node.name);
  return new Namespace((name, site) => ({
    value: lookUp(evaluator, name, scopeOf(evaluator, body), site.node),
  }));
}

/** A top-level variable is what the file's own statements make of it, unless a function assigns it. */
function declareLazily(
  evaluator: Evaluator,
  node: ts.VariableDeclaration,
  name: string,
  scope: Scope,
): void {
  declareVariable(evaluator, node, scope);
  const { holder } = scope;
  if (!holder || !ts.isSourceFile(holder)) return;
  const changes = changesTo(holder).get(name) ?? [];
  const atTopLevel = changes.filter(
    (change) => !ts.findAncestor(change, (outer) => ts.isFunctionLike(outer)),
  );
  for (const statement of holder.statements) {
    const isChange = atTopLevel.some(
      (change) => statement.pos <= change.pos && change.end <= statement.end,
    );
    if (isChange && !ts.isVariableStatement(statement)) execute(evaluator, statement, scope);
  }
  const isReassigned = changes.some(
    (change) =>
      !atTopLevel.includes(change) && ts.isBinaryExpression(change) && ts.isIdentifier(change.left),
  );
  const isAssignedLater = isReassigned && !(ts.getCombinedNodeFlags(node) & ts.NodeFlags.Const);
  const isAmbient = !node.initializer && !changes.length;
  if (!isAssignedLater && !isAmbient) return;
  const initial = scope.variables.get(name);
  const unknown = new Unknown(
    name,
    node.name,
    writtenType(evaluator, node.type, scope.typeArguments),
  );
  scope.variables.set(
    name,
    initial === undefined || initial === null ? unknown : unknown.withFallback(initial),
  );
}

/** Assignments and `push` calls, by the name that they start from. */
const changesTo = perNode((source: ts.SourceFile): Map<string, ts.Node[]> => {
  const table = new Map<string, ts.Node[]>();
  const isChange = (node: ts.Node): node is ts.BinaryExpression | ts.CallExpression =>
    ts.isBinaryExpression(node)
      ? isAssignment(node.operatorToken.kind)
      : ts.isCallExpression(node) &&
        isAccess(node.expression) &&
        /^(?:push|unshift|set|add|assign)$/.test(nameOf(node.expression) ?? '');
  for (const change of descendants(source, isChange)) {
    const isAssignInto =
      ts.isCallExpression(change) && change.expression.getText() === 'Object.assign';
    const start = chainStart(
      ts.isBinaryExpression(change) ? change.left : (isAssignInto && change.arguments[0]) || change,
    );
    if (ts.isIdentifier(start)) append(table, start.text, change);
  }
  return table;
});

function enumValue(evaluator: Evaluator, node: ts.EnumDeclaration, outer: Scope): ObjectValue {
  const object = new ObjectValue();
  const scope = new Scope(outer);
  scope.variables.set(node.name.text, object);
  let next = 0;
  for (const member of node.members) {
    const name = nameOf(member) ?? '';
    const value = member.initializer ? evaluator.evaluate(member.initializer, scope) : next;
    if (typeof value === 'number') {
      next = value + 1;
      object.members.set(String(value), name);
    }
    object.members.set(name, value);
    scope.variables.set(name, value);
  }
  return object;
}
