import { isDeepStrictEqual } from 'node:util';
import { ts } from 'ts-morph';
import { containerNameOf } from '../../../../adapter/queries/goals';
import type { Lowering } from '../../../../adapter/queries/lowering';
import { isElement } from '../../../../evaluator/values/lists';
import { setMember } from '../../../../evaluator/values/members';
import { hasHoles } from '../../../../evaluator/values/text';
import { Unknown } from '../../../../evaluator/values/unknown';
import {
  Instance,
  isPrimitive,
  ObjectValue,
  type Value,
} from '../../../../evaluator/values/values';
import { excerpt } from '../../../../workspace/syntax';
import type { Line } from '../../dependency';
import type { Internal } from '../../internal';
import type { TypeormSession } from '../typeorm-session';
import { newInstance } from './create-and-merge';
import { isId, isList } from './entity-values';
import { isUntouched, type SavedRow } from './known-rows';
import { isToMany, keyColumnsOf } from './properties';
import { RealEntities, type RealEntity } from './real-entities';
import type { StoredRow } from './stored-rows';

const FRESH_KEY = /uuid|nanoid|ulid|cuid|snowflake|\bv[1467]\(|(?:generate|create|gen|new)\w*id\(/i;
const CREATES = /(?:^|\.)(?:create|add|insert|register|new)[^.]*$/i;

/** What is known of the row that an entity's key names. */
interface Row {
  readonly exists: boolean;
  /** The loaded entity that tells what it holds. */
  readonly loaded?: Unknown;
  readonly saved?: SavedRow;
}

/**
 * The entities of a `save`, a `remove` or their kin, with those that it cascades to. TypeORM compares
 * each with its stored row, so this also tells what those rows hold.
 */
export class PersistedEntities extends RealEntities {
  private readonly rows = new Map<RealEntity, Row>();
  private isCascading = false;
  /** From then on, only listeners change the entities. */
  private isSent = false;

  constructor(
    session: TypeormSession,
    lowering: Lowering,
    private readonly method: string,
  ) {
    super(session, lowering);
  }

  storedRows(): StoredRow[] {
    this.isSent = true;
    return [...this.rows]
      .filter(([, { exists }]) => exists)
      .map(([entity, row]) => ({ metadata: entity.metadata, row: this.storedRow(entity, row) }));
  }

  /** Saving writes generated values back into the entities, where the next query may read them. */
  noteSaved(): void {
    const { session, lowering } = this;
    for (const [{ value, metadata, copy }, { exists }] of this.rows) {
      const saved = new Map<string, unknown>();
      for (const column of metadata.nonVirtualColumns) {
        const given = this.held(copy, column.propertyPath);
        const item = given === undefined ? this.fillIn(value, column, exists) : given;
        if (item !== undefined) saved.set(column.propertyPath, this.fingerprintOf(item));
      }
      for (const relation of metadata.relations) {
        const item = this.held(copy, relation.propertyPath);
        if (item !== undefined || !exists) saved.set(relation.propertyPath, this.relatedIn(item));
      }
      session.rows.noteSaved(
        metadata,
        this.keyOf(value, metadata).map((part) => this.fingerprintOf(part)),
        saved,
      );
    }
  }

  protected override copyOf(entity: RealEntity): ObjectValue {
    const { value, metadata } = entity;
    const isOpaque = value instanceof Unknown && !this.session.rows.selectionOf(value);
    if (this.method !== 'save' && isOpaque) {
      this.rows.set(entity, { exists: true });
      const keys = metadata.primaryColumns.map(
        ({ propertyPath }: Internal) => propertyPath.split('.')[0],
      );
      return ObjectValue.of(keys.map((name: string) => [name, this.read(value, name)]));
    }
    const row = this.rowOf(entity);
    this.rows.set(entity, row);
    if (row.loaded || this.method !== 'save') return this.values.copyOf(value, metadata);
    const copy = super.copyOf(entity);
    if (!row.exists && this.values.isEntity(value))
      for (const { propertyPath } of generatedColumnsOf(metadata))
        if (this.session.rows.fieldOf(copy.members.get(propertyPath)))
          copy.members.delete(propertyPath);
    return copy;
  }

  protected override related(relation: Internal, value: Value): unknown {
    const metadata = relation.inverseEntityMetadata;
    const lower = (item: Value): unknown => {
      if (isId(item)) return this.lowering.parameter(item);
      if (cascades(relation) || this.method === 'preload') {
        const wasCascading = this.isCascading;
        this.isCascading = true;
        this.whole(item, metadata);
        this.isCascading = wasCascading;
      }
      return this.key(item, metadata, relation);
    };
    if (
      cascades(relation) &&
      this.values.isLoaded(value) &&
      (isToMany(relation) || relation.isNullable)
    )
      this.lowering.note(
        `The relation \`${relation.propertyPath}\`, which cascades, is taken not to be empty.`,
      );
    return isToMany(relation) ? this.values.itemsOf(value).map(lower) : lower(value);
  }

  /** A column that holds what is stored is left out, which to TypeORM is the same. */
  protected override column(entity: RealEntity, column: Internal, value: Value): unknown {
    const { metadata, real } = entity;
    if (!column) return undefined;
    if (keyColumnsOf(metadata).includes(column)) return super.column(entity, column, value);
    if (this.method !== 'save' || value === undefined) return undefined;
    const row = this.rows.get(entity);
    if (!row?.exists || alwaysDiffers(column, this.session.typeorm.line))
      return super.column(entity, column, value);
    if (this.isUnchanged(row, column.propertyPath, value)) return undefined;
    // A listener tends to work a column out again, and often to what it was.
    const isByListener = this.isSent && column.getEntityValue(real) === undefined;
    if (
      isByListener &&
      !this.lowering.choose(`${metadata.name}.${column.propertyPath} changes`, true)
    )
      return undefined;
    this.lowering.note(
      'save() writes only what differs from the stored row. Each column that the code gives is taken to differ.',
    );
    return super.column(entity, column, value);
  }

  /** What a column that was not given holds afterwards. TypeORM sets a nullable one to `null`, whatever is stored. */
  private fillIn(entity: Value, column: Internal, existed: boolean): Value {
    const { session, lowering } = this;
    const { entityMetadata: metadata, embeddedMetadata: embedded, propertyPath: path } = column;
    const isUnknown =
      !existed &&
      (!column.isNullable || column.default !== undefined || session.hasListeners(metadata));
    if (!isUnknown && (!column.isNullable || (existed && column.isDeleteDate))) return undefined;
    const site = { evaluator: lowering.evaluator, node: lowering.node };
    let holder = entity;
    for (const { propertyName, type } of embedded?.embeddedMetadataTree ?? []) {
      if (isAbsent(this.read(holder, propertyName)))
        setMember(holder, propertyName, newInstance(session, type, site), site);
      holder = this.read(holder, propertyName);
    }
    const item = isUnknown
      ? new Unknown(`the new ${metadata.name}'s ${path}`, lowering.node)
      : null;
    const held = this.read(holder, column.propertyName);
    if (held === undefined || held instanceof Unknown)
      setMember(holder, column.propertyName, item, site);
    return existed ? undefined : item;
  }

  private isUnchanged({ loaded, saved }: Row, path: string, value: Value): boolean {
    if (value instanceof Unknown && !isUntouched(value)) return false;
    if (saved?.has(path)) return isDeepStrictEqual(saved.get(path), this.fingerprintOf(value));
    // `row.name ??= 'x'` gives the same unknown with a default, and may change the row.
    const hasDefault =
      value instanceof Unknown && value.fallback && value.answers.get('present')?.forced;
    return !hasDefault && loaded !== undefined && this.session.rows.isAsLoaded(loaded, path, value);
  }

  private rowOf({ value, metadata }: RealEntity): Row {
    const { session, lowering } = this;
    const { rows } = session;
    const key = this.keyOf(value, metadata);
    const source = [
      value,
      rows.fieldOf(key[0])?.row,
      ...(value instanceof ObjectValue ? value.spreads : []),
    ].find(
      (row): row is Unknown =>
        row instanceof Unknown &&
        rows.selectionOf(row)?.metadata.tablePath === metadata.tablePath &&
        metadata.primaryColumns.every(
          ({ propertyPath, isVirtual, isGenerated }: Internal, index: number) =>
            isVirtual ||
            rows.isAsLoaded(row, propertyPath, key[index]) ||
            // A generated key that comes with the changes is that of the row.
            (isGenerated && !isAbsent(key[index]) && !this.isFresh(key[index])),
        ),
    );
    const saved = rows.savedRow(
      metadata,
      key.map((part) => this.fingerprintOf(part)),
    );
    if (saved || this.values.isLoaded(source)) return { exists: true, loaded: source, saved };
    if (key.some((part) => isAbsent(this.ifPresent(part)))) return { exists: false };
    if (this.method !== 'save') return { exists: true, loaded: source };
    if (key.some((part) => this.isFresh(part))) return { exists: false };

    const isGenerated = metadata.primaryColumns.some(({ isGenerated }: Internal) => isGenerated);
    const isMade = value instanceof Instance || CREATES.test(containerNameOf(lowering.node));
    const isWhole = source === value && this.values.isEntity(value);
    const isLikely = isWhole ? this.isCascading || !isMade : isGenerated || !isMade;
    const exists = lowering.choose(`the ${metadata.name} is stored already`, isLikely);
    const isCompared =
      source && (source !== value || (isWhole && (this.isCascading || !isUntouched(source))));
    if (!exists || !isCompared) return { exists };
    lowering.note(
      `\`${source.name}\` is taken to be as it was loaded, but for what is assigned here, and to hold no relations but those that are used here.`,
    );
    return { exists, loaded: source };
  }

  private storedRow({ metadata, real, copy }: RealEntity, row: Row): object {
    const stored = {};
    // TypeORM would go over the elements of any other value.
    for (const column of metadata.nonVirtualColumns)
      if (column.isArray && column.getEntityValue(real)) column.setEntityValue(stored, null);
    for (const column of keyColumnsOf(metadata)) {
      const key = column.getEntityValue(real);
      if (key !== undefined) column.setEntityValue(stored, key);
    }
    for (const relation of metadata.relations) {
      const value = this.held(copy, relation.propertyPath);
      const isCompared =
        this.method === 'remove'
          ? relation.isManyToMany
          : relation.getEntityValue(real) !== undefined;
      if (!isCompared) continue;
      const related = this.storedRelated(relation, value, row);
      if (isToMany(relation) || related.length)
        relation.setEntityValue(stored, isToMany(relation) ? related : related[0]);
    }
    return stored;
  }

  /** The keys of the rows that a relation led to before the code changed it. */
  private storedRelated(relation: Internal, value: Value, { loaded, saved }: Row): object[] {
    const { rows } = this.session;
    const { propertyPath: path, inverseEntityMetadata: inverse, entityMetadata } = relation;
    const keyOf = (item: Value): object =>
      isId(item)
        ? inverse.ensureEntityIdMap(this.lowering.parameter(item))
        : { ...this.key(item, inverse, relation) };
    if (saved?.has(path)) return (saved.get(path) as Value[]).map(keyOf);
    const isStored = (held: Value): boolean =>
      loaded !== undefined && rows.isAsLoaded(loaded, path, held);
    if (!isToMany(relation) && isStored(value))
      return isAbsent(value) ? [null as never] : [keyOf(value)];
    const kept = this.relatedIn(isToMany(relation) ? value : undefined)
      .filter((item) => item instanceof Unknown && isElement(item) && isStored(item.parent?.of))
      .map(keyOf);
    const isThinned = value instanceof Unknown && value.isThinned;
    // A foreign key is simply overwritten, whatever it held.
    if ((relation.isWithJoinColumn && !relation.isTreeParent) || (isStored(value) && !isThinned))
      return kept;
    const name = `${entityMetadata.name}.${path} had another row`;
    if (!this.lowering.choose(name, isThinned || !kept.length)) return kept;
    return [
      ...kept,
      keyOf(
        new Unknown(`the former ${entityMetadata.name}.${path}`, this.lowering.node, {
          resolve: () => ({ kind: 'record', of: { kind: 'any' } }),
        }),
      ),
    ];
  }

  private relatedIn(value: Value): Value[] {
    return isAbsent(value) ? [] : isList(value) ? this.values.itemsOf(value) : [value];
  }

  private keyOf(entity: Value, { primaryColumns }: Internal): Value[] {
    return primaryColumns.map(({ propertyPath }: Internal) => this.read(entity, propertyPath));
  }

  /** What a copy holds, without running its initializers. */
  private held(copy: Value, path: string): Value {
    return path
      .split('.')
      .reduce<Value>(
        (holder, name) => (holder instanceof ObjectValue ? holder.members.get(name) : undefined),
        copy,
      );
  }

  /** Equal for two values that would be bound alike. */
  private fingerprintOf(value: Value): unknown {
    const { evaluator } = this.lowering;
    if (Array.isArray(value)) return value.map((item) => this.fingerprintOf(item));
    if (value instanceof ObjectValue)
      return [...value.members].map(([key, item]) => [key, this.fingerprintOf(item)]);
    return value instanceof Unknown ? evaluator.holes.mark(value) : value;
  }

  /** Whether a key was made for this row, as by `randomUUID()`. */
  private isFresh(key: Value): boolean {
    const parts = hasHoles(key)
      ? this.lowering.evaluator.holes.in(key).map(({ unknown }) => unknown)
      : [key];
    return parts
      .flatMap((part) => (part instanceof Unknown ? part.sources() : []))
      .some(
        ({ node, tag }) =>
          node &&
          !tag &&
          ts.isCallExpression(node) &&
          FRESH_KEY.test(`${excerpt(node.expression)}(`) &&
          !/parse|valid|from|to[A-Z]/.test(excerpt(node.expression)),
      );
  }
}

function isAbsent(value: Value): boolean {
  return isPrimitive(value) && (value ?? undefined) === undefined;
}

/** TypeORM does not read a hidden column, and compares objects of some types by identity. */
function alwaysDiffers(
  { isSelect, isArray, type, hstoreType, transformer }: Internal,
  line: Line,
): boolean {
  if (isArray) return !isSelect || (line === '0.2' && !/json/.test(type));
  const isObject =
    /^(?:point|circle|interval|geometry|geography)$/.test(String(type)) || hstoreType === 'object';
  return !isSelect || (isObject && !transformer);
}

function cascades(relation: Internal): boolean {
  return ['Insert', 'Update', 'Remove', 'SoftRemove', 'Recover'].some(
    (kind) => relation[`isCascade${kind}`],
  );
}

/** What an entity lacks until it is first saved. */
function generatedColumnsOf({ columns }: Internal): Internal[] {
  return columns.filter(
    (column: Internal) =>
      column.isGenerated ||
      column.isCreateDate ||
      column.isUpdateDate ||
      column.isDeleteDate ||
      column.isVersion,
  );
}
