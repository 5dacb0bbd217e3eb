/* Zod's schemas, as far as they tell the type of what they let through. */
import { mayThrow } from '../../evaluator/effects/interruptions';
import { callWithUnknowns } from '../../evaluator/syntax/calls';
import { narrowed } from '../../evaluator/types/global-types';
import {
  ANY,
  BOOLEAN,
  DATE,
  given,
  literalsOf,
  NULL,
  NUMBER,
  recordOf,
  STRING,
  unionOf,
  withOptional,
  type PackageType,
  type Type,
} from '../../evaluator/types/type';
import { typeOfValue } from '../../evaluator/types/type-members';
import { Unknown } from '../../evaluator/values/unknown';
import {
  Closure,
  Foreign,
  isPrimitive,
  Namespace,
  NativeFunction,
  ObjectValue,
  own,
  type CallSite,
  type Found,
  type Value,
} from '../../evaluator/values/values';
import { isCalled } from '../../workspace/syntax';

/** What a schema that is not modelled gives. It may be anything, or nothing. */
const OPEN = withOptional(ANY, true);

const ONLY_CHECKS =
  /^(?:min|max|length|[gl]te?|int|(?:non)?(?:positive|negative)|finite|multipleOf|nonempty|email|url|uuid|cuid2?|regex|datetime|(?:starts|ends)With|includes|trim|to(?:Lower|Upper)Case|(?:r|superR)efine|check|describe|meta|openapi|brand|readonly|strict|strip)$/;

export class Validator extends Foreign {
  constructor(readonly type: Type) {
    super();
  }

  override member(name: string, { node }: CallSite): Found {
    if (isCalled(node))
      return { value: new NativeFunction((args, site) => this.invoke(name, args, site)) };
    const [fields, labels] = [fieldsOf(this.type), literalsOf(this.type)];
    if (name === 'shape' && fields)
      return { value: ObjectValue.of(fields.map(([key, type]) => [key, new Validator(type)])) };
    if (name === 'enum' && labels)
      return { value: ObjectValue.of(labels.map((label) => [String(label), label])) };
    return name === 'options' && labels ? { value: labels } : undefined;
  }

  override asType(): Type {
    return { kind: 'package', package: 'zod', name: 'ZodType', typeArguments: [this.type] };
  }

  private invoke(name: string, [first]: Value[], { evaluator, node }: CallSite): Value {
    const { type } = this;
    if (/^parse(?:Async)?$/.test(name)) {
      mayThrow(evaluator, node);
      return evaluator.unknown(node, type);
    }
    if (/^safeParse(?:Async)?$/.test(name))
      return evaluator.unknown(node, { ...recordOf([['data', type]]), keys: undefined });
    return ONLY_CHECKS.test(name) ? this : new Validator(own(CHANGES, name)?.(type, first) ?? OPEN);
  }
}

const CHANGES: Readonly<Record<string, (type: Type, argument: Value) => Type | undefined>> = {
  optional: (type) => withOptional(type, true),
  nullable: (type) => unionOf([type, NULL]),
  nullish: (type) => withOptional(unionOf([type, NULL]), true),
  default: (type) => withOptional(type, false),
  array: (of) => ({ kind: 'list', of }),
  or: (type, other) => unionOf([type, typeOf(other)]),
  partial: (type, mask) => withMask(type, mask, true),
  required: (type, mask) => withMask(type, mask, false),
  pick: (type, mask) => keeping(type, mask, true),
  omit: (type, mask) => keeping(type, mask, false),
  extend: (type, shape) => joined(type, objectType(shape)),
  merge: (type, other) => joined(type, typeOf(other)),
  and: (type, other) => joined(type, typeOf(other)),
};

