import type { Node } from '../../../sql/parse';
import { findNodes, nameParts, nodeAs, type NodeOf } from '../../../sql/tree';
import {
  conjunctsOf,
  functionName,
  inZone,
  isConstant,
  mapTree,
  readingsOf,
  targetsOf,
  type Select,
} from '../syntax';
import type { Catalog } from './catalog';
import { namedOutput, type Names, type Reference, type Scope, type Source } from './scopes';

export interface SortKey {
  /** What is sorted by, also where the key names an output. */
  readonly expression: Node;
  readonly sortBy: NodeOf<'SortBy'>;
}

/** What the catalog proves of one statement. A question without a proof is answered with no. */
export class Facts {
  constructor(
    readonly catalog: Catalog,
    private readonly names: Names,
  ) {}

  get scopes(): readonly Scope[] {
    return this.names.scopes;
  }

  scopeOf(select: Select | undefined): Scope | undefined {
    return this.scopes.find((scope) => scope.select === select);
  }

  /** The column that an expression is, and no more. */
  columnAt(node: Node | undefined): Reference | undefined {
    const [reference] = this.names.references.get(nodeAs(node, 'ColumnRef') ?? {}) ?? [];
    return reference?.name === '*' ? undefined : reference;
  }

  /** All the columns of `scope` that a tree uses, in subqueries too. Missing if a name is not understood. */
  columnsIn(tree: unknown, scope: Scope): Reference[] | undefined {
    const found = findNodes(tree, 'ColumnRef').map((each) => this.names.references.get(each));
    if (found.includes(undefined)) return undefined;
    return found
      .flatMap((each) => each ?? [])
      .filter(({ source }) => scope.sources.includes(source));
  }

  /** Where a name is not understood, that may be any of them. */
  sourcesIn(tree: unknown, scope: Scope): Source[] {
    const columns = this.columnsIn(tree, scope);
    return scope.sources.filter(
      (source) => columns?.some((each) => each.source === source) ?? true,
    );
  }

  /** The conjuncts that hold for every row of a scope: those of WHERE and of its inner joins. */
  conditionsOf({ select, sources, isChain }: Scope): Node[] {
    const inner = isChain ? sources.filter(({ isOptional }) => !isOptional) : [];
    return [...inner.map(({ on }) => on), select.whereClause].flatMap(conjunctsOf);
  }

  /** By its declaration, or by one of `conditions`. */
  isNeverNull(reference: Reference, conditions: readonly Node[] = []): boolean {
    const { source, column } = reference;
    if (column?.notNull && !source.isOptional) return true;
    const tested = conditions.flatMap((condition) => {
      const test = nodeAs(condition, 'NullTest');
      if (test) return test.nulltesttype === 'IS_NOT_NULL' ? (test.arg ?? []) : [];
      const { kind = '', lexpr } = nodeAs(condition, 'A_Expr') ?? {};
      if (/^AEXPR_(IN|I?LIKE|BETWEEN)$/.test(kind)) return lexpr ?? [];
      return readingsOf(condition).map(({ left }) => left);
    });
    return (
      !!column?.isScalar && tested.some((each) => isSameColumn(this.columnAt(each), reference))
    );
  }

  /** Missing where a key cannot be told from the select list, or has an operator of its own. */
  sortKeysOf({ select }: Scope, clause = select.sortClause ?? []): SortKey[] | undefined {
    const hasStar = findNodes(targetsOf(select), 'A_Star').length > 0;
    const keys = clause.map((each) => {
      const sortBy = nodeAs(each, 'SortBy') ?? { node: each };
      if (sortBy.useOp || (hasStar && nodeAs(sortBy.node, 'A_Const'))) return undefined;
      const expression = nodeAs(namedOutput(select, sortBy.node), 'ResTarget')?.val ?? sortBy.node;
      return expression && { expression, sortBy };
    });
    return keys.includes(undefined) ? undefined : (keys as SortKey[]);
  }

  /** The calls among a select's outputs and sort keys that do not give one value for each row. */
  specialCallsIn({ targetList, sortClause, havingClause }: Select): NodeOf<'FuncCall'>[] {
    const own = mapTree([targetList, sortClause, havingClause], (node) =>
      'SubLink' in node
        ? { test: nodeAs(node as Node, 'SubLink')?.testexpr }
        : 'FuncCall' in node && this.isSpecial(node as Node)
          ? node
          : undefined,
    );
    return findNodes(own, 'FuncCall').filter((call) => this.isSpecial({ FuncCall: call }));
  }

  /** Whether each row of FROM and WHERE gives one output row, DISTINCT and LIMIT aside. */
  keepsRows({ kind, select }: Scope): boolean {
    const { op, groupClause, havingClause, fromClause, withClause, limitOption } = select;
    return (
      kind === 'select' &&
      op === 'SETOP_NONE' &&
      limitOption !== 'LIMIT_OPTION_WITH_TIES' &&
      !!fromClause &&
      !(groupClause || havingClause || withClause) &&
      this.specialCallsIn(select).length === 0 &&
      !this.lendsAggregate(select)
    );
  }

  /** The type of a value, or `unknown` for a literal that takes the type of what it meets. */
  typeOf(node: Node): string | undefined {
    const cast = nodeAs(node, 'TypeCast')?.typeName;
    if (cast) return cast.arrayBounds || cast.typmods ? undefined : nameParts(cast.names).at(-1);
    if (nodeAs(node, 'A_Const')?.sval) return 'unknown';
    if (nodeAs(node, 'A_Const')?.ival) return 'int4';
    if (nodeAs(node, 'A_Const')?.boolval) return 'bool';
    if (nodeAs(node, 'SQLValueFunction')?.op === 'SVFOP_CURRENT_DATE') return 'date';
    if (functionName(nodeAs(node, 'FuncCall')) === 'now') return 'timestamptz';
    if (nodeAs(node, 'SQLValueFunction')?.op === 'SVFOP_CURRENT_TIMESTAMP') return 'timestamptz';
    const { value } = inZone(node) ?? {};
    if (value) return this.typeOf(value) === 'timestamptz' ? 'timestamp' : undefined;
    const number = nodeAs(node, 'ParamRef')?.number;
    return number ? this.catalog.parameterTypes[number - 1] : this.columnAt(node)?.column?.type;
  }

  /** Whether comparing a column with `other` tells its values apart just as a key does. */
  isComparable({ column }: Reference, other: Node): boolean {
    const familyOf = (type = ''): string =>
      type.replace(/^int[248]$/, 'int').replace('varchar', 'text');
    const type = this.typeOf(other);
    if (!column?.isScalar || type === undefined) return false;
    return (type === 'unknown' && isConstant(other)) || familyOf(type) === familyOf(column.type);
  }

  private isSpecial(node: Node): boolean {
    const { funcname, over } = nodeAs(node, 'FuncCall') ?? {};
    return !!over || this.catalog.functions.has(nameParts(funcname).at(-1) ?? '');
  }

  /** An aggregate in a subquery belongs to the outer query if it has only that one's columns. */
  private lendsAggregate(select: Select): boolean {
    const scope = this.scopeOf(select);
    return findNodes(select.targetList, 'FuncCall').some(
      (call) =>
        !!scope && this.isSpecial({ FuncCall: call }) && this.sourcesIn(call, scope).length > 0,
    );
  }
}

export function isSameColumn(left: Reference | undefined, right: Reference | undefined): boolean {
  return !!left && left.source === right?.source && left.name === right.name;
}
