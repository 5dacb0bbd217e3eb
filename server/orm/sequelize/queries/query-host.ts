import { ts } from 'ts-morph';
import type { Lowering } from '../../../adapter/queries/lowering';
import { asNumber } from '../../../adapter/queries/written-values';
import { problemAt } from '../../../adapter/source-places';
import { toPlain } from '../../../evaluator/builtins/objects';
import { alter } from '../../../evaluator/effects/doubt';
import { instantiate } from '../../../evaluator/syntax/classes';
import { Prototype } from '../../../evaluator/syntax/decorators';
import { awaited } from '../../../evaluator/syntax/expressions';
import { ANY, given, isAlways, STRING, type PackageType } from '../../../evaluator/types/type';
import { instanceTypeOf } from '../../../evaluator/types/type-members';
import { hasHoles } from '../../../evaluator/values/text';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  ClassValue,
  Closure,
  Getter,
  Instance,
  isCallable,
  Namespace,
  NativeFunction,
  ObjectValue,
  ownMember,
  type CallSite,
  type Foreign,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { excerpt } from '../../../workspace/syntax';
import type { Internal } from '../library';
import { associationsOf } from '../models/describe-models';
import type { Connection, Model } from '../models/models';
import { libraryValueNamedBy } from '../values/by-name';
import { scopedClass, useOfClass } from '../values/model-classes';
import {
  ConnectionValue,
  sequelizeExport,
  TRANSACTION,
  type SequelizeHost,
} from '../values/package-exports';
import { Opaque, Term } from '../values/terms';
import { ASSOCIATING, MODEL_QUERIES, OF_MODELS_ALONE, ROW_QUERIES, SCOPING } from '../vocabulary';
import { queryModel } from './model-queries';
import { QueryInterface, rawQuery } from './query-interface';
import { buildRow, callRow, liveRow, noteAssigned } from './row-members';
import { SequelizeSession } from './session';

const method = (call: NativeFunction['call']): Found => ({ value: new NativeFunction(call) });

/** Lets the user's code run against the models. What would define one only finds the one that was read. */
export class QueryHost extends SequelizeSession implements SequelizeHost {
  override packageExport(packageName: string, name: string, site: CallSite): Found {
    return sequelizeExport(packageName, name, site) ?? super.packageExport(packageName, name, site);
  }

  embody({ package: from, name }: PackageType): Value {
    if (!from.startsWith('sequelize')) return undefined;
    if (name === 'QueryInterface') return this.queryInterface(this.models.main);
    return name === 'Sequelize'
      ? new ConnectionValue()
      : name === 'Transaction'
        ? TRANSACTION
        : undefined;
  }

  onMember(receiver: Unknown | Instance, name: string, site: CallSite): void {
    if (receiver instanceof Instance) return this.fillIn(receiver, name, site);
    if (receiver.embodiment) return;
    const { node } = site;
    const model =
      name === 'sequelize' || name === 'constructor' ? this.rows.modelOf(receiver) : undefined;
    if (model)
      receiver.members.set(
        name,
        name === 'sequelize' ? new ConnectionValue(model.connection) : this.classOf(model),
      );
    const use = this.useOf(receiver, node, name);
    const value = use ? this.classOf(use.model) : libraryValueNamedBy(receiver, name);
    if (value) receiver.embodiment ??= { value };
  }

  onAssign(receiver: Value, name: string, value: Value, { node }: CallSite): void {
    if (
      (receiver instanceof Unknown || receiver instanceof Instance) &&
      this.rows.modelOf(receiver)
    )
      return noteAssigned(this, receiver, name, value);
    // The models that an index file loads from its folder, which is read only once, at start-up.
    if (receiver instanceof ObjectValue && hasHoles(name) && this.evaluator.changes.isSettingUp)
      alter(
        this.evaluator,
        { target: receiver, key: name },
        { node, reason: 'members are set whose names are not known' },
      );
    // A method that is put on a model, or on its prototype, is called on that.
    if (value instanceof Closure && receiver instanceof ClassValue) value.likelyThis ??= receiver;
    if (value instanceof Closure && receiver instanceof Prototype)
      value.likelyThis ??= new Unknown('this', node, given(instanceTypeOf(receiver.klass)));
  }

