import { ANY, type PackageType, type Type } from '../../evaluator/types/type';
import type { ModuleTarget } from '../../workspace/module-resolver';

/** Each driver exports the core again, so all of MikroORM's packages are read as this one. */
export const CORE = '@mikro-orm/core';

export function isMikroOrm(target: ModuleTarget): boolean {
  return target.kind === 'package' && target.name.startsWith('@mikro-orm/');
}

const WRAPPER =
  /^(?:Opt|Hidden|RequiredNullable|Rel|(?:Scalar|Entity|Lazy)?Ref|(?:Scalar|Loaded|Identified)?Reference|Loaded|New|Selected)$/;

/** Sees through the types of MikroORM's that only wrap another. */
export function mikroOrmType({
  package: from,
  name,
  typeArguments,
}: PackageType): Type | undefined {
  const [first = ANY] = typeArguments;
  if (from !== CORE) return undefined;
  // Alone, as in `Date & Opt`, a marker adds nothing.
  if (WRAPPER.test(name))
    return typeArguments.length ? first : { kind: 'intersection', members: [] };
  if (/^(?:Loaded)?Collection$/.test(name)) return { kind: 'list', of: first };
  if (/^Entity(?:Name|Class|Ctor)$/.test(name)) return { kind: 'constructor', of: first };
  if (/^Entity(?:Data|DTO)$/.test(name) && first.kind === 'object')
    return { ...first, partial: true };
  return name === 'Dictionary' ? { kind: 'record', of: first } : undefined;
}
