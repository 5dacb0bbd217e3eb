import type { Node } from '../../../sql/parse';
import { quoteQualified } from '../../../sql/quote';
import { findNodes, nameParts, nodeAs, type NodeOf } from '../../../sql/tree';
import { outputName, type Select } from '../syntax';
import type { Catalog, KeyedColumn, KeyedTable } from './catalog';

/** One SELECT, or the rows that an UPDATE or a DELETE picks, with what its names mean. */
export interface Scope {
  readonly kind: 'select' | 'write';
  readonly select: Select;
  readonly sources: readonly Source[];
  /** Whether each source is joined to all those before it, by an inner or a left join. */
  readonly isChain: boolean;
}

/** An item of a FROM. */
export interface Source {
  readonly alias: string;
  readonly item: Node;
  readonly table?: KeyedTable;
  /** Missing where they are not all known. */
  readonly columns?: readonly string[];
  /** Whether an outer join may fill it with NULLs. */
  readonly isOptional: boolean;
  /** The condition that it is joined by. */
  readonly on?: Node;
}

export interface Reference {
  readonly source: Source;
  /** `*` for all columns. */
  readonly name: string;
  readonly column?: KeyedColumn;
}

export interface Names {
  /** Outermost first. */
  readonly scopes: readonly Scope[];
  /** What each column reference means. One that could not be resolved is missing. */
  readonly references: ReadonlyMap<NodeOf<'ColumnRef'>, readonly Reference[]>;
}

/** The sources that a name can mean, level by level, innermost first. */
type Visible = readonly (readonly Source[])[];

