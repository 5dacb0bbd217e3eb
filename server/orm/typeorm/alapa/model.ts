import {
  ClassValue,
  Foreign,
  Namespace,
  NativeFunction,
  ownMember,
  type CallSite,
  type Value,
} from '../../../evaluator/values/values';

/** Alapa's `Model` while classes are read: a base class, and the decorators `@Model` and `@Model()`. */
export class AlapaModel extends Foreign {
  /** `entity` is TypeORM's `Entity`. */
  constructor(private readonly entity: Value) {
    super();
  }

  override call(args: Value[], { evaluator, node }: CallSite): Value {
    const isBare = args[0] instanceof ClassValue;
    const decorator = evaluator.call(this.entity, isBare ? [] : args, node);
    return isBare ? evaluator.call(decorator, args, node) : decorator;
  }

  override inherit(): Foreign {
    const none = new NativeFunction(() => []);
    const members = {
      includeFields: [],
      excludeFields: [],
      setIncludeFields: none,
      setExcludeFields: none,
    };
    return new Namespace((name) => ownMember(members, name));
  }
}
