import { InspectorError } from '../../model/inspector';
import type { Node, SqlParser } from '../../sql/parse';
import { findNodes, findRelations, nameParts, nodeAs } from '../../sql/tree';
import { reasonNotToRun } from '../plan/analyze-guard';
import type { TransactionOptions } from '../database';
import type { Channel } from '../session';

const SYNTAX_ERROR = { code: '42601', severity: 'ERROR' };
const SAVEPOINT_COMMANDS = ['TRANS_STMT_SAVEPOINT', 'TRANS_STMT_RELEASE', 'TRANS_STMT_ROLLBACK_TO'];

/**
 * The last line of defence, against our own mistakes: all that reaches a server is a read, a plan,
 * a savepoint, or a change to something in `pg_temp`. So no code above it can commit, or create an
 * extension or a real index, which would block writers even if it were rolled back.
 */
export function guardChannel(
  channel: Channel,
  parser: SqlParser,
  access: TransactionOptions['access'],
): Channel {
  return {
    parameterTypes: channel.parameterTypes,
    async query(sql, values) {
      let trees: Node[];
      try {
        trees = parser.parse(sql);
      } catch (error) {
        throw Object.assign(error as Error, SYNTAX_ERROR);
      }
      if (trees.every((tree) => isHarmless(tree, access))) return channel.query(sql, values);
      throw new InspectorError(
        'unsupported',
        'A statement was not sent, since it could change the database.',
      );
    },
  };
}

function isHarmless(tree: Node, access: TransactionOptions['access']): boolean {
  if ('SelectStmt' in tree) return reasonNotToRun(tree) === undefined;
  if ('VariableShowStmt' in tree) return true;
  if ('TransactionStmt' in tree)
    return SAVEPOINT_COMMANDS.includes(tree.TransactionStmt.kind ?? '');
  if ('ExplainStmt' in tree) {
    const { options, query } = tree.ExplainStmt;
    const runs = findNodes(options, 'DefElem').some(({ defname }) => defname === 'analyze');
    return !runs || (access === 'read-only' && !!query && reasonNotToRun(query) === undefined);
  }
  const schemas = changedSchemas(tree);
  return schemas.length > 0 && schemas.every((schema) => schema === 'pg_temp');
}

/** The schema of each thing that a statement creates or changes. Empty for other statements. */
function changedSchemas(tree: Node): (string | undefined)[] {
  const schemasOf = (nodes: unknown): (string | undefined)[] =>
    findRelations(nodes).map(({ schemaname }) => schemaname);
  if ('CreateStmt' in tree) {
    return [tree.CreateStmt.relation?.schemaname, ...schemasOf(tree.CreateStmt.inhRelations)];
  }
  if ('ViewStmt' in tree) return [tree.ViewStmt.view?.schemaname];
  if ('IndexStmt' in tree) return [tree.IndexStmt.relation?.schemaname];
  if ('InsertStmt' in tree) {
    const { relation, selectStmt, withClause } = tree.InsertStmt;
    const onlyReads = !withClause && (!selectStmt || reasonNotToRun(selectStmt) === undefined);
    return onlyReads ? [relation?.schemaname] : [];
  }
  if ('AlterTableStmt' in tree) return schemasOf(tree);
  if ('CreateStatsStmt' in tree) {
    return [nameParts(tree.CreateStatsStmt.defnames).at(-2), ...schemasOf(tree)];
  }
  if ('VacuumStmt' in tree) return schemasOf(tree);
  const dropped = nodeAs(tree, 'DropStmt')?.objects ?? [];
  return dropped.map((name) => nameParts(nodeAs(name, 'List')?.items).at(-2));
}