/** Gives nothing for a statement whose names follow rarer rules, such as those of USING. */
export function resolveNames(tree: Node, { tables }: Catalog): Names | undefined {
  if (
    /"(usingClause":\[\{"String|isNatural"|GroupingSet"|RangeTable\w+"|JsonTable")/.test(
      JSON.stringify(tree),
    )
  )
    return undefined;
  if (findNodes(tree, 'JoinExpr').some(({ alias }) => alias)) return undefined;
  const ctes = findNodes(tree, 'CommonTableExpr').map(({ ctename }) => ctename);
  const scopes: Scope[] = [];
  const references = new Map<NodeOf<'ColumnRef'>, Reference[]>();

  function toSource(item: Node): Source {
    const relation = nodeAs(item, 'RangeVar');
    const derived = nodeAs(item, 'RangeSubselect');
    const alias = (relation ?? derived ?? nodeAs(item, 'RangeFunction'))?.alias;
    const isPlain =
      !alias?.colnames &&
      relation?.inh &&
      (relation.schemaname || !ctes.includes(relation.relname));
    const table = isPlain
      ? tables.get(quoteQualified(relation.schemaname, relation.relname ?? ''))
      : undefined;
    const outputs = alias?.colnames
      ? undefined
      : outputsOf(nodeAs(derived?.subquery, 'SelectStmt'));
    const columns = table?.columns.map(({ name }) => name) ?? outputs;
    return {
      alias: alias?.aliasname ?? relation?.relname ?? '',
      item,
      table,
      columns,
      isOptional: false,
    };
  }

  function outputsOf({ targetList, fromClause = [] }: Select = {}): string[] | undefined {
    const names = targetList?.flatMap((output): (string | undefined)[] => {
      const reference = nodeAs(nodeAs(output, 'ResTarget')?.val, 'ColumnRef');
      if (findNodes(reference, 'A_Star').length === 0) return [outputName(output)];
      const all = resolve(reference ?? {}, [fromClause.flatMap(sourcesOf)]);
      return (
        all?.flatMap(
          ({ source }): readonly (string | undefined)[] => source.columns ?? [undefined],
        ) ?? [undefined]
      );
    });
    return names?.includes(undefined) ? undefined : (names as string[] | undefined);
  }

  function sourcesOf(item: Node | undefined): Source[] {
    const join = nodeAs(item, 'JoinExpr');
    if (!join) return item ? [toSource(item)] : [];
    const side = (part: Node | undefined, outer: string): Source[] =>
      sourcesOf(part).map((source) => ({
        ...source,
        isOptional: source.isOptional || join.jointype === outer || join.jointype === 'JOIN_FULL',
      }));
    const right = side(join.rarg, 'JOIN_LEFT');
    const joined =
      right.length === 1 ? right.map((source) => ({ ...source, on: join.quals })) : right;
    return [...side(join.larg, 'JOIN_RIGHT'), ...joined];
  }

  function enter(select: Select, kind: Scope['kind'], outer: Visible): void {
    const {
      fromClause = [],
      withClause,
      larg,
      rarg,
      sortClause = [],
      distinctClause = [],
      ...rest
    } = select;
    const sources = fromClause.flatMap(sourcesOf);
    scopes.push({ kind, select, sources, isChain: fromClause.every(isChain) });
    const visible = [sources, ...outer];
    walk(withClause, outer);
    for (const branch of [larg, rarg]) if (branch) enter(branch, 'select', outer);
    for (const [at, { item }] of sources.entries()) {
      const seesSiblings = nodeAs(item, 'RangeSubselect')?.lateral || 'RangeFunction' in item;
      walk(item, seesSiblings ? [sources.slice(0, at), ...outer] : outer);
    }
    walk([rest, fromClause.flatMap(joinConditions)], visible);
    for (const key of [
      ...sortClause.map((each) => nodeAs(each, 'SortBy')?.node),
      ...distinctClause,
    ]) {
      const reference = nodeAs(key, 'ColumnRef');
      if (reference && namedOutput(select, key)) references.set(reference, []);
      else walk(key, visible);
    }
  }

  function walk(tree: unknown, visible: Visible): void {
    if (typeof tree !== 'object' || tree === null) return;
    const node = tree as Node;
    if ('SelectStmt' in node) return enter(node.SelectStmt, 'select', visible);
    if ('DeleteStmt' in node || 'UpdateStmt' in node)
      return enter(rowsPickedBy(node), 'write', visible);
    if (!('ColumnRef' in node)) return Object.values(tree).forEach((part) => walk(part, visible));
    const found = resolve(node.ColumnRef, visible);
    if (found) references.set(node.ColumnRef, found);
  }

  walk(tree, []);
  return { scopes, references };
}

/** The output that a sort key means by its name or its number. */
export function namedOutput({ targetList = [] }: Select, key: Node | undefined): Node | undefined {
  const fields = nodeAs(key, 'ColumnRef')?.fields ?? [];
  const number = nodeAs(key, 'A_Const')?.ival?.ival;
  if (number !== undefined) return targetList[number - 1];
  const [name] = fields.length === 1 ? nameParts(fields) : [];
  return name === undefined ? undefined : targetList.find((each) => outputName(each) === name);
}

function resolve({ fields = [] }: NodeOf<'ColumnRef'>, visible: Visible): Reference[] | undefined {
  const [name = '*'] = nameParts(fields.slice(-1));
  const [alias] = nameParts(fields.slice(0, -1));
  const to = (source: Source): Reference => ({
    source,
    name,
    column: source.table?.columns.find((column) => column.name === name),
  });
  if (fields.length > 2) return undefined;
  if (alias === undefined && name === '*') return visible[0]?.map(to);
  for (const sources of visible) {
    const found = sources.filter((source) =>
      alias === undefined ? source.columns?.includes(name) : source.alias === alias,
    );
    const [source] = found;
    const lacksIt = name !== '*' && source?.columns?.includes(name) === false;
    if (source) return found.length === 1 && !lacksIt ? [to(source)] : undefined;
    if (alias === undefined && sources.some(({ columns }) => !columns)) return undefined;
  }
  return undefined;
}

function rowsPickedBy(write: Node): Select {
  const deletion = nodeAs(write, 'DeleteStmt');
  const update = nodeAs(write, 'UpdateStmt');
  const { relation, whereClause, withClause } = deletion ?? update ?? {};
  const others = deletion?.usingClause ?? update?.fromClause ?? [];
  return { fromClause: [{ RangeVar: relation ?? {} }, ...others], whereClause, withClause };
}

function isChain(item: Node | undefined): boolean {
  const join = nodeAs(item, 'JoinExpr');
  if (!join) return true;
  return (
    /INNER|LEFT/.test(join.jointype ?? '') && !nodeAs(join.rarg, 'JoinExpr') && isChain(join.larg)
  );
}

function joinConditions(item: Node | undefined): Node[] {
  const join = nodeAs(item, 'JoinExpr');
  return join
    ? [...[join.larg, join.rarg].flatMap(joinConditions), ...[join.quals ?? []].flat()]
    : [];
}
