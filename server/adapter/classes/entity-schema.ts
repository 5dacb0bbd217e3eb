import type { ts } from 'ts-morph';
import { Foreign, type CallSite, type Found, type Value } from '../../evaluator/values/values';

/** What `new EntitySchema(options)` gives. */
export class EntitySchemaValue extends Foreign {
  constructor(
    readonly options: Value,
    readonly node: ts.Node,
  ) {
    super();
  }

  override member(name: string): Found {
    return name === 'options' ? { value: this.options } : undefined;
  }
}

export const ENTITY_SCHEMA_CLASS: Foreign = new (class extends Foreign {
  override construct([options]: Value[], { node }: CallSite): Value {
    return new EntitySchemaValue(options, node);
  }
})();
