import type * as vscode from 'vscode';
import type { QuerySubject } from '../../server/model/protocol';
import { ExplainTask } from '../plan/explain-task';
import { querySubject } from '../query-subject';
import type { Services } from '../services';

export function explainQuery(
  services: Services,
  argument?: QuerySubject | vscode.Uri,
): Promise<void> {
  return services.planPanel.start(new ExplainTask(services, querySubject(argument)));
}
