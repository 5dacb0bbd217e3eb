import type { Step } from './faults';
import {
  ancestryOf,
  GLOBAL_CONSTRUCTORS,
  isOptions,
  Reference,
  Special,
  ViewQuery,
  type Argument,
  type Mapping,
} from './mapping';

/** Empty classes with the names and ancestry of the user's, for a library's real decorators to go on. */
export class StandIns {
  readonly mappings = new Map<unknown, Mapping>();
  private readonly classes = new Map<string, StandIn>();

  /** What a decoration goes on: the class, or its prototype with the property's `design:type`. */
  targetOf({ mapping, decoration: { property, designType } }: Step): object {
    const klass = this.classFor(mapping.key, mapping.name, mapping);
    if (property === undefined) return klass;
    if (designType)
      reflect.defineMetadata(
        'design:type',
        GLOBAL_CONSTRUCTORS[designType],
        klass.prototype,
        property,
      );
    return klass.prototype;
  }

  /** For a library that makes an instance to look at. */
  protected createClass(_mapping: Mapping | undefined): StandIn {
    return class {};
  }

  classFor(key: string, name: string, mapping: Mapping | undefined): StandIn {
    let klass = this.classes.get(key);
    if (klass) return klass;
    klass = Object.defineProperty(this.createClass(mapping), 'name', { value: name || 'Mixin' });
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

  /** A fresh copy each time, because a library may write into the options that it is given. */
  realize(argument: Argument): unknown {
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

export type StandIn = new () => object;

/** What reflect-metadata adds, which each of these libraries loads. */
export const reflect = Reflect as unknown as {
  defineMetadata(key: string, value: unknown, target: object, property: string): void;
  getMetadata(key: string, target: object, property: string): unknown;
};

export function designTypeAt(prototype: object | undefined, property: string): unknown {
  return prototype && reflect.getMetadata('design:type', prototype, property);
}
