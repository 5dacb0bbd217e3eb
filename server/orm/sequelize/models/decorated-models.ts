import { ts } from 'ts-morph';
import { describeUnknown, problemAt } from '../../../adapter/source-places';
import type { Gap } from '../../../adapter/queries/trace';
import type { Evaluator } from '../../../evaluator/evaluator';
import { classMember, lineageOf, memberScope } from '../../../evaluator/syntax/classes';
import { applyDecorators, designTypeOf, memberNamed } from '../../../evaluator/syntax/decorators';
import {
  Closure,
  ObjectValue,
  type ClassValue,
  type Value,
} from '../../../evaluator/values/values';
import { membersByName } from '../../../workspace/syntax';
import type { Internal } from '../library';
import type { Definitions } from '../values/definitions';
import type { Connection, Model } from './models';
import { realBase, realClass, relayed } from './real-objects';
import type { Registry } from './registry';

const ASSOCIATION = /^(?:BelongsTo|Has)/;
const DESIGN_TYPES: Readonly<Record<string, unknown>> = {
  String,
  Number,
  Boolean,
  BigInt,
  Date,
  Buffer,
};

/** An empty class, on which the real decorators of one of the code's classes are put. */
interface StandIn {
  readonly klass: ClassValue;
  readonly real: Internal;
  readonly places: Map<string, ts.Node>;
  readonly hooks: { readonly type: string; readonly method: string; readonly node: ts.Node }[];
  readonly scopes: Value[];
  readonly gaps: Gap[];
  /** They name other models, and so wait until those are defined. */
  readonly links: (() => void)[];
  /** What `@Table` was given. Missing for a class that only lends its columns. */
  table?: ObjectValue;
}

/** The models of sequelize-typescript. */
export class DecoratedModels {
  private readonly standIns = new Map<ClassValue, StandIn>();
  private readonly indexDecorators = new Map<Value, Internal>();
  private readonly unlinked: Model[] = [];
  private current: { readonly standIn: StandIn; readonly node: ts.Node } | undefined;

  constructor(
    private readonly registry: Registry,
    private readonly evaluator: Evaluator,
  ) {}

  /** Defines a class that has `@Table`. Its associations wait for `link`. */
  define(klass: ClassValue, connection: () => Connection): Model | undefined {
    const { registry, evaluator } = this;
    const lineage = lineageOf(evaluator, klass)
      .toReversed()
      .map((each) => this.standInFor(each));
    const { real, table } = this.standInFor(klass);
    if (!table) return undefined;
    const model = registry.draft(klass, real, connection(), klass.node);
    const made = registry.all.find((other) => other.real === real);
    const { defineModels } = registry.copy.decorators().Sequelize.prototype;
    if (
      made ||
      !registry.attempt(klass.node.name ?? klass.node, model, () =>
        defineModels.call(model.connection.real, [real]),
      )
    )
      return made;

    registry.add(model, table);
    for (const { places, hooks, scopes, gaps } of lineage) {
      for (const [name, place] of places) model.places.set(name, place);
      for (const { type, method, node } of hooks)
        registry.addHook(
          model,
          type,
          classMember(klass, klass, method, { evaluator, node })?.value,
          node,
        );
      model.scopes.unshift(...scopes);
      model.gaps.push(...gaps);
    }
    this.unlinked.push(model);
    return model;
  }

  /** Makes the associations of the models that have been defined. That may define more. */
  link(): void {
    const { registry } = this;
    if (!this.unlinked.length) return;
    const { getAssociations } = registry.copy.decorators();
    // A foreign key that only an association of another model needs is declared by then.
    for (const { klass } of this.unlinked)
      for (const each of lineageOf(this.evaluator, klass).toReversed())
        for (const apply of this.standInFor(each).links.splice(0)) apply();
    for (const model of this.unlinked.splice(0)) {
      const { real, connection } = model;
      const sequelize = {
        model: (given: unknown) =>
          typeof given === 'string' ? connection.real.model(given) : given,
      };
      for (const association of getAssociations(real.prototype) ?? []) {
        const method: string = association.getAssociation();
        registry.attempt(
          model.places.get(association.getAs()) ?? model.declaration,
          method === 'belongsTo' ? model : undefined,
          () =>
            real[method](
              association.getAssociatedClass(),
              association.getSequelizeOptions(real, sequelize),
            ),
        );
      }
    }
  }

