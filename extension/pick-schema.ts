import * as vscode from 'vscode';
import type { Schema } from '../server/model/schema';
import { count } from '../server/model/wording';
import type { LanguageServer } from './client/language-server';

/** Asks only where the workspace has several. */
export async function pickSchema(server: LanguageServer): Promise<Schema | undefined> {
  const { schemas, searched } = await server.awaitGraph();
  if (schemas.length === 0) {
    throw new Error(`No entities or migrations were found in ${count(searched.files, 'file')}.`);
  }
  if (schemas.length === 1) return schemas[0];
  const items = schemas.map((schema) => ({
    schema,
    label: schema.name,
    description: count(schema.tables.length, 'table'),
  }));
  return (await vscode.window.showQuickPick(items, { title: 'Which application?' }))?.schema;
}
