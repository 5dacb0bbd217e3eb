import { EntitySchemaValue } from '../../../adapter/classes/entity-schema';
import type { Evaluator } from '../../../evaluator/evaluator';
import { rootBaseOf } from '../../../evaluator/syntax/classes';
import {
  ClassValue,
  Foreign,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { constantExport, LibraryValue } from '../library-value';

/** What `new EntitySchema(options)` and `defineEntity(options)` give. */
export class SchemaValue extends EntitySchemaValue {
  get name(): string | undefined {
    const given = this.options instanceof ObjectValue ? this.options.members : undefined;
    const [klass, name] = [given?.get('class'), given?.get('name')];
    return klass instanceof ClassValue ? klass.name : typeof name === 'string' ? name : undefined;
  }

  override member(name: string): Found {
    if (name === 'class') return { value: new SchemaClass(this) };
    return name === 'name' ? { value: this.name } : undefined;
  }
}

/** `schema.class`, which a class of the user's extends. */
class SchemaClass extends Foreign {
  constructor(readonly schema: SchemaValue) {
    super();
  }
}

/** The schema that a value is, or that it is the class of. */
export function schemaOf(evaluator: Evaluator, value: Value): SchemaValue | undefined {
  const base = value instanceof ClassValue ? rootBaseOf(evaluator, value) : value;
  return base instanceof SchemaClass ? base.schema : base instanceof SchemaValue ? base : undefined;
}

const PROPERTIES = new LibraryValue(['p']);

const DEFINE_ENTITY = new NativeFunction(([options], { node }) => new SchemaValue(options, node), {
  properties: PROPERTIES,
});

const ENTITY_SCHEMA: Foreign = new (class extends Foreign {
  override construct([options]: Value[], { node }: CallSite): Value {
    return new SchemaValue(options, node);
  }
})();

/** The exports that mean the same wherever they are read. */
export function declarationExport(api: () => Internal, name: string): Found {
  if (name === 'defineEntity') return { value: DEFINE_ENTITY };
  if (name === 'EntitySchema') return { value: ENTITY_SCHEMA };
  const value = LibraryValue.named(name);
  return constantExport(api, name) ?? (value && { value });
}
