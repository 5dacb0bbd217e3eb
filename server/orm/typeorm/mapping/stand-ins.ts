import { setDesignType, type Internal, type Typeorm } from '../library';
import {
  ancestryOf,
  ENTITY_SCHEMA,
  GLOBAL_CONSTRUCTORS,
  isOptions,
  Reference,
  Special,
  ViewQuery,
  type Argument,
  type Decoration,
  type Mapping,
} from './mapping';

/** One decorator to apply. */
export interface Step {
  readonly mapping: Mapping;
  /** Its place among the mapping's decorations. */
  readonly position: number;
  readonly decoration: Decoration;
}

/** Empty classes with the names and ancestry of the user's, for TypeORM's real decorators to go on. */
export class StandIns {
  readonly mappings = new Map<unknown, Mapping>();
  private readonly classes = new Map<string, Internal>();

  constructor(private readonly typeorm: Typeorm) {}

  apply({ mapping, decoration }: Step, storage: Internal): void {
    const { index, internals } = this.typeorm;
    const { decorator, property, designType } = decoration;
    const args: Internal[] = decoration.args.map((argument) => this.realize(argument));
    if (decorator === ENTITY_SCHEMA) {
      this.mappings.set(args[0].target ?? args[0].name, mapping);
      const filled = new internals.EntitySchemaTransformer().transform([
        new index.EntitySchema(args[0]),
      ]);
      for (const [name, items] of Object.entries<unknown[]>(filled)) storage[name].push(...items);
      return;
    }
    const klass = this.classFor(mapping.key, mapping.name, mapping);
    if (property !== undefined && designType)
      setDesignType(klass.prototype, property, GLOBAL_CONSTRUCTORS[designType]);
    const apply = index[decorator];
    if (!apply) throw new Error(`TypeORM ${this.typeorm.info.version} has no @${decorator}.`);
    if (property === undefined && /Column$|To(?:One|Many)$/.test(decorator))
      throw new Error('It belongs on a property.');
    apply(...args)(property === undefined ? klass : klass.prototype, property);
  }

  private classFor(key: string, name: string, mapping: Mapping | undefined): Internal {
    let klass = this.classes.get(key);
    if (klass) return klass;
    klass = Object.defineProperty(class {}, 'name', { value: name || 'Mixin' });
    this.classes.set(key, klass);
    if (mapping && !this.mappings.has(klass)) this.mappings.set(klass, mapping);
    const parent = mapping?.parent && ancestryOf(mapping)[1];
    const base = parent && this.classFor(parent.key, parent.name, parent);
    if (base && base !== klass && !(base.prototype instanceof klass)) {
      Object.setPrototypeOf(klass, base);
      Object.setPrototypeOf(klass.prototype, base.prototype);
    }
    return klass;
  }

  /** A fresh copy each time, because TypeORM writes into the options that it is given. */
  private realize(argument: Argument): unknown {
    if (argument instanceof Reference)
      return this.classFor(argument.key, argument.name, argument.read());
    if (argument instanceof Special)
      return argument.native ?? ((): unknown => this.realize(argument.result));
    if (argument instanceof ViewQuery) return argument;
    if (Array.isArray(argument)) return argument.map((item: Argument) => this.realize(item));
    if (!isOptions(argument)) return argument;
    return Object.fromEntries(
      Object.entries(argument).map(([key, item]) => [key, this.realize(item)]),
    );
  }
}
