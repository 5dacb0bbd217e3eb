import { ts } from 'ts-morph';
import { placeOf } from '../../../adapter/source-places';
import type { Entity, Table } from '../../../model/schema';
import type { Problem } from '../../../model/source';
import { docOf, nameOf, spanOf } from '../../../workspace/syntax';
import type { Internal } from '../library';
import type { DrizzleSession } from '../queries/drizzle-session';
import { idOf, relationsIn } from '../queries/internals';
import { describeRelation } from './describe-relations';
import { describeParts, describeTable } from './describe-table';
import { ask, type Declarations, type Declared } from './read-declarations';
import { Writer } from './writer';

/** One application's tables, each with the entity that its variable stands for. */
export function describeSchema(
  session: DrizzleSession,
  declarations: Declarations,
  casing: string | undefined,
  problems: Problem[],
): { tables: Table[]; entities: Entity[] } {
  const { drizzle } = session;
  const writer = new Writer(drizzle, casing);
  const names = new Set<string>();
  const described = declarations.tables.flatMap((declared) => {
    const table = describe(session, writer, declared, problems);
    if (!table) return [];
    const { name, path } = declared.origin;
    const own = path.at(-1) ?? name;
    const entity = names.has(own) || own === 'default' ? table.id : own;
    names.add(entity);
    return { declared, table: { ...table, entity } };
  });

  const byId = new Map<string | undefined, Table>(described.map(({ table }) => [table.id, table]));
  const relations = new Map<string, Record<string, Internal>>();
  const homes = new Map<Internal, ts.Node>();
  for (const declared of declarations.relations) {
    const { real } = declared.handle;
    const id = idOf(drizzle, real.table) ?? '';
    const own = ask(session, declared, problems, () => relationsIn(drizzle, real)) ?? {};
    relations.set(id, { ...relations.get(id), ...own });
    for (const relation of Object.values(own)) homes.set(relation, declared.origin.node);
  }

  const entities = described.map(({ declared, table }): Entity => {
    const { node } = declared.origin;
    const statement = ts.findAncestor(node, ts.isStatement) ?? node;
    return {
      name: table.entity,
      table: table.id,
      span: table.span ?? spanOf(node),
      extent: spanOf(declared.origin.path.length ? nameNodeOf(declared).parent : statement),
      declaredBy: 'entity-schema',
      doc: docOf(statement),
      fields: table.columns.map(({ name, property = name, span = spanOf(node) }) => ({
        property,
        column: name,
        span,
        doc: docAt(columnProperty(session, declared, property)),
        selected: true,
      })),
      relations: Object.entries(relations.get(table.id) ?? {}).flatMap(([property, real]) => {
        const relation = describeRelation(writer, byId, relations, real);
        const home = homes.get(real) ?? node;
        const written = propertyIn(home, property, (value) => /\b(?:one|many)\b/.test(value));
        const span = spanOf(written?.name ?? home);
        return relation ? { ...relation, property, span, doc: docAt(written) } : [];
      }),
    };
  });
  const known = (table: Table): Table => ({
    ...table,
    foreignKeys: table.foreignKeys.filter((key) => byId.has(key.table)),
  });
  return { tables: described.map(({ table }) => known(table)), entities };
}

function describe(
  session: DrizzleSession,
  writer: Writer,
  declared: Declared,
  problems: Problem[],
): Table | undefined {
  const { real } = declared.handle;
  const answer = <Answer>(question: () => Answer): Answer | undefined =>
    ask(session, declared, problems, question);
  const table = answer(() => describeTable(writer, real));
  if (!table) return undefined;
  const parts = table.view ? undefined : answer(() => describeParts(writer, real));
  const primary = parts?.indexes.find(({ kind }) => kind === 'primary-key')?.columns ?? [];
  const span = spanOf(nameNodeOf(declared));
  return {
    ...table,
    ...parts,
    foreignKeys: parts?.foreignKeys.flatMap((key) => answer(key) ?? []) ?? [],
    columns: table.columns.map((column) => ({
      ...column,
      primary: column.primary || primary.includes(column.name),
      nullable: column.nullable && !primary.includes(column.name),
      span: placeOf(columnProperty(session, declared, column.property ?? '')?.name) ?? span,
    })),
    span,
  };
}

function nameNodeOf({ origin: { node, path } }: Declared): ts.Node {
  const member = path.length ? propertyIn(node, path.at(-1) ?? '') : undefined;
  return member?.name ?? (node as ts.NamedDeclaration).name ?? node;
}

/** A column may be written in an object that is spread into many tables, or come from a helper. */
function columnProperty(
  session: DrizzleSession,
  { handle, origin }: Declared,
  key: string,
): ts.ObjectLiteralElementLike | undefined {
  const places = session.columnPlaces.get(handle.real)?.get(key) ?? [];
  const around = places.flatMap(
    (place) =>
      ts.findAncestor(
        place,
        (outer): outer is ts.PropertyAssignment =>
          ts.isPropertyAssignment(outer) && nameOf(outer) === key,
      ) ?? [],
  );
  return around.at(-1) ?? propertyIn(origin.node, key);
}

/** The outermost property of that name. */
function propertyIn(
  node: ts.Node,
  key: string,
  accepts: (text: string) => boolean = () => true,
): ts.ObjectLiteralElementLike | undefined {
  const queue = [node];
  for (const next of queue) {
    if (ts.isObjectLiteralElementLike(next) && nameOf(next) === key && accepts(next.getText()))
      return next;
    next.forEachChild((child) => void queue.push(child));
  }
  return undefined;
}

function docAt(node: ts.Node | undefined): string | undefined {
  return node && docOf(node);
}
