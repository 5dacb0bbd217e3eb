import { ts } from 'ts-morph';
import { alternativesOf, type Type } from '../../evaluator/types/type';
import { partsOf } from '../../evaluator/types/type-members';
import { writtenType } from '../../evaluator/types/type-resolver';
import { embody, Injection, type Wiring } from '../../evaluator/values/embodiment';
import { Unknown } from '../../evaluator/values/unknown';
import {
  ClassValue,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Closure,
  type Value,
} from '../../evaluator/values/values';
import type { Problem } from '../../model/source';
import { calleeName, decoratorsOf, unwrap } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { problemAt } from '../source-places';
import { Choice, declarationOf, type Candidate } from './choice';
import { Container } from './container';
import { dependencyOf, type Dependency } from './dependency';
import type { LibraryWiring } from './library-wiring';
import { isLookUp } from './locator';
import { findRegistrations, type Registration } from './registrations';
import { tokenAt, type Token } from './tokens';
import { Unregistered, type Outcome } from './unregistered';

/** A use of something whose implementation was worked out, and not seen to be passed. */
export interface Presumption {
  readonly node: ts.Node;
  /** The calls that led there. */
  readonly path: readonly ts.Node[];
  readonly note: Problem;
  /** Whether a caller would tell it for certain. */
  readonly isArgument: boolean;
}

/**
 * Works out what a dependency is: by its provider, else by what its constructor is passed, else by
 * what implements its type. Nothing is looked for until the dependency is used.
 */
export class Injector implements Wiring {
  readonly presumptions: Presumption[] = [];
  private readonly container: Container;
  private readonly byToken = new Map<Unknown, { token?: Token; choice?: Choice }>();
  private readonly byType = new Map<Unknown, Outcome>();
  private readonly following = new Set<Unknown>();

  constructor(
    private readonly workspace: Workspace,
    private readonly library: LibraryWiring,
  ) {
    this.container = new Container(workspace);
  }

  provided(unknown: Unknown, site: CallSite): Value {
    const value = this.lookUp(unknown, site);
    return value instanceof Unknown ? undefined : value;
  }

  isOverridden({ token }: Injection): boolean {
    return token !== undefined && findRegistrations(this.workspace, token.word).length > 0;
  }

  standIn(unknown: Unknown, member: string | undefined, site: CallSite): Value {
    if (member && isLookUp(unknown, member))
      return ObjectValue.of([
        [member, new NativeFunction(([token], at) => this.locate(token, at))],
      ]);
    // Providers that name each other would never end.
    if (this.following.has(unknown)) return undefined;
    this.following.add(unknown);
    try {
      return this.follow(unknown, member, site);
    } finally {
      this.following.delete(unknown);
    }
  }

  receiverOf(method: Closure, site: CallSite): Value {
    const { node, likelyThis } = method;
    const isApart = likelyThis instanceof ObjectValue && !ts.isArrowFunction(node);
    const receivers =
      isApart && /\bthis\b/.test(node.getText()) && this.library.receiversOf?.(method, site);
    if (!receivers || !receivers.length) return undefined;
    const choice = new Choice('this', receivers, 'which has this method', site);
    // It holds for the whole method, so it is placed at what the method is on the way to.
    const { goals } = site.evaluator.route;
    return this.use(choice, new Unknown('this', node), { ...site, node: goals.at(-1) ?? node });
  }

  private follow(unknown: Unknown, member: string | undefined, site: CallSite): Value {
    const actual = (value: Value): Value =>
      value instanceof Unknown ? embody(value, site, member) : value;
    const provided = this.lookUp(unknown, site);
    const found = actual(provided);
    // What a package provides is none of the application's classes.
    if (found !== undefined || (provided instanceof Unknown && provided.reason)) return found;

    let outcome = this.byType.has(unknown) ? this.byType.get(unknown) : 'not yet';
    if (outcome === 'not yet') {
      const { workspace, library, container } = this;
      outcome = new Unregistered({ workspace, library, container }, unknown, member, site).search();
      this.byType.set(unknown, outcome);
    }
    if (outcome === 'too many') {
      const message = `\`${unknown.name}\` is shown as ${unknown.typeText} has it. One of its many subclasses may override that.`;
      this.presume(problemAt(unknown.node, message, 'assumption'), unknown, site);
    }
    return outcome instanceof Choice ? actual(this.use(outcome, unknown, site)) : undefined;
  }

  private locate(value: Value, site: CallSite): Value {
    const { evaluator, node, typeArguments = new Map() } = site;
    const call = ts.isCallExpression(node) ? node : undefined;
    const request = this.container.request({ value, node: call?.arguments[0] ?? node }, site);
    request.refine(writtenType(evaluator, call?.typeArguments?.[0], typeArguments));
    return this.provided(request, site) ?? request;
  }

