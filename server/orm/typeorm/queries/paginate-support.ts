import { describeUnknown } from '../../../adapter/source-places';
import { hasHoles } from '../../../evaluator/values/text';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  NativeFunction,
  ObjectValue,
  own,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../internal';
import { Builder } from './builder';
import { BuilderArguments } from './builder-arguments';
import type { TypeormSession } from './typeorm-session';

const PACKAGE = 'nestjs-paginate';
/** The newest whose SQL the preset was compared with. */
const LATEST_MAJOR = 15;

/** What the presets of paginating packages import. */
export function paginateBuiltIn(session: TypeormSession, name: string): Found {
  const builtIn = own(BUILT_INS, name);
  return builtIn && { value: new NativeFunction((args, site) => builtIn(session, args, site)) };
}

type BuiltIn = (session: TypeormSession, args: Value[], site: CallSite) => Value;

const BUILT_INS: Readonly<Record<string, BuiltIn>> = {
  isKnown: (_, [value], site) => !unknownIn(value, site, 0),

  /** A condition whose switch, if it needs one, starts as given. */
  isOn: (_, [value, outcome], { evaluator, node }) =>
    evaluator.assumptions.isTruthy(value, node, { outcome: outcome === true, because: 'guard' }),

  major({ workspace: { packages }, options }) {
    const file = options.goals.at(-1)?.getSourceFile().fileName ?? '';
    const version =
      packages.installed(PACKAGE, file)?.version ?? packages.declaredRange(PACKAGE, file);
    return Number(/\d+/.exec(version ?? '')?.[0] ?? LATEST_MAJOR);
  },

  uses: ({ workspace }, [name]) =>
    workspace.filesMatching(new RegExp(`${String(name)}\\(`)).length > 0,

  leaveOut: (_, [builder, what, value], site) => leaveOut(builder, String(what), value, site),

  /** A part of the client's request. One that is not known is a switch that is off. */
  asked(_, [builder, value], site) {
    const { assumptions } = site.evaluator;
    const guard = { outcome: false, because: 'guard' } as const;
    if (value instanceof Unknown && !assumptions.isTruthy(value, site.node, guard))
      return undefined;
    const isOpen = value instanceof ObjectValue ? value.spreads.length : unknownIn(value, site);
    return isOpen ? leaveOut(builder, 'The request', value, site) : value;
  },

  columnOf: (_, [builder, path], site) =>
    (builder instanceof Builder && typeof path === 'string' && columnOf(builder, path)) ||
    leaveOut(builder, `The column ${site.evaluator.holes.stringify(path)}`, path, site),

  holdsNumbers: (_, [builder, path]) =>
    builder instanceof Builder &&
    builder.metadata?.findColumnWithPropertyPath(path)?.type === Number,

  /** The package has TypeORM write each comparison, and joins the texts itself. */
  whereText(session, [builder, where], site) {
    if (!(builder instanceof Builder)) return site.evaluator.unknown(site.node);
    const { real } = builder;
    const lowering = session.touch(builder.trace, 'andWhere', [], site);
    const { find } = new BuilderArguments(session, builder, lowering, builder.metadata);
    const comparisons = (conditions: Internal, prefix: string): string[] =>
      Object.entries(conditions).flatMap(([key, value]: [string, Internal]) => {
        const path = prefix + key;
        if (value?.constructor === Object) return comparisons(value, `${path}.`);
        const isComparable =
          value instanceof session.typeorm.index.FindOperator ||
          (typeof value !== 'object' && value !== undefined);
        const column = isComparable && joinTo(builder, path) && columnOf(builder, path);
        if (!column) return leaveOut(builder, `The condition on ${path}`, undefined, site) ?? [];
        return real.createWhereConditionExpression(real.getWherePredicateCondition(column, value));
      });
    return builder.attempt('andWhere', site, () =>
      [find.where(where)]
        .flat()
        .map((conditions) => comparisons(conditions, '').join(' AND '))
        .join(' OR '),
    );
  },
};

function leaveOut(builder: Value, what: string, value: Value, site: CallSite): undefined {
  if (!(builder instanceof Builder)) return;
  const unknown = unknownIn(value, site);
  const message = unknown
    ? `${what} of paginate() comes from ${describeUnknown(unknown)}.`
    : `${what} is left out: what ${PACKAGE} does with it is not modelled.`;
  builder.trace.gaps.push({
    node: unknown?.node ?? site.evaluator.route.goals.at(-1),
    unknown,
    message,
  });
}

function unknownIn(value: Value, site: CallSite, depth = 3): Unknown | undefined {
  if (value instanceof Unknown) return value;
  if (hasHoles(value)) return site.evaluator.holes.in(value)[0]?.unknown;
  if (value instanceof ObjectValue && value.spreads.length) return value.spreads[0];
  if (!depth) return undefined;
  const items = value instanceof ObjectValue ? [...value.members.values()] : value;
  return (Array.isArray(items) ? items : [])
    .map((item) => unknownIn(item, site, depth - 1))
    .find(Boolean);
}

/** A plain column, one of an embedded entity, or one behind relations. Any other is not modelled. */
function columnOf({ real, metadata }: Builder, path: string): string | undefined {
  const names = path.split('.');
  let [alias, holder] = [real.alias as string, metadata];
  while (names.length > 1 && holder?.findRelationWithPropertyPath(names[0])) {
    holder = holder.findRelationWithPropertyPath(names[0]).inverseEntityMetadata;
    alias += `_${names.shift()}_rel`;
  }
  const column = holder?.findColumnWithPropertyPathStrict(names.join('.'));
  const isPlain =
    column && !column.isVirtualProperty && (holder === metadata || names.length === 1);
  return isPlain ? `${alias}.${names.join('.')}` : undefined;
}

/** Joins the relations on a path that are not joined yet. False where a step is no relation. */
function joinTo({ real, metadata }: Builder, path: string): boolean {
  let [parent, holder] = [real.alias as string, metadata];
  for (const name of path.split('.').slice(0, -1)) {
    holder = holder?.findRelationWithPropertyPath(name)?.inverseEntityMetadata;
    if (!holder) return false;
    const alias = `${parent}_${name}_rel`;
    if (!real.expressionMap.joinAttributes.some((join: Internal) => join.alias.name === alias))
      real.leftJoin(`${parent}.${name}`, alias);
    parent = alias;
  }
  return true;
}
