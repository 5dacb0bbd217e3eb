import { ts } from 'ts-morph';
import { setUpDependency } from '../../evaluator/effects/doubt';
import { callWithUnknowns } from '../../evaluator/syntax/calls';
import { classOf } from '../../evaluator/syntax/classes';
import { scopeAround } from '../../evaluator/syntax/modules';
import { given } from '../../evaluator/types/type';
import { instanceTypeOf } from '../../evaluator/types/type-members';
import { assumeInstance, Injection } from '../../evaluator/values/embodiment';
import { Unknown } from '../../evaluator/values/unknown';
import { ClassValue, Closure, type CallSite, type Value } from '../../evaluator/values/values';
import { nameOf } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import type { Candidate } from './choice';
import { isAbstract } from './implementations';
import { evaluateInPlace } from './in-place';
import { wordsOf, type Registration } from './registrations';
import { registrationsOf, tokenAt, type Token } from './tokens';

/** What the application's containers would give for a token, in one evaluation. */
export class Container {
  /** The token of each unknown that stands for what a container gives. */
  readonly requests = new WeakMap<Unknown, Token>();
  private readonly sharedRequests = new Map<Value, Unknown>();
  private readonly instances = new Map<ClassValue, Value>();

  constructor(private readonly workspace: Workspace) {}

  /** An unknown that is looked up when it is used, since most of a factory's arguments never are. */
  request(token: Token, { evaluator }: CallSite): Unknown {
    const value = token.entry ? undefined : token.value;
    const unknown = evaluator.unknown(
      token.node,
      value instanceof ClassValue ? instanceTypeOf(value) : undefined,
    );
    this.requests.set(unknown, token);
    return unknown;
  }

  /** Those in the consumer's own module or package, where there are any. */
  registered(token: Token, consumer: ts.Node, { evaluator }: CallSite): Registration[] {
    const { packages } = this.workspace;
    const packageOf = (node: ts.Node): unknown => packages.owning(node.getSourceFile().fileName);
    const all = registrationsOf(this.workspace, evaluator, token);
    const inModule = all.filter((registration) => isListedWith(registration, consumer));
    const inPackage = all.filter(({ source }) => packageOf(source) === packageOf(consumer));
    return [inModule, inPackage].find(({ length }) => length) ?? all;
  }

  candidateOf(registration: Registration): Candidate {
    return {
      node: registration.source,
      make: (site) => setUpDependency(site.evaluator, () => this.make(registration, site)),
    };
  }

  /** What a token gives where nothing is registered for it. */
  byDefault(token: Token, site: CallSite): Value {
    const value = token.entry ? undefined : token.value;
    if (value instanceof Injection) return value.value;
    const isConcrete = value instanceof ClassValue && !isAbstract(value.node);
    return isConcrete ? this.instanceOf(value, site) : undefined;
  }

  instanceOf(klass: Value, site: CallSite): Value {
    if (!(klass instanceof ClassValue)) return klass;
    if (!this.instances.has(klass)) {
      const unknown = new Unknown(klass.name, klass.node.name, given(instanceTypeOf(klass)));
      this.instances.set(klass, unknown);
      this.instances.set(klass, assumeInstance(unknown, klass, site));
    }
    return this.instances.get(klass);
  }

  /** One for each token, so that providers which name each other come to an end. */
  private shared(token: Token, site: CallSite): Unknown {
    const key = token.entry ?? token.value;
    const unknown = this.sharedRequests.get(key) ?? this.request(token, site);
    this.sharedRequests.set(key, unknown);
    return unknown;
  }

  private make({ kind, source, inject }: Registration, site: CallSite): Value {
    const { evaluator } = site;
    if (ts.isClassDeclaration(source)) return this.instanceOf(classOf(evaluator, source), site);
    if (!ts.isMethodDeclaration(source) && (kind === 'alias' || kind === 'class')) {
      const token = tokenAt(evaluator, source);
      const isAlias = kind === 'alias' || typeof token.value === 'string';
      return isAlias ? this.shared(token, site) : this.instanceOf(token.value, site);
    }
    const value = ts.isMethodDeclaration(source)
      ? new Closure(source, scopeAround(evaluator, source))
      : evaluateInPlace(evaluator, source);
    if (kind === 'value') return value;
    if (!(value instanceof Closure))
      return evaluator.unknown(source, undefined, 'its factory cannot be followed');
    const tokens = inject && ts.isArrayLiteralExpression(inject) ? inject.elements : [];
    const args = tokens.map((token) => this.shared(tokenAt(evaluator, token), site));
    return args.length
      ? evaluator.call(value, args, source)
      : callWithUnknowns(value, { evaluator, node: source });
  }
}

/** Whether the module that has the registration also lists the consumer. */
function isListedWith({ token }: Registration, consumer: ts.Node): boolean {
  const module = ts.findAncestor(token.parent.parent.parent, ts.isObjectLiteralExpression);
  const name = nameOf(ts.findAncestor(consumer, ts.isClassLike) ?? consumer);
  return module !== undefined && name !== undefined && wordsOf(module).includes(name);
}
