import { ts } from 'ts-morph';
import { classOf, lineageOf } from '../../evaluator/syntax/classes';
import { alternativesOf, given, type ObjectType, type Type } from '../../evaluator/types/type';
import { memberTypeOf } from '../../evaluator/types/type-members';
import { assumeInstance, isService } from '../../evaluator/values/embodiment';
import { isElement } from '../../evaluator/values/lists';
import { Unknown } from '../../evaluator/values/unknown';
import type { CallSite, ClassValue } from '../../evaluator/values/values';
import { decoratorsOf, isAccess, membersByName } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { Choice, type Candidate } from './choice';
import type { Container } from './container';
import { argumentsFor, dependencyOf } from './dependency';
import {
  findImplementations,
  isAbstract,
  nameOfType,
  type Implementation,
} from './implementations';
import { evaluateInPlace } from './in-place';
import type { LibraryWiring } from './library-wiring';
import { originalOfType } from './type-queries';

/** More than this are no choice that anyone would go through. */
const MAX_CANDIDATES = 6;
const LOGGING = /^(?:log|trace|debug|verbose|info|warn|error)$/;

/**
 * `not yet`: the member that is asked for does not show that it matters which object this is.
 * `too many`: of the subclasses that it may be, none is followed.
 */
export type Outcome = Choice | 'not yet' | 'too many' | undefined;

/** The search for what an unknown is, where no container says: by what is passed, else by its type. */
export class Unregistered {
  constructor(
    private readonly context: {
      workspace: Workspace;
      library: LibraryWiring;
      container: Container;
    },
    private readonly unknown: Unknown,
    private readonly member: string | undefined,
    private readonly site: CallSite,
  ) {}

  search(): Outcome {
    const { unknown } = this;
    const [type, other] = unknown.type.kind === 'parameter' ? [] : alternativesOf(unknown.type);
    // Of a list, neither the length nor the order is known.
    if (!type || other || [...unknown.lineage()].some(isElement)) return undefined;
    switch (type.kind) {
      case 'package':
        return this.context.library.originMatters(type) === 'anywhere' ? this.passed() : undefined;
      case 'any':
        return this.untyped();
      case 'object':
        return ts.isClassLike(type.node) ? this.ofClass(type, type.node) : this.ofInterface(type);
      case 'intersection':
        return this.ofInterface(type);
      default:
        return undefined;
    }
  }

  private untyped(): Outcome {
    const original = this.choice(
      originalOfType(this.site.evaluator, this.unknown),
      'whose type it has',
    );
    if (!original && !this.method()) return dependencyOf(this.unknown) ? 'not yet' : undefined;
    return this.passed() ?? original;
  }

  /** An interface may as well be plain data, until one of its methods is asked for. */
  private ofInterface(type: Type): Outcome {
    const { unknown, site } = this;
    const member = this.method();
    if (!member) return 'not yet';
    const extended = this.context.library.extendedWith?.(unknown, member, site) ?? [];
    if (extended.length) return this.passed() ?? this.choice(extended, `which adds ${member}()`);
    if (memberTypeOf(site.evaluator, type, member)?.resolve().kind !== 'function') return 'not yet';
    return this.passed() ?? (type.kind === 'object' ? this.implementing(type) : undefined);
  }

  private ofClass(type: ObjectType, node: ts.ClassLikeDeclaration): Outcome {
    const { unknown, site } = this;
    const owner = dependencyOf(unknown)?.owner;
    // A container gives the very class that it is asked for.
    const isManaged = owner
      ? decoratorsOf(owner).length
      : this.context.container.requests.has(unknown);
    if (isManaged && !isAbstract(node)) return undefined;
    const klass = classOf(site.evaluator, node);
    if (!klass || !isService(klass, site)) return undefined;
    return isAbstract(node)
      ? (this.passed() ?? this.implementing(type))
      : this.overriding(type, klass);
  }

  private implementing(type: ObjectType): Outcome {
    const found = this.implementations(type);
    if (!found || found.length > MAX_CANDIDATES)
      return ts.isClassLike(type.node) ? 'too many' : undefined;
    const isEntity = (node: Implementation): boolean =>
      this.lineageOf(node).some((klass, index) => !index && !isService(klass, this.site));
    const candidates = found.every(isEntity) ? [] : found.map((node) => this.candidateOf(node));
    return this.choice(candidates, `which alone implements ${nameOfType(type)}`);
  }

  /** A class is taken at its word, until a member is asked for that a subclass has its own of. */
  private overriding(type: ObjectType, base: ClassValue): Outcome {
    const { member, unknown } = this;
    if (!member || LOGGING.test(member)) return 'not yet';
    const found = this.implementations(type);
    if (found && !found.length) return undefined;
    const inherited = lineageOf(this.site.evaluator, base);
    const overrides = (node: Implementation): boolean =>
      this.lineageOf(node).some(
        (klass) => !inherited.includes(klass) && membersByName(klass.node).has(member),
      );
    if (found && !found.some(overrides)) return 'not yet';
    const itself: Candidate = {
      node: base.node,
      make: (site) =>
        assumeInstance(new Unknown(unknown.name, base.node.name, given(type)), base, site, type),
    };
    const others = found?.map((node) => this.candidateOf(node));
    return this.passed() ?? (others && this.choice([itself, ...others], '')) ?? 'too many';
  }

  /** The member that is asked for, if it is called and may matter. */
  private method(): string | undefined {
    const {
      member,
      site: { node },
    } = this;
    const isCalled =
      isAccess(node) && ts.isCallExpression(node.parent) && node.parent.expression === node;
    return isCalled && !LOGGING.test(member ?? '') ? member : undefined;
  }

  private passed(): Choice | undefined {
    const { unknown } = this;
    const dependency = dependencyOf(unknown);
    const candidates = (dependency ? argumentsFor(this.context.workspace, dependency) : []).map(
      (node): Candidate => ({
        node,
        make({ evaluator }) {
          const value = evaluateInPlace(evaluator, node);
          if (value instanceof Unknown) value.refine(given(unknown.type));
          return value;
        },
      }),
    );
    return this.choice(candidates, 'which its constructor is given');
  }

  /** A class that wraps another of its kind is not given itself. */
  private implementations(type: ObjectType): Implementation[] | undefined {
    const owner = dependencyOf(this.unknown)?.owner;
    return findImplementations(this.context.workspace, this.site.evaluator, type)?.filter(
      (node) => node !== owner,
    );
  }

  private candidateOf(node: Implementation): Candidate {
    return {
      node,
      make: (site) =>
        ts.isClassDeclaration(node)
          ? this.context.container.instanceOf(classOf(site.evaluator, node), site)
          : evaluateInPlace(site.evaluator, node),
    };
  }

  private lineageOf(node: Implementation): ClassValue[] {
    const { evaluator } = this.site;
    const klass = ts.isClassDeclaration(node) ? classOf(evaluator, node) : undefined;
    return klass ? lineageOf(evaluator, klass) : [];
  }

  private choice(candidates: readonly Candidate[], basis: string): Choice | undefined {
    return candidates.length && candidates.length <= MAX_CANDIDATES
      ? new Choice(this.unknown.name, candidates, basis, this.site)
      : undefined;
  }
}
