import type { Definition } from '../../model/schema';
import type { Node, ParsedStatement } from '../../sql/parse';
import { findNodes, findRelations, nameParts, nodeAs, type NodeOf } from '../../sql/tree';
import { sqlOf } from './sql-of';
import { lastName, type Origin, type TableDraft } from './table-draft';

type Kind = Definition['kind'];

export interface DefinitionDraft {
  readonly kind: Kind;
  readonly schema: string | undefined;
  name: string;
  /** A function's argument types, which tell overloads apart. */
  readonly signature?: string;
  readonly tree: Node;
  /** As it was written, until a later statement changes the tree. */
  text: string | undefined;
  readonly origin: Origin;
}

const KINDS: Readonly<Record<string, Kind>> = {
  OBJECT_EXTENSION: 'extension',
  OBJECT_TYPE: 'type',
  OBJECT_DOMAIN: 'type',
  OBJECT_SEQUENCE: 'sequence',
  OBJECT_FUNCTION: 'function',
  OBJECT_PROCEDURE: 'function',
  OBJECT_ROUTINE: 'function',
};

/** The extensions, types, sequences and functions so far. They are told apart by name, not by schema. */
export class Definitions {
  private readonly drafts = new Map<string, DefinitionDraft[]>();

  /** Passes over a statement that makes none of them. */
  create({ tree, text }: ParsedStatement, locate: () => Origin): void {
    const [kind, parts] = subjectOf(tree) ?? [];
    const [name, schema] = parts?.toReversed() ?? [];
    if (!kind || !name || schema === 'pg_temp') return;
    const parameters = findNodes(
      nodeAs(tree, 'CreateFunctionStmt')?.parameters,
      'FunctionParameter',
    );
    const signature = signatureOf(
      parameters
        .filter(({ mode = '' }) => !/_(?:OUT|TABLE)$/.test(mode))
        .map(({ argType }) => argType),
    );
    const earlier = this.named(kind, name);
    if (earlier.length && kind !== 'function') return;
    this.drafts.set(`${kind} ${name}`, [
      ...earlier.filter((other) => other.signature !== signature),
      { kind, schema, name, signature, tree, text, origin: locate() },
    ]);
  }

  find(kind: Kind, name: string): DefinitionDraft | undefined {
    return this.named(kind, name)[0];
  }

  enumValues(name: string): string[] | undefined {
    const made = nodeAs(this.find('type', name)?.tree, 'CreateEnumStmt');
    return made && findNodes(made.vals, 'String').map(({ sval = '' }) => sval);
  }

  domainBase(name: string): NodeOf<'TypeName'> | undefined {
    return nodeAs(this.find('type', name)?.tree, 'CreateDomainStmt')?.typeName;
  }

  /** Gives whether the enum is known. */
  alterEnum(statement: NodeOf<'AlterEnumStmt'>): boolean {
    const { typeName, oldVal, newVal = '', newValNeighbor, newValIsAfter } = statement;
    const draft = this.find('type', lastName(typeName));
    const made = nodeAs(draft?.tree, 'CreateEnumStmt');
    const values = this.enumValues(lastName(typeName));
    if (!draft || !made || !values) return false;
    if (values.includes(newVal)) return true;
    const neighbour = oldVal ?? newValNeighbor;
    const at = neighbour === undefined ? values.length : values.indexOf(neighbour);
    if (oldVal === undefined) values.splice(at + Number(newValIsAfter ?? false), 0, newVal);
    else values[at] = newVal;
    made.vals = values.map((sval) => ({ String: { sval } }));
    draft.text = undefined;
    return true;
  }

  rename(objectType: string, object: Node | undefined, to: string): void {
    for (const draft of this.drop(objectType, object)) {
      const body = Object.values(draft.tree)[0] as NodeOf<'CreateEnumStmt'> &
        NodeOf<'CreateFunctionStmt'> &
        NodeOf<'CreateDomainStmt'>;
      const [relation] = draft.kind === 'function' ? [] : findRelations(body);
      const parts = [body.funcname, body.domainname, body.typeName].find(Array.isArray);
      if (parts) parts.splice(-1, 1, { String: { sval: to } });
      else if (relation) relation.relname = to;
      Object.assign(draft, { name: to, text: undefined });
      this.drafts.set(`${draft.kind} ${to}`, [...this.named(draft.kind, to), draft]);
    }
  }

