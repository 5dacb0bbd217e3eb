import { ENTITY_SCHEMA_CLASS } from '../../../adapter/classes/entity-schema';
import {
  ancestryOf,
  ENTITY_SCHEMA,
  isOptions,
  optionsOf,
  Reference,
  type Argument,
  type Mapping,
} from '../../../adapter/classes/mapping';
import type { Notation } from '../../../adapter/classes/notation';
import { Foreign, ownMember } from '../../../evaluator/values/values';
import { AlapaModel } from '../alapa/model';
import { ALAPA_BUILT_INS } from '../alapa/preset';
import { TYPEORM, vendoredCopyHolding } from '../copies';
import { typeormType } from '../package-types';
import { DecoratorArguments } from './arguments';
import {
  givenTableName,
  pointsAtEntity,
  TABLE_DECORATORS,
  tableDecorationOf,
  targetOf,
} from './decorations';
import { designTypeFor } from './design-type';
import { LISTENER_DECORATOR } from './user-code';

const DECORATOR =
  /^(?:(?:Child|View)?Entity|\w*Column|(?:One|Many)To(?:One|Many)|JoinTable|Relation(?:Id|Count)|TableInheritance|Tree(?:Parent|Children)?|Index|Unique|Check|Exclusion|Generated|ForeignKey)$/;

const BASE_ENTITY: Foreign = new (class extends Foreign {})();

/** How TypeORM's entities are written. */
export const TYPEORM_NOTATION: Notation = {
  package: TYPEORM,
  decorators: new RegExp(`${DECORATOR.source}|${LISTENER_DECORATOR.source}`),
  tableDecorators: TABLE_DECORATORS,

  isLibraryFile: (workspace, file) => vendoredCopyHolding(workspace, file) !== undefined,
  packageExport(packageName, name, decorator) {
    if (packageName === ALAPA_BUILT_INS && name === 'Model')
      return { value: new AlapaModel(decorator('Entity')) };
    return packageName === TYPEORM
      ? ownMember({ BaseEntity: BASE_ENTITY, EntitySchema: ENTITY_SCHEMA_CLASS }, name)
      : undefined;
  },
  packageType: typeormType,

  readArguments: (call, context) => new DecoratorArguments(context).of(call),
  designTypeFor,

  tableNameOf: givenTableName,
  tableOwnerOf: (entity) =>
    isChild(entity)
      ? ancestryOf(entity).find((ancestor) => tableDecorationOf(ancestor) && !isChild(ancestor))
      : undefined,
  classOf(entity) {
    const decoration = tableDecorationOf(entity);
    const target = decoration && optionsOf(decoration).target;
    return target instanceof Reference ? target : undefined;
  },
  embeddedBy(decoration) {
    const target = decoration.decorator === 'Column' ? targetOf(decoration) : undefined;
    return target instanceof Reference ? target : undefined;
  },
  targetsOf(decoration) {
    if (decoration.decorator === ENTITY_SCHEMA) return schemaTargets(optionsOf(decoration));
    return pointsAtEntity(decoration.decorator) ? [targetOf(decoration)] : [];
  },
};

function isChild(mapping: Mapping): boolean {
  return tableDecorationOf(mapping)?.decorator === 'ChildEntity';
}

function schemaTargets(options: Argument, depth = 0): Argument[] {
  if (Array.isArray(options))
    return options.flatMap((item: Argument) => schemaTargets(item, depth + 1));
  if (!isOptions(options)) return [];
  return Object.entries(options).flatMap(([key, item]) =>
    key === 'target' && depth > 0 ? [item] : schemaTargets(item, depth + 1),
  );
}
