import * as vscode from 'vscode';
import { version } from '../package.json';
import { distPath } from '../server/dist-path';
import type { ProjectSettings } from '../server/model/analysis';
import type { LanguageServer } from './client/language-server';
import { workspaceRoots } from './editor';
import { projectSettings } from './settings';

/** What VS Code has from 1.101 on. */
interface McpApi {
  readonly McpStdioServerDefinition?: new (
    label: string,
    command: string,
    args: string[],
    env: Record<string, string>,
    version: string,
  ) => { cwd?: vscode.Uri };
  readonly lm: {
    registerMcpServerDefinitionProvider?(
      id: string,
      provider: {
        onDidChangeMcpServerDefinitions: vscode.Event<void>;
        provideMcpServerDefinitions(): unknown[];
      },
    ): vscode.Disposable;
  };
}

/** Offers `orm-lens mcp` to agent mode, for each folder. It never gets a connection: the user chose that for the editor. */
export function offerAgentServer(server: LanguageServer): vscode.Disposable {
  const { lm, McpStdioServerDefinition: Definition } = vscode as unknown as McpApi;
  if (!Definition || !lm.registerMcpServerDefinitionProvider) return vscode.Disposable.from();

  const definitionFor = (root: string, _: number, roots: readonly string[]): unknown => {
    const label = roots.length > 1 ? `ORM Lens: ${root.replace(/.*\//, '')}` : 'ORM Lens';
    const args = [distPath('cli.js'), 'mcp', root, ...flagsFor(projectSettings())];
    if (vscode.workspace.isTrusted) args.push('--trust');
    const definition = new Definition(
      label,
      process.execPath,
      args,
      { ELECTRON_RUN_AS_NODE: '1' },
      version,
    );
    return Object.assign(definition, { cwd: vscode.Uri.file(root) });
  };
  const hasOrm = (): boolean => server.state.kind !== 'no-orm' && server.state.kind !== 'searching';
  const changed = new vscode.EventEmitter<void>();
  let hadOrm = hasOrm();
  return vscode.Disposable.from(
    lm.registerMcpServerDefinitionProvider('ormLens.mcp', {
      onDidChangeMcpServerDefinitions: changed.event,
      provideMcpServerDefinitions: () => (hasOrm() ? workspaceRoots().map(definitionFor) : []),
    }),
    server.onDidChangeState(() => {
      if (hadOrm !== hasOrm()) changed.fire();
      hadOrm = hasOrm();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(() => changed.fire()),
    vscode.workspace.onDidChangeWorkspaceFolders(() => changed.fire()),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration('ormLens')) changed.fire();
    }),
  );
}

function flagsFor(settings: ProjectSettings): string[] {
  const pairs = (map: object = {}): string[] => Object.entries(map).map((pair) => pair.join('='));
  const flags = {
    env: pairs(settings.env),
    exclude: settings.exclude,
    'naming-strategy': settings.namingStrategy,
    schema: settings.schema,
    'entity-prefix': settings.entityPrefix,
    'version-of': pairs(settings.versions),
    snapshot: settings.snapshot,
    rows: pairs(settings.rows),
  };
  return Object.entries(flags).flatMap(([flag, values = []]) =>
    [values].flat().map((value) => `--${flag}=${value}`),
  );
}
