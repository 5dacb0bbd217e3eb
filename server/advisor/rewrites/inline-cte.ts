import type { Node } from '../../sql/parse';
import { findNodes, findRelations, nodeAs } from '../../sql/tree';
import { mapTree } from './syntax';

/** A SELECT's only CTE, read once in its own FROM, as a subquery there. The rules see into those. */
export function withCteInlined(tree: Node): Node {
  const { withClause, ...select } = nodeAs(tree, 'SelectStmt') ?? {};
  const [cte, ...others] = findNodes(tree, 'CommonTableExpr');
  const { ctename, ctequery, ctematerialized, aliascolnames } = cte ?? {};
  if (!withClause || withClause.recursive || others.length > 0 || aliascolnames) return tree;
  if (ctematerialized === 'CTEMaterializeAlways' || !nodeAs(ctequery, 'SelectStmt')) return tree;

  const [use, ...more] = findRelations(tree).filter(
    (each) => !each.schemaname && each.relname === ctename,
  );
  const isOwn = (item: Node | undefined): boolean => {
    const join = nodeAs(item, 'JoinExpr');
    return join ? isOwn(join.larg) || isOwn(join.rarg) : nodeAs(item, 'RangeVar') === use;
  };
  if (!use || more.length > 0 || !select.fromClause?.some(isOwn)) return tree;
  const subquery = {
    RangeSubselect: { subquery: ctequery, alias: use.alias ?? { aliasname: ctename } },
  };
  return {
    SelectStmt: mapTree(select, (node) =>
      nodeAs(node as Node, 'RangeVar') === use ? subquery : undefined,
    ),
  };
}
