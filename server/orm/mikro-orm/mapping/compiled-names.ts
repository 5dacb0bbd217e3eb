import type { Internal } from '../library';

/*
 * MikroORM writes names from its metadata into JavaScript, and compiles that with `new Function`.
 * Some go in bare or between quotes that are not escaped. So nothing is compiled until all of them
 * have been seen to be mere names.
 */

const IDENTIFIER = /^[\p{L}_$][\p{L}\p{N}_$]*$/u;
/** The parts of an embedded property are joined by `~`. Some names are made from those of tables. */
const PATH = /^[\p{L}\p{N}_$~]+$/u;
/** These always stand between quotes, which nothing here can end. */
const QUOTED = /^[\p{L}\p{N}_ .,:/@#+|~-]*$/u;

const INHERITED = /^(?:__proto__|constructor|prototype)$/;

/** Runs a discovery, during which nothing may be compiled, and then checks the names of what it `found`. */
export function withCheckedNames<Result>(
  { Utils }: Internal,
  discover: () => Result,
  found: (result: Result) => Internal[],
): Result {
  const { createFunction } = Utils;
  Utils.createFunction = (): never => {
    throw new Error('It asked to compile code before the names in that were checked.');
  };
  try {
    const result = discover();
    for (const meta of found(result)) checkEntity(meta);
    return result;
  } finally {
    Utils.createFunction = createFunction;
  }
}

function checkEntity(meta: Internal): void {
  const { className, root } = meta;
  check(className, meta.pivotTable ? QUOTED : IDENTIFIER, [className]);
  check(className, QUOTED, [meta.discriminatorValue, ...Object.keys(root.discriminatorMap ?? {})]);
  check(className, PATH, [
    meta.compositePK,
    meta.serializedPrimaryKey,
    root.discriminatorColumn,
    meta.primaryKeys,
  ]);
  check(className, QUOTED, [meta.compiledName]);
  for (const property of new Set<Internal>([...Object.values(meta.properties), ...meta.props])) {
    const { name, kind, ref, accessor, targetKey, embedded, embeddedPath } = property;
    const place = `${className}.${embedded?.[0] ?? name}`;
    check(place, meta.pivotTable ? QUOTED : PATH, [name]);
    check(place, PATH, [
      ref && ref !== true ? '?' : ref,
      accessor,
      targetKey,
      embedded,
      property.getterName,
    ]);
    check(place, QUOTED, [
      property.fieldNames,
      embeddedPath,
      kind === 'scalar' ? undefined : property.type,
    ]);
  }
}

function check(place: string, pattern: RegExp, values: readonly unknown[]): void {
  const isSafe = (value: unknown): boolean =>
    typeof value === 'string'
      ? pattern.test(value) && !INHERITED.test(value)
      : value === undefined ||
        value === null ||
        typeof value === 'number' ||
        typeof value === 'boolean';
  const unsafe = values.flat().find((value) => !isSafe(value));
  if (unsafe !== undefined)
    throw new Error(
      `${place} has the name ${JSON.stringify(unsafe)}, which MikroORM would compile into code. ORM Lens allows only plain names there.`,
    );
}
