import { ts } from 'ts-morph';
import type { Type } from '../../../../evaluator/types/type';
import { once, Unknown } from '../../../../evaluator/values/unknown';
import type { Gap } from '../../../../adapter/queries/trace';
import type { ObjectValue, Value } from '../../../../evaluator/values/values';
import type { Internal } from '../../internal';
import { columnAt } from './properties';
import { bareSelection, type Selection } from './selection';

/** A property of a row, which may lie inside an embedded object. */
export interface Field {
  readonly row: Unknown;
  readonly selection: Selection;
  readonly path: string;
}

/** What the code has saved under one key, by path: each column as it was bound, each relation's entities. */
export type SavedRow = ReadonlyMap<string, unknown>;

/** The value that an object of TypeORM's was made from. */
export interface Origin {
  readonly copy: ObjectValue;
  /** Passes on what has been changed in `copy`. */
  rewrite(): void;
}

/** What one evaluation knows of the database: the unknowns that are loaded rows, and the rows that it saved. */
export class KnownRows {
  readonly origins = new WeakMap<object, Origin>();
  /** What could not be read of the objects that were merged into an entity. */
  readonly gaps = new Map<Value, Gap[]>();
  private readonly loads = new Map<unknown, () => Selection>();
  private readonly selections = new Map<Unknown, Selection>();
  private readonly saved = new Map<string, SavedRow>();

  constructor(private readonly metadataOfType: (type: Type) => Internal) {}

  noteLoaded(result: Unknown, selection: () => Selection): void {
    this.loads.set((result.tag ??= {}), once(selection));
  }

  noteSaved(metadata: Internal, key: readonly unknown[], row: SavedRow): void {
    this.saved.set(idOf(metadata, key), new Map([...(this.savedRow(metadata, key) ?? []), ...row]));
  }

  savedRow(metadata: Internal, key: readonly unknown[]): SavedRow | undefined {
    return this.saved.get(idOf(metadata, key));
  }

  /** What was loaded of an unknown that is an entity, or a list of them. */
  selectionOf(value: Value): Selection | undefined {
    return value instanceof Unknown
      ? this.selectionAt(value, () => this.fieldOf(value))
      : undefined;
  }

  /** `field` is handed in: to work it out again at each step of a long path takes exponential time. */
  private selectionAt(value: Unknown, field: () => Field | undefined): Selection | undefined {
    // It is asked for each property of each row. One that has none may still learn its type.
    const selection =
      this.loads.get(value.tag)?.() ??
      this.selections.get(value) ??
      this.inferSelection(value, field());
    if (selection) this.selections.set(value, selection);
    return selection;
  }

  private inferSelection(value: Unknown, field: Field | undefined): Selection | undefined {
    const { parent } = value;
    if (field) {
      const { selection, path } = field;
      const relation = selection.metadata.findRelationWithPropertyPath(path);
      return (
        relation &&
        (selection.related(relation) ??
          bareSelection(relation.inverseEntityMetadata, selection.isAssumed))
      );
    }
    const ofList = parent && parent.key === undefined ? this.selectionOf(parent.of) : undefined;
    const metadata = ofList ? undefined : this.metadataOfType(value.type);
    return ofList ?? (metadata && bareSelection(metadata, true));
  }

  /** Where a value was read from, if that is a row. */
  fieldOf(value: Value): Field | undefined {
    if (!(value instanceof Unknown) || value.parent?.key === undefined) return undefined;
    const { of: holder, key } = value.parent;
    const outer = this.fieldOf(holder);
    if (outer?.selection.metadata.findEmbeddedWithPropertyPath(outer.path))
      return { ...outer, path: `${outer.path}.${key}` };
    const selection = this.selectionAt(holder, () => outer);
    return selection && { row: holder, selection, path: key };
  }

  /** Whether a value is a property that its row was loaded without, and so is `undefined` at run time. */
  isMissing(value: Value): boolean {
    const field = this.fieldOf(value);
    if (!field || !(value instanceof Unknown) || !isUntouched(value) || value.fallback)
      return false;
    const { selection, path } = field;
    const relation = selection.metadata.findRelationWithPropertyPath(path);
    if (relation)
      return (
        !selection.related(relation) && !((selection.isAssumed || relation.isLazy) && isRead(value))
      );
    const column = columnAt(selection.metadata, path);
    return !selection.isAssumed && column !== undefined && !selection.has(column);
  }

  /** Whether a value is what `row` was loaded with at `path`. */
  isAsLoaded(row: Unknown, path: string, value: Value): boolean {
    const held = path
      .split('.')
      .reduce<Value>(
        (holder, key) => (holder instanceof Unknown ? holder.members.get(key) : undefined),
        row,
      );
    // A condition may have settled the unknown, so that the entity now holds what was assumed of it.
    const original =
      held instanceof Unknown && held.assumed && held.assumed.value === value ? held : value;
    const field = this.fieldOf(original);
    return field?.row.members === row.members && field.path === path;
  }
}

/** Whether the code has changed nothing in an unknown, however deep. */
export function isUntouched(unknown: Unknown): boolean {
  const isOwn = (part: Value, key: string | undefined): boolean =>
    part instanceof Unknown &&
    part.parent?.of.members === unknown.members &&
    part.parent.key === key &&
    !MUTATOR.test(key ?? '') &&
    isUntouched(part);
  return (
    !unknown.added.length &&
    !unknown.isThinned &&
    !unknown.exposedTo &&
    [...unknown.members].every(([key, member]) => isOwn(member, key)) &&
    unknown.elements.every((element) => isOwn(element, undefined))
  );
}

/** The methods of a date that change it. An unknown has a member for each method that was called. */
const MUTATOR = /^set(?:UTC)?(?:Time|FullYear|Month|Date|Hours|Minutes|Seconds|Milliseconds)$/;

/** Whether the code names the member, which was not just copied along with the others. */
function isRead({ node, parent }: Unknown): boolean {
  return (
    node !== undefined &&
    (ts.isPropertyAccessExpression(node)
      ? node.name.text === parent?.key
      : ts.isBindingElement(node) && !node.dotDotDotToken)
  );
}

function idOf({ tablePath }: Internal, key: readonly unknown[]): string {
  return [tablePath, ...key.map(String)].join('\0');
}