const MAKERS: Readonly<Record<string, (argument: Value) => Type>> = {
  string: () => STRING,
  email: () => STRING,
  url: () => STRING,
  uuid: () => STRING,
  number: () => NUMBER,
  int: () => NUMBER,
  boolean: () => BOOLEAN,
  date: () => DATE,
  null: () => NULL,
  literal: (value) => (isPrimitive(value) ? typeOfValue(value) : ANY),
  enum: literalsIn,
  array: (element) => ({ kind: 'list', of: typeOf(element) }),
  record: () => ({ kind: 'record', of: ANY }),
  union: (members) => (Array.isArray(members) ? unionOf(members.map(typeOf)) : OPEN),
  optional: (inner) => withOptional(typeOf(inner), true),
  object: objectType,
  strictObject: objectType,
};

export function zodExport(packageName: string, name: string): Found {
  if (packageName !== 'zod' || /^[A-Z]/.test(name)) return undefined;
  if (/^(?:z|default|coerce|iso)$/.test(name))
    return { value: new Namespace((member) => zodExport(packageName, member)) };
  return {
    value: new NativeFunction(([first]) => new Validator(own(MAKERS, name)?.(first) ?? OPEN)),
  };
}

/** Sees through `z.infer<typeof schema>`. */
export function zodType({ package: from, name, typeArguments }: PackageType): Type | undefined {
  const [schema] = typeArguments;
  if (from !== 'zod' || !/^(?:infer|output|TypeOf)$/.test(name)) return undefined;
  return (schema?.kind === 'package' && schema.package === from && schema.typeArguments[0]) || ANY;
}

/** What `procedure.input(schema)` gives in tRPC and its kin. Its handler's `input` has the schema's type. */
export class Procedure extends Foreign {
  constructor(private readonly input: Type) {
    super();
  }

  override member(name: string): Found {
    return { value: new NativeFunction((args, site) => this.invoke(name, args, site)) };
  }

  private invoke(name: string, [first]: Value[], { evaluator, node }: CallSite): Value {
    if (name === 'input') return new Procedure(joined(this.input, typeOf(first)) ?? ANY);
    if (first instanceof Closure && evaluator.route.leadsThrough(first.node)) {
      const type = { ...recordOf([['input', this.input]]), keys: undefined };
      const { name: parameter } = first.node.parameters[0] ?? first.node;
      const options = new Unknown(
        parameter?.getText().match(/^\w+$/)?.[0] ?? '',
        parameter,
        given(type),
      );
      callWithUnknowns(first, { evaluator, node }, [options]);
    }
    return /^(?:query|mutation|subscription|handler)$/.test(name) ? evaluator.unknown(node) : this;
  }
}

function typeOf(schema: Value): Type {
  return schema instanceof Validator ? schema.type : OPEN;
}

function fieldsOf(type: Type): [string, Type][] | undefined {
  return type.kind === 'record' && type.keys && type.fields ? [...type.fields] : undefined;
}

function objectType(shape: Value): Type {
  return shape instanceof ObjectValue && !shape.spreads.length
    ? recordOf([...shape.members].map(([key, schema]) => [key, typeOf(schema)]))
    : ANY;
}

function literalsIn(values: Value): Type {
  const isKnown = Array.isArray(values) && values.every((value) => typeof value === 'string');
  return isKnown ? unionOf(values.map((value) => typeOfValue(value))) : ANY;
}

function joined(left: Type, right: Type): Type | undefined {
  const [first, second] = [left, right].map(fieldsOf);
  return first && second && recordOf([...first, ...second]);
}

function keeping(type: Type, mask: Value, isListed: boolean): Type | undefined {
  if (!fieldsOf(type) || !(mask instanceof ObjectValue) || mask.spreads.length) return undefined;
  return narrowed(type, { keeps: (key) => Boolean(mask.members.get(key)) === isListed });
}

function withMask(type: Type, mask: Value, isOptional: boolean): Type | undefined {
  const changed = mask === undefined ? type : keeping(type, mask, true);
  return changed && joined(type, narrowed(changed, { partial: isOptional }));
}