  /** Gives those that it dropped. */
  drop(objectType: string, object: Node | undefined): DefinitionDraft[] {
    const kind = KINDS[objectType];
    if (!kind) return [];
    const name = objectName(object).at(-1) ?? '';
    const overload = nodeAs(object, 'ObjectWithArgs');
    const signature = signatureOf(overload?.objargs?.map((type) => nodeAs(type, 'TypeName')) ?? []);
    const all = this.named(kind, name);
    const dropped = all.filter(
      (draft) => !overload || overload.args_unspecified || draft.signature === signature,
    );
    this.drafts.delete(`${kind} ${name}`);
    const kept = all.filter((draft) => !dropped.includes(draft));
    if (kept.length) this.drafts.set(`${kind} ${name}`, kept);
    return dropped;
  }

  describe(tables: readonly TableDraft[]): Definition[] {
    return [...this.drafts.values()].flat().map(({ kind, name, schema, tree, text, origin }) => {
      const sql = text ?? sqlOf(tree);
      // A body in quotes is not parsed, and Postgres does not look into it either until it is called.
      const read = Array.from(
        sql.matchAll(READ_TABLE),
        ([, quoted, bare]) => quoted ?? bare?.toLowerCase(),
      );
      const bound = [
        ...findRelations(tree)
          .slice(kind === 'function' ? 0 : 1)
          .map(({ relname }) => relname),
        ...typeNamesIn(tree),
      ];
      const among = (names: readonly unknown[]): string[] =>
        tables.filter((table) => names.includes(table.name)).map(({ id }) => id);
      return {
        kind,
        name,
        schema: schema ?? null,
        sql,
        language: functionOption(tree, 'language'),
        uses: among([...bound, ...read]),
        followsTables: among(bound).length > 0,
        migration: origin.span,
      };
    });
  }

  private named(kind: Kind, name: string): DefinitionDraft[] {
    return this.drafts.get(`${kind} ${name}`) ?? [];
  }
}

const READ_TABLE = /\b(?:from|join)[\s(]+(?:(?:"[^"]+"|\w+)\.)?(?:"([^"]+)"|(\w+))/gi;

/** The parts of the name of what a DROP or a RENAME is about. */
export function objectName(object: Node | undefined): string[] {
  return nameParts(
    nodeAs(object, 'List')?.items ??
      nodeAs(object, 'TypeName')?.names ??
      nodeAs(object, 'ObjectWithArgs')?.objname ??
      (object && [object]),
  );
}

/** A function's `LANGUAGE` or `VOLATILITY`, by the option's name. */
export function functionOption(tree: Node | undefined, name: string): string | undefined {
  const options = findNodes(nodeAs(tree, 'CreateFunctionStmt')?.options, 'DefElem');
  return nodeAs(
    options.find(({ defname }) => defname === name)?.arg,
    'String',
  )?.sval?.toLowerCase();
}

function subjectOf(tree: Node): [Kind, string[]] | undefined {
  const partsOf = ({ schemaname, relname = '' }: NodeOf<'RangeVar'> = {}): string[] =>
    schemaname ? [schemaname, relname] : [relname];
  if ('CreateExtensionStmt' in tree) return ['extension', [tree.CreateExtensionStmt.extname ?? '']];
  if ('CreateEnumStmt' in tree) return ['type', nameParts(tree.CreateEnumStmt.typeName)];
  if ('CreateDomainStmt' in tree) return ['type', nameParts(tree.CreateDomainStmt.domainname)];
  if ('CompositeTypeStmt' in tree) return ['type', partsOf(tree.CompositeTypeStmt.typevar)];
  if ('CreateSeqStmt' in tree) return ['sequence', partsOf(tree.CreateSeqStmt.sequence)];
  if ('CreateFunctionStmt' in tree)
    return ['function', nameParts(tree.CreateFunctionStmt.funcname)];
  return undefined;
}

function signatureOf(types: readonly (NodeOf<'TypeName'> | undefined)[]): string {
  return types.map((type) => lastName(type?.names) + (type?.arrayBounds ? '[]' : '')).join();
}

/** Every part of each type's name, since `post.id%TYPE` names a table first. */
function typeNamesIn(tree: Node): string[] {
  const { parameters, returnType } = nodeAs(tree, 'CreateFunctionStmt') ?? {};
  const types = [
    ...findNodes(parameters, 'FunctionParameter').map(({ argType }) => argType),
    returnType,
  ];
  return types.flatMap((type) => nameParts(type?.names));
}
