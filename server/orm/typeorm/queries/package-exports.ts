import { ts } from 'ts-morph';
import { ENTITY_SCHEMA_CLASS } from '../../../adapter/classes/entity-schema';
import { Operator } from '../../../adapter/queries/call-facts';
import { lineageOf } from '../../../evaluator/syntax/classes';
import type { Type } from '../../../evaluator/types/type';
import { Injection } from '../../../evaluator/values/embodiment';
import {
  Foreign,
  Instance,
  Namespace,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type ClassValue,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { calleeName, decoratorsOf, membersByName } from '../../../workspace/syntax';
import { Builder } from './builder';
import { Brackets } from './builder-arguments';
import { Manager, methodNamed } from './manager';
import { View } from './metadata-view';
import { Repository } from './repository';
import type { TypeormSession } from './typeorm-session';
import { callActiveRecord, isActiveRecordMethod } from './writes/active-record';

const OPERATORS =
  /^(?:And|Or|Not|Any|In|Between|Equal|IsNull|I?Like|Raw|(?:Less|More)Than(?:OrEqual)?|Array(?:Contains|ContainedBy|Overlap)|JsonContains)$/;

export const MANAGER_TYPES = /^(?:DataSource|Connection|EntityManager|QueryRunner)$/;
export const REPOSITORY_TYPES = /^(?:Tree|Abstract)?Repository$/;
export const BUILDER_TYPES = /^(?:[A-Z]\w*)?QueryBuilder$|^WhereExpression(?:Builder)?$/;

/** What `import { name } from 'typeorm'` gives while a query is evaluated. */
export function typeormExport(session: TypeormSession, name: string): Found {
  const made = (_: Value[], { evaluator, node }: CallSite): Value =>
    new Manager(session, {
      kind: 'made',
      calls: [...evaluator.frames.map(({ site }) => site), node],
    });
  if (OPERATORS.test(name))
    return { value: new NativeFunction((operands) => new Operator(name, operands)) };
  if (/^(?:Not)?Brackets$/.test(name))
    return { value: new LibraryClass(Brackets, ([factory]) => new Brackets(name, factory)) };
  if (MANAGER_TYPES.test(name)) return { value: new LibraryClass(Manager, made) };
  if (REPOSITORY_TYPES.test(name)) return { value: new RepositoryClass(session) };
  if (BUILDER_TYPES.test(name)) return { value: new BuilderClass(Builder) };
  if (/^(?:Find|Equal)Operator$/.test(name)) return { value: new LibraryClass(Operator) };
  if (name === 'FindOptionsUtils')
    return {
      value: new Namespace((member) =>
        member === 'joinEagerRelations' ? { value: JOIN_EAGER_RELATIONS } : undefined,
      ),
    };
  if (name === 'BaseEntity') return { value: new ActiveRecord(session) };
  if (name === 'EntitySchema') return { value: ENTITY_SCHEMA_CLASS };
  if (name === 'createConnection') return { value: new NativeFunction(made) };
  if (/^get(?:Connection|Manager)$/.test(name))
    return { value: new NativeFunction(([source]) => managerNamed(session, source)) };
  const global = /^(?:get\w*Repository|createQueryBuilder)$/.test(name)
    ? methodNamed(name)
    : undefined;
  // The name of a connection comes after the manager's own arguments.
  const self = (args: Value[]): Value => managerNamed(session, args[/^get/.test(name) ? 1 : 2]);
  return (
    global && {
      value: new NativeFunction((args, site) =>
        global(session, args, { ...site, self: self(args) }),
      ),
    }
  );
}

/** Nest's, TypeDI's and their kin's decorators and tokens, which tell what is injected where the type does not. */
export function injectorExport(session: TypeormSession, name: string): Found {
  if (/^(?:Inject|get)(?:DataSource|Connection|(?:Entity)?Manager)(?:Token)?$/.test(name))
    return {
      value: new NativeFunction(([source]) => new Injection(managerNamed(session, source))),
    };
  if (!/^(?:Inject(?:Repository|EntityModel)|getRepositoryToken)$/.test(name)) return undefined;
  const inject = ([target, source = 'default']: Value[]): Value => {
    const metadata = session.metadataOf(target);
    const token = { word: 'getRepositoryToken', parts: [target, source] };
    const manager = managerNamed(session, source);
    return new Injection(metadata && new Repository(session, metadata, manager), token);
  };
  return { value: new NativeFunction(inject) };
}

/** Nest also takes a data source's options for its name. */
function managerNamed(session: TypeormSession, source: Value = 'default'): Foreign {
  const name = source instanceof ObjectValue ? (source.members.get('name') ?? 'default') : source;
  return session.rivals && typeof name === 'string'
    ? new Manager(session, { kind: 'named', name })
    : session.manager;
}

const JOIN_EAGER_RELATIONS = new NativeFunction(([builder, alias, metadata], site) => {
  if (!(builder instanceof Builder)) return undefined;
  if (typeof alias === 'string' && metadata instanceof View)
    builder.joinEagerRelations(alias, metadata.real, site);
  else builder.escaped('joinEagerRelations', site);
  return undefined;
});

class LibraryClass extends Foreign {
  constructor(
    private readonly type: unknown,
    override readonly construct?: (args: Value[], site: CallSite) => Value,
  ) {
    super();
  }

  override hasInstance(value: Value): boolean {
    return value instanceof (this.type as typeof Foreign);
  }

  override inherit(
    _child: Instance,
    _types: Type[],
    args: Value[],
    site: CallSite,
  ): Foreign | undefined {
    const base = this.construct?.(args, site);
    return base instanceof Foreign ? base : undefined;
  }
}

/** `new SelectQueryBuilder(other)` starts as a copy of the other, in a subclass too. */
class BuilderClass extends LibraryClass {
  override inherit(
    child: Instance,
    _types: Type[],
    [source]: Value[],
    site: CallSite,
  ): Foreign | undefined {
    const original = source instanceof Instance ? source.base : source;
    const methods = lineageOf(site.evaluator, child.klass).flatMap(({ node }) => [
      ...membersByName(node).keys(),
    ]);
    return original instanceof Builder
      ? original.inheritedBy(
          methods.filter((name) => name !== undefined),
          site,
        )
      : undefined;
  }
}

class RepositoryClass extends Foreign {
  constructor(private readonly session: TypeormSession) {
    super();
  }

  override hasInstance(value: Value): boolean {
    return value instanceof Repository;
  }

  override construct([target, manager]: Value[], site: CallSite): Value {
    return this.session.repositoryOf(target, { ...site, self: manager });
  }

  /** The entity comes from `super(User, …)`, from `extends Repository<User>` or from `@EntityRepository(User)`. */
  override inherit(
    child: Instance,
    [type]: Type[],
    [target, manager]: Value[],
    site: CallSite,
  ): Foreign | undefined {
    const { evaluator } = site;
    const { session } = this;
    const marked = lineageOf(evaluator, child.klass)
      .flatMap(({ node }) => decoratorsOf(node))
      .map(({ expression }) => expression)
      .filter(ts.isCallExpression)
      .find((call) => /Repository$/.test(calleeName(call)?.text ?? ''))?.arguments[0];
    const metadata =
      session.metadataOf(target) ??
      (type && session.metadataOfType(type)) ??
      (marked && session.metadataOf(evaluator.evaluateDetached(marked)));
    return metadata && new Repository(session, metadata, session.managerOf(manager, site));
  }
}

/** `BaseEntity`: a class's static methods are its repository's, and an instance's take it as their argument. */
class ActiveRecord extends Foreign {
  constructor(private readonly session: TypeormSession) {
    super();
  }

  override inheritStatic(child: ClassValue, name: string, site: CallSite): Found {
    if (name === 'name' || name === 'then') return undefined;
    const repository = this.session.repositoryOf(child, site);
    return {
      value:
        name === 'getRepository'
          ? new NativeFunction(() => repository)
          : site.evaluator.member(repository, name, site.node),
    };
  }

  override inherit(child: Instance): Foreign {
    const { session } = this;
    return new (class extends Foreign {
      override member(name: string): Found {
        const call = (args: Value[], site: CallSite): Value =>
          callActiveRecord(
            session,
            site.self instanceof Instance ? site.self : child,
            name,
            args,
            site,
          )?.value;
        return isActiveRecordMethod(name) ? { value: new NativeFunction(call) } : undefined;
      }
    })();
  }
}
