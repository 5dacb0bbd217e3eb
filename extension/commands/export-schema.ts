import * as vscode from 'vscode';
import type { ExportFormat } from '../../server/model/protocol';
import { pickSchema } from '../pick-schema';
import type { Services } from '../services';

const FORMATS: readonly (vscode.QuickPickItem & { format: ExportFormat })[] = [
  { format: 'mermaid', label: 'Mermaid', description: 'for Markdown on GitHub and GitLab' },
  { format: 'dbml', label: 'DBML', description: 'for dbdiagram.io and dbdocs' },
  { format: 'sql', label: 'SQL', description: 'DDL that Postgres loads' },
];

/** Opens the whole schema as an unsaved text. Pictures are exported from the diagram itself. */
export async function exportSchema({ server }: Services, chosen?: ExportFormat): Promise<void> {
  const schema = await pickSchema(server);
  if (!schema) return;
  const { format } =
    FORMATS.find(({ format }) => format === chosen) ??
    (await vscode.window.showQuickPick(FORMATS, { title: `Export ${schema.name} as` })) ??
    {};
  if (!format) return;

  const content = await server.request('ormLens/export', { schemaId: schema.id, format });
  const language = (await vscode.languages.getLanguages()).includes(format) ? format : 'plaintext';
  await vscode.window.showTextDocument(
    await vscode.workspace.openTextDocument({ content, language }),
  );
}