  callUnknown(receiver: Unknown, name: string, args: Value[], site: CallSite): Found {
    const model = this.rows.modelOf(receiver);
    if (model)
      return callRow({ session: this, row: receiver, model, method: name, given: args, site });
    const isModel =
      (OF_MODELS_ALONE.test(name) && name.startsWith('find')) ||
      (MODEL_QUERIES.test(name) && receiver.type.kind === 'constructor');
    if (isModel && !receiver.package) this.blockUnknownModel(receiver, site);
    else if (
      (MODEL_QUERIES.test(name) || ROW_QUERIES.test(name)) &&
      isAlways(receiver.type, 'any') &&
      !receiver.package
    )
      this.untyped.add(site.node);
    return undefined;
  }

  callUnknownFunction(callee: Unknown, args: Value[], site: CallSite): Found {
    const use = ts.isNewExpression(site.node) ? this.useOf(callee, site.node) : undefined;
    return use && { value: instantiate(this.classOf(use.model), args, site) };
  }

  liveRow(real: Internal, lowering: Lowering): Instance | undefined {
    return liveRow(this, real, lowering);
  }

  newRow(row: Instance, args: readonly Value[], site: CallSite): Foreign | undefined {
    const model = this.rows.modelOf(row);
    return model && buildRow(this, row, model, args, site);
  }

  connect(_args: readonly Value[], { evaluator, node }: CallSite): Connection {
    // The environment that chose its options is no input of the queries.
    const { picks } = evaluator.assumptions;
    const others = picks.filter(
      ({ unknown }) =>
        !unknown.isEnvironmentVariable || unknown.node?.getSourceFile() !== node.getSourceFile(),
    );
    picks.splice(0, picks.length, ...others);
    return (
      this.models.connections.find((connection) => connection.node === node) ?? this.models.main
    );
  }

  connectionMember(known: Connection | undefined, name: string): Found {
    const connection = known ?? this.models.main;
    const named = ([model]: Value[], { evaluator, node }: CallSite): Value => {
      if (typeof model !== 'string') return model;
      const found = this.models.all.find(({ real }) => real.name === model);
      return found ? this.classOf(found) : evaluator.unknown(node);
    };
    switch (name) {
      case 'query':
        return method((args, site) => rawQuery(this, connection, args, site));
      case 'transaction':
        return method((args, { evaluator, node }) => {
          const work = args.find(isCallable);
          return work
            ? awaited(evaluator, evaluator.call(work, [TRANSACTION], node), node)
            : TRANSACTION;
        });
      case 'define':
      case 'model':
      case 'getRepository':
        return method(named);
      case 'models':
        return { value: new Namespace((model, site) => ({ value: named([model], site) })) };
      case 'escape':
        return method(([value], site) => this.escape(connection, value, site));
      case 'random':
        return method(() => new Term('fn', ['RANDOM']));
      case 'getDialect':
        return method(() => 'postgres');
      case 'options':
        return { value: new Namespace((option) => ownMember({ dialect: 'postgres' }, option)) };
      case 'getQueryInterface':
        return method(() => this.queryInterface(connection));
      case 'queryInterface':
        return { value: this.queryInterface(connection) };
      default:
        return undefined;
    }
  }

