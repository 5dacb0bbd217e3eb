import * as vscode from 'vscode';
import { LINKED_COMMANDS } from '../../server/model/protocol';
import { reportingErrors } from '../feedback';
import type { Services } from '../services';
import { EXPLAIN_ROW } from '../slow-queries/rows';
import { checkWorkspace } from './check-workspace';
import { clearSlowQueries } from './clear-slow-queries';
import { compareWithDatabase } from './compare-with-database';
import { connect } from './connect';
import { editConnection } from './edit-connection';
import { explainQuery } from './explain-query';
import { explainSlowQuery } from './explain-slow-query';
import { exportSchema } from './export-schema';
import { findSourceOfSql } from './find-source-of-sql';
import { removeConnection } from './remove-connection';
import { restartServer } from './restart-server';
import { reviewChanges } from './review-changes';
import { reviewWorkspace } from './review-workspace';
import { showDatabaseDiagram } from './show-database-diagram';
import { showDiagram } from './show-diagram';
import { showOutput } from './show-output';
import { showRules } from './show-rules';
import { showSlowQueries } from './show-slow-queries';
import { showSql } from './show-sql';
import { takeSnapshot } from './take-snapshot';
import { takeTour } from './take-tour';
import { useSandbox } from './use-sandbox';
import { useSnapshot } from './use-snapshot';

const COMMANDS: Record<string, (services: Services, argument: never) => unknown> = {
  [LINKED_COMMANDS.explain]: explainQuery,
  [LINKED_COMMANDS.showSql]: showSql,
  [LINKED_COMMANDS.showDiagram]: showDiagram,
  'ormLens.showRules': showRules,
  'ormLens.takeTour': takeTour,
  'ormLens.showDatabaseDiagram': showDatabaseDiagram,
  'ormLens.exportSchema': exportSchema,
  'ormLens.checkWorkspace': checkWorkspace,
  'ormLens.reviewWorkspace': reviewWorkspace,
  'ormLens.reviewChanges': reviewChanges,
  'ormLens.findSourceOfSql': findSourceOfSql,
  'ormLens.showSlowQueries': showSlowQueries,
  'ormLens.clearSlowQueries': clearSlowQueries,
  [EXPLAIN_ROW]: explainSlowQuery,
  'ormLens.compareWithDatabase': compareWithDatabase,
  'ormLens.connect': connect,
  'ormLens.useSandbox': useSandbox,
  'ormLens.useSnapshot': useSnapshot,
  'ormLens.takeSnapshot': takeSnapshot,
  'ormLens.editConnection': editConnection,
  'ormLens.removeConnection': removeConnection,
  'ormLens.restartServer': restartServer,
  'ormLens.showOutput': showOutput,
};

export function registerCommands(services: Services): vscode.Disposable {
  const registrations = Object.entries(COMMANDS).map(([id, run]) =>
    vscode.commands.registerCommand(id, (argument: never) =>
      reportingErrors(() => run(services, argument)),
    ),
  );
  return vscode.Disposable.from(...registrations);
}
