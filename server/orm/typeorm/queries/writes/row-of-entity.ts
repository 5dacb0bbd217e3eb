import { ts } from 'ts-morph';
import { containerNameOf } from '../../../../adapter/queries/goals';
import { hasHoles } from '../../../../evaluator/values/text';
import { Unknown } from '../../../../evaluator/values/unknown';
import { Instance, ObjectValue, type Value } from '../../../../evaluator/values/values';
import type { Internal } from '../../internal';
import { isAbsent, type EntityValues } from './entity-values';
import { isUntouched, type SavedRow } from './known-rows';

const KEY_MAKER = /uuid|nanoid|ulid|cuid|snowflake|\bv[1467]$|(?:generate|create|gen|new)\w*id$/i;
const CREATES = /(?:^|\.)(?:create|add|insert|register|new)[^.]*$/i;

/** What is known of the row that an entity's key names. */
export interface Row {
  readonly exists: boolean;
  /** The loaded entity that tells what it holds. */
  readonly loaded?: Unknown;
  readonly saved?: SavedRow;
}

/** What a call does with an entity: it is given it to `save`, `cascade`s to it, or only looks its row up. */
export type Role = 'save' | 'cascade' | 'look-up';

/** A row exists if the code has loaded or saved it. For any other key, that is a switch. */
export function rowOfEntity(
  values: EntityValues,
  entity: Value,
  metadata: Internal,
  role: Role,
): Row {
  const { session, lowering } = values;
  const key = values.keyOf(entity, metadata);
  const isFresh = key.some((part) => isMadeJustNow(values, part));
  const source = isFresh ? undefined : sourceOf(values, entity, metadata, key);
  const saved = session.rows.savedRow(
    metadata,
    key.map((part) => values.fingerprintOf(part)),
  );
  if (saved || values.isLoaded(source)) return { exists: true, loaded: source, saved };
  if (key.some((part) => isAbsent(values.ifPresent(part)))) return { exists: false };
  if (role === 'look-up') return { exists: isStored(values, metadata, true), loaded: source };

  const isGenerated = metadata.primaryColumns.some(({ isGenerated }: Internal) => isGenerated);
  const looksNew = entity instanceof Instance || CREATES.test(containerNameOf(lowering.node));
  const isWhole = source === entity && values.isEntity(entity);
  const isLikely = !looksNew || (isWhole ? role === 'cascade' : isGenerated);
  const exists = isStored(values, metadata, isLikely && !isFresh);
  // An entity that comes from elsewhere to be saved as it is must differ in something.
  const isCompared =
    source && (source !== entity || (isWhole && (role === 'cascade' || !isUntouched(source))));
  if (!exists || !isCompared) return { exists };
  lowering.note(
    `\`${source.name}\` is taken to be as it was loaded, but for what is assigned here, and to hold no relations but those that are used here.`,
  );
  return { exists, loaded: source };
}

export function isStored(
  { lowering }: EntityValues,
  { name }: Internal,
  isLikely: boolean,
): boolean {
  return lowering.choose(`the ${name} is stored already`, isLikely);
}

/** The entity of the same row that this one is, is copied from, or takes its key from. */
function sourceOf(
  { session: { rows } }: EntityValues,
  entity: Value,
  metadata: Internal,
  key: readonly Value[],
): Unknown | undefined {
  const spreads = entity instanceof ObjectValue ? entity.spreads : [];
  return [entity, rows.fieldOf(key[0])?.row, ...spreads].find(
    (row): row is Unknown =>
      row instanceof Unknown &&
      rows.selectionOf(row)?.metadata.tablePath === metadata.tablePath &&
      metadata.primaryColumns.every(
        ({ propertyPath, isVirtual, isGenerated }: Internal, index: number) =>
          isVirtual ||
          rows.isAsLoaded(row, propertyPath, key[index]) ||
          // A generated key that comes with the changes is that of the row.
          (isGenerated && !isAbsent(key[index])),
      ),
  );
}

/** Whether a key looks made for this row, as by `randomUUID()`. */
function isMadeJustNow({ lowering }: EntityValues, key: Value): boolean {
  const parts = hasHoles(key)
    ? lowering.evaluator.holes.in(key).map(({ unknown }) => unknown)
    : [key];
  return parts
    .flatMap((part) => (part instanceof Unknown && !part.parent ? part.sources() : []))
    .some(
      ({ node, package: from = '' }) =>
        node && ts.isCallExpression(node) && KEY_MAKER.test(`${from} ${node.expression.getText()}`),
    );
}