  staticMember(klass: ClassValue, name: string, { evaluator, node }: CallSite): Found {
    const use = useOfClass(this.models.all, klass, evaluator);
    if (name === 'init') return method(() => klass);
    if (!use) {
      if (name === 'sequelize') return { value: new ConnectionValue() };
      return MODEL_QUERIES.test(name) || SCOPING.test(name)
        ? method((_, site) =>
            SCOPING.test(name)
              ? klass
              : (this.blockUnknownModel(klass, site), site.evaluator.unknown(site.node)),
          )
        : undefined;
    }
    const { model } = use;
    if (model.klass.statics.has(name)) return { value: this.adopt(model.klass.statics.get(name)) };
    if (MODEL_QUERIES.test(name))
      return method((args, site) => queryModel(this, use, name, args, site));
    if (SCOPING.test(name)) return method((args) => scopedClass(klass, use, name, args));
    if (name === 'build')
      return method((args, site) =>
        Array.isArray(args[0]) ? evaluator.unknown(site.node) : instantiate(klass, args, site),
      );
    if (ASSOCIATING.test(name)) return method((_, site) => this.associationAt(model, site));
    if (name === 'getAttributes') return method(() => attributesOf(model, node, this));
    if (name === 'getTableName' && typeof model.real.getTableName() === 'string')
      return method(() => model.real.getTableName());
    if (/^(?:raw|table)Attributes$/.test(name)) return { value: attributesOf(model, node, this) };
    if (name === 'associations')
      return {
        value: ObjectValue.of(
          associationsOf(model.real).map((each) => [each.as, new Opaque(each)]),
        ),
      };
    if (name === 'sequelize') return { value: new ConnectionValue(model.connection) };
    if (name === 'primaryKeyAttributes') return { value: [...model.real.primaryKeyAttributes] };
    return /^(?:name|tableName|primaryKey(?:Attribute|Field))$/.test(name)
      ? { value: model.real[name] }
      : undefined;
  }

  protected queryInterface(connection: Connection): QueryInterface {
    return new QueryInterface(this, connection);
  }

  /** An object that starts without its connection, or without its models, has them by the time of a query. */
  private fillIn({ members }: Instance, name: string, site: CallSite): void {
    if (!/^(?:sequelize|models)$/.test(name) || !members.has(name)) return;
    const member = members.get(name);
    const value = member instanceof Getter ? member.read() : member;
    const isEmpty =
      value instanceof ObjectValue ? !value.members.size && !value.spreads.length : !value;
    if (isEmpty)
      members.set(
        name,
        name === 'models' ? new Unknown('this.models', site.node) : new ConnectionValue(),
      );
  }

  /** A caller or a subclass may tell which model it is. */
  private blockUnknownModel(receiver: Unknown | ClassValue, { node }: CallSite): void {
    const name = receiver.name || excerpt(node);
    this.blocked.set(node, problemAt(node, `It is not known which model \`${name}\` is.`));
  }

  private associationAt(model: Model, { evaluator, node }: CallSite): Value {
    const made =
      this.models.associations.get(node)?.filter(({ source }) => source === model.real) ?? [];
    return made.length === 1 ? new Opaque(made[0]) : evaluator.unknown(node);
  }

  /** What is not known becomes a parameter. It goes as a number, since a marker in text counts as pasted. */
  private escape({ real }: Connection, value: Value, { evaluator, node }: CallSite): Value {
    if (value instanceof Unknown)
      return isAlways(value.type, 'list')
        ? evaluator.unknown(node)
        : String(asNumber(evaluator.holes.mark(value)));
    const plain = toPlain(value, { evaluator, node });
    if (hasHoles(value))
      return String(asNumber(evaluator.holes.mark(evaluator.unknown(node, STRING))));
    return plain && !(value instanceof ObjectValue)
      ? real.escape(plain.value)
      : evaluator.unknown(node);
  }
}

function attributesOf({ real }: Model, node: ts.Node, { evaluator }: SequelizeSession): Value {
  return ObjectValue.of(
    Object.entries<Internal>(real.rawAttributes).map(([name, { field }]) => {
      const attribute = ObjectValue.of([
        ['field', field],
        ['fieldName', name],
      ]);
      attribute.spreads.push(evaluator.unknown(node, ANY));
      return [name, attribute];
    }),
  );
}
