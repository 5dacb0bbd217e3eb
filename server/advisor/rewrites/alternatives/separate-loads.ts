import type { Node } from '../../../sql/parse';
import { nodeAs } from '../../../sql/tree';
import { sortClauseOf } from '../lateral';
import { closureOf, keyColumnsOf } from '../proof/dependencies';
import { isSameColumn } from '../proof/facts';
import type { Scope, Source } from '../proof/scopes';
import type { Context } from '../rule';
import { type Select, targetsOf } from '../syntax';

export interface Load {
  /** The alias of the collection that it loads. */
  readonly alias: string;
  readonly select: Select;
}

/** One statement for each of the collections that are joined side by side, if there are several. */
export function separateLoads(scope: Scope, { facts }: Context): Load[] {
  const { select, sources, isChain } = scope;
  const { limitCount, limitOffset, distinctClause, fromClause = [], targetList = [] } = select;
  const order = facts.sortKeysOf(scope);
  const key = keyColumnsOf(scope).find(({ source }) => source === sources[0]);
  if (!isChain || fromClause.length > 1 || !key || !order || !facts.keepsRows(scope)) return [];
  const isKey = (node: Node | undefined): boolean => isSameColumn(facts.columnAt(node), key);
  if (limitCount || limitOffset || distinctClause || !targetsOf(select).some(isKey)) return [];

  // A collection takes along all that is joined to it.
  const trunk = closureOf([key], scope, facts).sources;
  const branches: Source[][] = [];
  for (const source of sources.filter((each) => !trunk.includes(each))) {
    const parents = facts.sourcesIn([source.on, source.item], scope);
    const [branch, ...more] = branches.filter((each) => each.some((one) => parents.includes(one)));
    if (!source.isOptional || more.length > 0) return [];
    if (branch) branch.push(source);
    else branches.push([source]);
  }
  const isWithin = (tree: unknown, allowed: readonly Source[]): boolean =>
    facts.sourcesIn(tree, scope).every((source) => allowed.includes(source));
  const isOfOneBranch = (output: Node): boolean =>
    branches.some((branch) => isWithin(output, [...trunk, ...branch]));
  if (branches.length < 2 || !targetList.every(isOfOneBranch)) return [];
  if (!isWithin([select.whereClause, trunk.map(({ on }) => on)], trunk)) return [];

  return branches.map((branch, at) => {
    const [first, ...joined] = sources.filter(
      (each) => trunk.includes(each) || branch.includes(each),
    );
    const own = [...trunk, ...branch];
    const from = joined.reduce<Node>(
      (larg, { item, on, isOptional }) => ({
        JoinExpr: {
          jointype: isOptional ? 'JOIN_LEFT' : 'JOIN_INNER',
          larg,
          rarg: item,
          quals: on,
        },
      }),
      first?.item as Node,
    );
    const outputs = targetList.filter(
      (each) =>
        isWithin(each, own) &&
        (at === 0 || !isWithin(each, trunk) || isKey(nodeAs(each, 'ResTarget')?.val)),
    );
    const keys = order.filter(({ expression }) => isWithin(expression, own));
    const sortClause = keys.length > 0 ? sortClauseOf(keys) : undefined;
    return {
      alias: branch[0]?.alias ?? '',
      select: { ...select, targetList: outputs, fromClause: [from], sortClause },
    };
  });
}