  /** One of the library's decorators is applied to the class at hand. */
  decorate(name: string, args: readonly Value[] | undefined, key: Value): void {
    if (!this.current) return;
    const { standIn, node } = this.current;
    const { klass, real } = standIn;
    const [first] = args ?? [];
    const property = typeof key === 'string' ? key : '';
    if (name === 'Scopes') return void standIn.scopes.unshift(first);
    if (name === 'DefaultScope')
      return void standIn.scopes.unshift(ObjectValue.of([['defaultScope', first]]));
    if (/^(?:Before|After)/.test(name))
      return void standIn.hooks.push({
        type: name.replace(/^./, (letter) => letter.toLowerCase()),
        method: property,
        node,
      });
    if (name === 'Table') standIn.table = first instanceof ObjectValue ? first : new ObjectValue();

    const member = memberNamed(klass, property);
    if (member?.name) standIn.places.set(property, member.name);
    const apply = (): void =>
      void this.registry.attempt(
        node,
        ASSOCIATION.test(name) && name !== 'BelongsTo' ? undefined : standIn,
        (lower) => {
          const target = property
            ? [real.prototype, property, this.accessorsOf(klass, property)]
            : [real];
          if (name === 'Column' && member) this.noteDesignType(standIn, member, property);
          this.realDecorator(name, args, lower)(...target);
        },
      );
    if (ASSOCIATION.test(name) || name === 'ForeignKey') standIn.links.push(apply);
    else apply();
  }

  private realDecorator(
    name: string,
    args: readonly Value[] | undefined,
    lower: Definitions,
  ): Internal {
    const decorators = this.registry.copy.decorators();
    if (!args) return decorators[name];
    const [first, ...rest] = args;
    if (name === 'Default') return decorators.Default(lower.member('defaultValue', first));
    if (name === 'Column')
      return decorators.Column(first === undefined ? {} : lower.attribute(first));
    if (name.startsWith('addAttribute'))
      return (target: unknown, key: string) =>
        decorators[name](target, key, lower.definition(first));
    if (name === 'createIndexDecorator') {
      const index =
        this.indexDecorators.get(first) ??
        decorators[name](lower.definition((first as Value[])[0]));
      this.indexDecorators.set(first, index);
      return rest.length ? index(lower.definition(rest[0])) : index;
    }
    const lowered = args.map((argument, position) => {
      const value = lower.definition(argument) as Internal;
      if (position === 0 && argument instanceof Closure && typeof value !== 'function')
        throw new Error(
          `${argument.node.body?.getText()} is not among the models that were found.`,
        );
      // A model is given as a function that gives it, also in the options.
      const through =
        typeof value?.through === 'function'
          ? value
          : typeof value?.through?.model === 'function'
            ? value.through
            : undefined;
      const key = through === value ? 'through' : 'model';
      const model = through?.[key];
      if (through) through[key] = (): unknown => model;
      return typeof value === 'function' ? (): unknown => value : value;
    });
    return decorators[name](...lowered);
  }

  private standInFor(klass: ClassValue): StandIn {
    const known = this.standIns.get(klass);
    if (known) return known;
    const { evaluator, registry } = this;
    const parent = lineageOf(evaluator, klass)[1];
    const real = realClass(
      klass.name,
      parent ? this.standInFor(parent).real : realBase(registry.copy, 'decorated'),
    );
    const standIn: StandIn = {
      klass,
      real,
      places: new Map(),
      hooks: [],
      scopes: [],
      gaps: [],
      links: [],
    };
    this.standIns.set(klass, standIn);

    const outer = this.current;
    for (const node of [...klass.node.members, klass.node])
      applyDecorators(evaluator, klass, node, (decorator, apply) => {
        this.current = { standIn, node: decorator };
        const unknown = apply();
        if (!unknown || unknown.package) return;
        const message = `A decorator is left out: it is ${describeUnknown(unknown)}.`;
        standIn.gaps.push({ node: decorator, message });
        registry.problems.push(problemAt(decorator, message));
      });
    this.current = outer;
    return standIn;
  }

  private noteDesignType(
    { klass, real }: StandIn,
    member: ts.ClassElement,
    property: string,
  ): void {
    // Where TypeScript emits `Object`, the application would not start. Text is the likeliest.
    const type = DESIGN_TYPES[designTypeOf(this.evaluator, klass, member).name] ?? String;
    (Reflect as Internal).defineMetadata('design:type', type, real.prototype, property);
  }

  private accessorsOf(klass: ClassValue, property: string): object | undefined {
    const accessors = (membersByName(klass.node).get(property) ?? []).filter(ts.isAccessor);
    const scope = memberScope(this.evaluator, undefined, klass);
    return accessors.length
      ? Object.fromEntries(
          accessors.map((node) => [
            ts.isGetAccessor(node) ? 'get' : 'set',
            relayed(new Closure(node, scope)),
          ]),
        )
      : undefined;
  }
}
