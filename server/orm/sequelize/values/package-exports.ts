import { names } from '../../../adapter/queries/vocabulary';
import type { Host } from '../../../evaluator/evaluator';
import { Prototype } from '../../../evaluator/syntax/decorators';
import { ModuleValue } from '../../../evaluator/syntax/modules';
import { ANY, type PackageType, type Type } from '../../../evaluator/types/type';
import { Injection } from '../../../evaluator/values/embodiment';
import {
  ClassValue,
  Foreign,
  Instance,
  Namespace,
  NativeFunction,
  ownMember,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Connection } from '../models/models';
import { SEQUELIZE_PROFILE } from '../profile';
import { DATA_TYPES, OPERATORS, sqlFunction } from './terms';

/*
 * The packages as the code sees them. These values belong to no evaluation: what a call means is
 * asked of the one that makes it, which either reads the models or follows a query.
 */

export interface SequelizeHost extends Host {
  /** What `Model` gives a class. */
  staticMember(klass: ClassValue, name: string, site: CallSite): Found;
  /** What it gives an instance that is made with `args`. */
  newRow?(row: Instance, args: readonly Value[], site: CallSite): Foreign | undefined;
  /** `new Sequelize(…)`. */
  connect(args: readonly Value[], site: CallSite): Connection;
  /** A member of what that gives. Without `connection`, it is not told which one that is. */
  connectionMember(connection: Connection | undefined, name: string, site: CallSite): Found;
  /** `key` is missing on a class, and `args` where the decorator is written without any. */
  decorate?(name: string, args: readonly Value[] | undefined, key: Value, site: CallSite): void;
}

function hostOf({ evaluator }: CallSite): SequelizeHost {
  return evaluator.host as SequelizeHost;
}

class ModelBase extends Foreign {
  override readonly makesRows = true;

  override inheritStatic(child: ClassValue, name: string, site: CallSite): Found {
    return hostOf(site).staticMember(child, name, site);
  }

  override inherit(
    child: Instance,
    _types: Type[],
    args: Value[],
    site: CallSite,
  ): Foreign | undefined {
    return hostOf(site).newRow?.(child, args, site);
  }
}

export const MODEL = new ModelBase();

export class ConnectionValue extends Foreign {
  constructor(readonly connection?: Connection) {
    super();
  }

  override member(name: string, site: CallSite): Found {
    if (name === 'Sequelize' || name === 'constructor') return { value: SEQUELIZE };
    return sqlFunction(name) ?? hostOf(site).connectionMember(this.connection, name, site);
  }
}

/** Each member is its own name, in the library's spelling. */
const constants = (spell: (name: string) => string): Namespace =>
  new Namespace((name) => (/^[A-Z_]+$/.test(name) ? { value: spell(name) } : undefined));

const WORDS = constants((name) => name.replaceAll('_', ' '));

/** The class, and also each transaction: which one a query runs in does not change its SQL. */
export const TRANSACTION = new Namespace((name) =>
  /^(?:LOCK|ISOLATION_LEVELS|TYPES)$/.test(name) ? { value: WORDS } : undefined,
);

class SequelizeClass extends Foreign {
  override member(name: string, site: CallSite): Found {
    const members = {
      default: this,
      Sequelize: this,
      Model: MODEL,
      DataTypes: DATA_TYPES,
      DataType: DATA_TYPES,
      Op: OPERATORS,
      QueryTypes: constants((type) => type),
      Transaction: TRANSACTION,
      LOCK: WORDS,
    };
    return ownMember(members, name) ?? sqlFunction(name) ?? DATA_TYPES.member(name, site);
  }

  override construct(args: Value[], site: CallSite): Value {
    return new ConnectionValue(hostOf(site).connect(args, site));
  }

  override inherit(_child: Instance, _types: Type[], args: Value[], site: CallSite): Foreign {
    return this.construct(args, site) as Foreign;
  }
}

export const SEQUELIZE = new SequelizeClass();

/** Those that matter. Validators do not, and are passed over as any package's decorators are. */
const DECORATOR = names(
  'Table|Column|PrimaryKey|AutoIncrement|AllowNull|Default|Unique|(?:Cre|Upd)atedAt|DeletedAt|ForeignKey|Index',
  'BelongsTo(?:Many)?|Has(?:One|Many)|DefaultScope|Scopes|(?:Before|After)[A-Z]\\w+',
);

export function sequelizeExport(packageName: string, name: string, site: CallSite): Found {
  if (!SEQUELIZE_PROFILE.packages.test(packageName)) return undefined;
  if (packageName.startsWith('@nestjs/')) return nestExport(name);
  if (DECORATOR.test(name)) return { value: decorator(name) };
  if (name === 'createIndexDecorator')
    return {
      value: new NativeFunction(([options]) => {
        // The fields that it is put on are one index, which this list identifies.
        const index = [options];
        return decorator(name, index);
      }),
    };
  if (/^addAttribute(?:Options)?$/.test(name))
    return {
      value: new NativeFunction(
        ([, key, options], at) => hostOf(at).decorate?.(name, [options], key, at) as undefined,
      ),
    };
  return SEQUELIZE.member(name, site);
}

function decorator(name: string, ...first: Value[]): Value {
  const apply = (args: readonly Value[] | undefined, [, key]: Value[], site: CallSite): undefined =>
    void hostOf(site).decorate?.(
      name,
      first.length ? [...first, ...(args ?? [])] : args,
      key,
      site,
    );
  return new NativeFunction((args, site) =>
    args[0] instanceof Prototype || args[0] instanceof ClassValue
      ? apply(undefined, args, site)
      : new NativeFunction((target, at) => apply(args, target, at)),
  );
}

function nestExport(name: string): Found {
  if (/^(?:InjectModel|getModelToken)$/.test(name))
    return {
      value: new NativeFunction(
        ([model]) => new Injection(model, { word: 'getModelToken', parts: [model] }),
      ),
    };
  if (/^(?:InjectConnection|getConnectionToken)$/.test(name))
    return { value: new NativeFunction(() => new Injection(new ConnectionValue())) };
  if (name !== 'SequelizeModule') return undefined;
  const forRoot = new NativeFunction((args, site) => SEQUELIZE.construct(args, site));
  return {
    value: new Namespace((method) =>
      method.startsWith('forRoot') ? { value: forRoot } : undefined,
    ),
  };
}

/** The options that leave the SQL alone, by the types that have nothing else. */
const HARMLESS_OPTIONS: Readonly<Record<string, readonly string[]>> = {
  Transactionable: ['transaction'],
  Logging: ['logging', 'benchmark'],
};

/** Sees through the types that stand for a model's class. */
export function sequelizeType({
  package: from,
  name,
  typeArguments: [first = ANY],
}: PackageType): Type | undefined {
  if (!SEQUELIZE_PROFILE.packages.test(from)) return undefined;
  if (/^(?:Model(?:Static|Ctor|Type)|Repository)$/.test(name))
    return { kind: 'constructor', of: first };
  if (/^(?:NonAttribute|CreationOptional|ForeignKey)$/.test(name)) return first;
  return Object.hasOwn(HARMLESS_OPTIONS, name)
    ? { kind: 'record', of: ANY, keys: HARMLESS_OPTIONS[name] }
    : undefined;
}

/** `require()` gives a module, where the code means what that has put in `module.exports`. */
export function exported(value: Value, site: CallSite): Value {
  return value instanceof ModuleValue ? value.member('default', site)?.value : value;
}