  private lookUp(unknown: Unknown, site: CallSite): Value {
    const request = this.container.requests.get(unknown);
    const dependency = request ? undefined : dependencyOf(unknown);
    if (!request && !dependency) return undefined;
    let known = this.byToken.get(unknown);
    if (!known) {
      this.byToken.set(unknown, (known = {}));
      known.token = request ?? (dependency && this.tokenOf(dependency, site));
      known.choice = known.token && this.choiceByToken(unknown, known.token, dependency, site);
    }
    const { token, choice } = known;
    if (choice) return this.use(choice, unknown, site);
    // The declared type says more than the bare class, where it is that class: it has type arguments.
    const isDeclared = ({ node }: ClassValue): boolean =>
      alternativesOf(unknown.type).some((type) => type.kind === 'object' && type.node === node);
    if (
      !token ||
      (!request && !token.entry && token.value instanceof ClassValue && isDeclared(token.value))
    )
      return undefined;
    return this.container.byDefault(token, site);
  }

  private choiceByToken(
    unknown: Unknown,
    token: Token,
    dependency: Dependency | undefined,
    site: CallSite,
  ): Choice | undefined {
    const { container } = this;
    if (this.isToldByType(unknown.type)) return undefined;
    const candidates = container
      .registered(token, dependency?.node ?? site.node, site)
      // Data that is loaded, such as settings, is as unknown as before, and slow to follow.
      .filter((found) => !isComputed(found, site) || hasBehaviour(unknown.type, site))
      .map((registration) => container.candidateOf(registration));
    const [first] = candidates;
    if (!first) return undefined;
    const takesAll = /^(?:multiInject|injectAll)$/.test(nameOfDecorator(dependency));
    const all: Candidate = { ...first, make: (at) => candidates.map(({ make }) => make(at)) };
    return takesAll
      ? new Choice(unknown.name, [all], 'and all else that is registered for it', site)
      : new Choice(unknown.name, candidates, 'which is registered for it', site);
  }

  private tokenOf(dependency: Dependency, { evaluator }: CallSite): Token | undefined {
    const { node, owner, decorator } = dependency;
    const [written] = decorator?.arguments ?? [];
    if (
      decorator &&
      !/^(?:(?:multi)?inject(?:All)?|autowired)$/i.test(nameOfDecorator(dependency))
    ) {
      const value = evaluator.evaluateDetached(decorator.expression);
      const injection = value instanceof NativeFunction && evaluator.evaluateDetached(decorator);
      return injection instanceof Injection ? { value: injection, node: decorator } : undefined;
    }
    if (written) return tokenAt(evaluator, written);
    const name = node.type && ts.isTypeReferenceNode(node.type) ? node.type.typeName : undefined;
    const isManaged = decorator !== undefined || decoratorsOf(owner).length > 0;
    return isManaged && name && findRegistrations(this.workspace, name.getText()).length
      ? { value: evaluator.evaluateDetached(name), node: name }
      : undefined;
  }

  private isToldByType(type: Type): boolean {
    const alternatives = alternativesOf(type);
    return alternatives.every(
      (part) => part.kind === 'package' && !this.library.originMatters(part),
    );
  }

  private use(choice: Choice | undefined, unknown: Unknown, site: CallSite): Value {
    if (!choice) return undefined;
    const { value, note } = choice.use(site);
    // Its known members would pass for all that it has.
    if (value instanceof ObjectValue && value.spreads.length) return undefined;
    if (value !== undefined && !(value instanceof Unknown && value.reason))
      this.presume(note, unknown, site);
    return value;
  }

  private presume(note: Problem, unknown: Unknown, { evaluator, node }: CallSite): void {
    const isArgument = [...unknown.lineage()].some(
      (part) => part.node?.parent && ts.isParameter(part.node.parent) && !dependencyOf(part),
    );
    this.presumptions.push({
      node,
      path: evaluator.frames.map(({ site }) => site),
      note,
      isArgument,
    });
  }
}

function nameOfDecorator(dependency: Dependency | undefined): string {
  return (dependency?.decorator && calleeName(dependency.decorator)?.text) ?? '';
}

function isComputed({ kind, source }: Registration, { evaluator }: CallSite): boolean {
  const declared = declarationOf(source, evaluator.names);
  const value = (ts.isVariableDeclaration(declared) && declared.initializer) || source;
  return (
    kind === 'factory' || (kind === 'value' && ts.isCallExpression(unwrap(value as ts.Expression)))
  );
}

function hasBehaviour(type: Type, { evaluator }: CallSite): boolean {
  const isMethod = (member: ts.Node): boolean =>
    ts.isFunctionLike(member) || ts.isFunctionLike((member as ts.PropertySignature).type);
  return [...partsOf(evaluator, type)].some((part) =>
    part.kind === 'object'
      ? (part.node.members as readonly ts.Node[]).some(isMethod)
      : /^(?:any|package|function|list)$/.test(part.kind),
  );
}
