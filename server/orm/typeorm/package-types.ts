import { ANY, type PackageType, type Type } from '../../evaluator/types/type';

/** Sees through the types of TypeORM's that only wrap an entity's. */
export function typeormType({ name, typeArguments: [first = ANY] }: PackageType): Type | undefined {
  if (/^(?:Relation|QueryDeepPartialEntity)$/.test(name)) return first;
  return /^(?:ObjectType|EntityTarget)$/.test(name)
    ? { kind: 'constructor', of: first }
    : undefined;
}
