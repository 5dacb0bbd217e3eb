import type * as vscode from 'vscode';
import type { QuerySubject } from '../../server/model/protocol';
import { querySubject } from '../query-subject';
import type { Services } from '../services';

export async function showSql(
  { server, documents }: Services,
  argument?: QuerySubject | vscode.Uri,
): Promise<void> {
  await documents.showSql(await server.request('ormLens/sqlScript', querySubject(argument)));
}
