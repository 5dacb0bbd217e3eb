import {
  ancestryOf,
  ENTITY_SCHEMA,
  Reference,
  type Argument,
  type Decoration,
} from '../../../adapter/classes/mapping';
import type { Notation } from '../../../adapter/classes/notation';
import { Foreign, type Value } from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { CORE, mikroOrmType } from '../packages';
import { MappingArguments, SCHEMA_REFERENCE } from './arguments';
import { declarationExport } from './declarations';
import { CLASS_DECORATORS, entityOptionsOf, HOOK, isRelation, SCALAR } from './decorations';
import { Made, partsOfArgument } from './made';
import { designTypeFor, memberFactsOf } from './member-facts';

const OTHER_DECORATOR =
  /^(?:Entity|Embeddable|Embedded|(?:One|Many)To(?:One|Many)|Index|Unique|Check|Filter)$/;

/** `BaseEntity` and `Collection`, which add nothing to a mapping. */
const INERT: Foreign = new (class extends Foreign {
  override construct(): Value {
    return this;
  }
})();

/** How MikroORM's entities are written. `api` gives a real copy, for its enums. */
export function notationFor(api: () => Internal): Notation {
  return {
    package: CORE,
    decorators: new RegExp([OTHER_DECORATOR, SCALAR, HOOK].map(({ source }) => source).join('|')),
    tableDecorators: CLASS_DECORATORS,
    schemaFunction: 'defineEntity',

    isLibraryFile: () => false,
    packageExport(packageName, name) {
      if (packageName !== CORE) return undefined;
      return /^(?:BaseEntity|Collection)$/.test(name)
        ? { value: INERT }
        : declarationExport(api, name);
    },
    packageType: mikroOrmType,

    readArguments: (call, context) => new MappingArguments(context).of(call),
    designTypeFor,
    factsFor: memberFactsOf,

    tableNameOf(entity) {
      const { tableName, collection } = entityOptionsOf(entity);
      const name = tableName ?? collection;
      return typeof name === 'string' ? name : undefined;
    },
    tableOwnerOf: (entity) =>
      ancestryOf(entity).findLast((ancestor) => {
        const { discriminatorColumn, discriminator, inheritance } = entityOptionsOf(ancestor);
        return discriminatorColumn ?? discriminator ?? inheritance;
      }),
    classOf(entity) {
      const { target } = entityOptionsOf(entity);
      return target instanceof Reference ? target : undefined;
    },
    embeddedBy: (decoration) =>
      decoration.decorator === 'Embedded'
        ? targetsOf(decoration).find((target) => target instanceof Reference)
        : undefined,
    targetsOf,
  };
}

function targetsOf({ decorator, args, facts }: Decoration): Argument[] {
  if (!isRelation(decorator) && decorator !== ENTITY_SCHEMA) return [];
  const written = [...partsOfArgument(args)].flatMap(([part, key]) => {
    if (part instanceof Made) return part.description === SCHEMA_REFERENCE ? [part.result] : [];
    const isName =
      typeof part === 'string' &&
      (part === args[0] || /^(?:entity|pivotEntity|extends)$/.test(key));
    return isName || part instanceof Reference ? [part] : [];
  });
  return written.length || !facts?.target ? written : [facts.target];
}
