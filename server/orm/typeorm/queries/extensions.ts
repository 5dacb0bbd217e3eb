import { ts } from 'ts-morph';
import type { Candidate } from '../../../adapter/injection/choice';
import { evaluateInPlace } from '../../../adapter/injection/in-place';
import { writtenType } from '../../../evaluator/types/type-resolver';
import { Unknown } from '../../../evaluator/values/unknown';
import { Closure, ObjectValue, type CallSite, type Value } from '../../../evaluator/values/values';
import { calleeName, descendants, perNode } from '../../../workspace/syntax';
import type { Workspace } from '../../../workspace/workspace';
import { Repository } from './repository';

/** Validators and date libraries have an `extend()` too. */
const EXTENDS_REPOSITORY = /\.extend(?<=[rR]epo[^;]{0,200}\.extend)\s*[(<]/;

/** A call of `extend()` somewhere in the application, and the object that it adds. */
interface Extension {
  readonly call: ts.CallExpression;
  readonly node: ts.Expression;
  readonly added: ObjectValue;
}

/** What `extend()` makes of a repository, in each place that gives its entity's repository a member. */
export function extensionsWith(
  workspace: Workspace,
  plain: Repository,
  member: string,
  site: CallSite,
): Candidate[] {
  const { evaluator } = site;
  const extensions = findExtensions(workspace, site)
    .filter(({ added }) => added.members.has(member))
    .map((extension) => ({ ...extension, made: evaluateInPlace(evaluator, extension.call) }));
  const forEntity = extensions.filter(
    ({ made }) => made instanceof Repository && made.metadata.target === plain.metadata.target,
  );
  const forAnyEntity = extensions.filter(({ made }) => !(made instanceof Repository));
  return (forEntity.length ? forEntity : forAnyEntity).map(({ node, added, made }) => ({
    node,
    make: () =>
      made instanceof Repository
        ? made
        : evaluator.call(evaluator.member(plain, 'extend', node), [added], node, plain),
  }));
}

/** What `this` is in a method of an object that is declared apart from the `extend()` that takes it. */
export function receiversOf(workspace: Workspace, { node }: Closure, site: CallSite): Candidate[] {
  const { evaluator } = site;
  const isMethod = (member: Value): boolean => member instanceof Closure && member.node === node;
  const extended = findExtensions(workspace, site)
    .filter(({ added }) => [...added.members.values()].some(isMethod))
    .flatMap(({ call }) => {
      const made = evaluateInPlace(evaluator, call);
      return made instanceof Repository ? { node: call, make: () => made } : [];
    });
  const declared = extended.length ? undefined : thisTypeAround(node);
  if (!declared) return extended;
  const self = new Unknown('this', declared, writtenType(evaluator, declared, new Map()));
  return [{ node: declared, make: () => self }];
}

function findExtensions(workspace: Workspace, { evaluator }: CallSite): Extension[] {
  return workspace
    .filesMatching(EXTENDS_REPOSITORY)
    .flatMap((file) => (workspace.listing.isTest(file) ? [] : (workspace.syntax(file) ?? [])))
    .flatMap(extendCallsIn)
    .flatMap((call) => {
      const [node] = call.arguments;
      const added = node && evaluateInPlace(evaluator, node);
      return node && added instanceof ObjectValue ? { call, node, added } : [];
    });
}

const extendCallsIn = perNode((source: ts.SourceFile) =>
  descendants(source, ts.isCallExpression).filter(
    (call) => calleeName(call)?.text === 'extend' && /repo/i.test(call.expression.getText()),
  ),
);

/** The `T` of `const methods: … & ThisType<T>`, or of `satisfies ThisType<T>`. */
function thisTypeAround(method: ts.Node): ts.TypeNode | undefined {
  const holder = ts.findAncestor(method, ts.isObjectLiteralExpression)?.parent;
  const { type } = (holder ?? {}) as { type?: ts.TypeNode };
  return (type ? [type, ...descendants(type, ts.isTypeNode)] : [])
    .filter(ts.isTypeReferenceNode)
    .find(({ typeName }) => typeName.getText() === 'ThisType')?.typeArguments?.[0];
}
