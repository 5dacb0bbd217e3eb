const assert = require('node:assert/strict');
const fs = require('node:fs');
const { setTimeout: delay } = require('node:timers/promises');
const { describe, it } = require('mocha');
const vscode = require('vscode');

const { executeCommand } = vscode.commands;
const PATIENCE_MS = 120_000;

const uriOf = (file) => vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, file);

/** Opens the file with the cursor just inside `text`. */
async function cursorOn(file, text) {
  const document = await vscode.workspace.openTextDocument(uriOf(file));
  const position = document.positionAt(document.getText().indexOf(text) + 1);
  const selection = new vscode.Range(position, position);
  await vscode.window.showTextDocument(document, { selection, viewColumn: vscode.ViewColumn.One });
  return [document.uri, position];
}

async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await delay(250);
    }
  }
}

async function expectHover(file, text, pattern) {
  const place = await cursorOn(file, text);
  await eventually(async () => {
    const hovers = await executeCommand('vscode.executeHoverProvider', ...place);
    assert.match(
      hovers.flatMap(({ contents }) => contents.map(({ value }) => value)).join(),
      pattern,
    );
  });
}

describe('ORM Lens on the example', () => {
  it('starts by itself, and describes a relation', async () => {
    await expectHover('src/entities/vocabulary.ts', 'definitions!', /one-to-many[^]*Not indexed/);
  });

  it('registers exactly the commands that it declares', async () => {
    const { contributes } = vscode.extensions.getExtension('orm-lens.orm-lens').packageJSON;
    const registered = (await vscode.commands.getCommands()).filter((id) =>
      /^ormLens\.\w+$/.test(id),
    );
    assert.deepEqual(registered.sort(), contributes.commands.map(({ command }) => command).sort());
  });

  it("shows a query's SQL in a hover and in an editor", async () => {
    await expectHover('src/dictionary.ts', 'getManyAndCount()', /Sends 3 statements/);
    await executeCommand('ormLens.showSql');
    const script = vscode.workspace.textDocuments.find(({ uri }) => uri.scheme === 'orm-lens');
    assert.match(script.getText(), /1\. ids of the page[^]*2\. rows[^]*3\. count/);
  });

  it('completes a builder string, and goes to what it names', async () => {
    const [uri, position] = await cursorOn('src/dictionary.ts', "word', 'DESC'");
    await eventually(async () => {
      const { items } = await executeCommand('vscode.executeCompletionItemProvider', uri, position);
      assert.ok(items.some(({ label }) => label.label === 'word'));
      const [{ targetUri }] = await executeCommand(
        'vscode.executeDefinitionProvider',
        uri,
        position,
      );
      assert.equal(targetUri.path, uriOf('src/entities/vocabulary.ts').path);
    });
  });

  it('offers its tools to agent mode, which can start them', async () => {
    await eventually(async () => {
      void executeCommand('workbench.mcp.startServer', '*', { autoTrustChanges: true });
      await delay(1000);
      assert.match(vscode.lm.tools.map(({ name }) => name).join(), /orm-lens_explain_query/);
    });
  });

  it('exports the schema', async () => {
    await executeCommand('ormLens.exportSchema', 'mermaid');
    assert.match(vscode.window.activeTextEditor.document.getText(), /^erDiagram[^]*Vocabulary/);
    await executeCommand('workbench.action.revertAndCloseActiveEditor');
  });

  it('follows orm-lens.json, and lets only a setting that was set override it', async () => {
    const expectTable = (pattern) => expectHover('src/entities/user.ts', 'User {', pattern);
    const settings = vscode.workspace.getConfiguration('ormLens');
    const json = Buffer.from('{ "entityPrefix": "file_" }');

    await vscode.workspace.fs.writeFile(uriOf('orm-lens.json'), json);
    await expectTable(/`file_User`/);
    await settings.update('entityPrefix', 'setting_');
    await expectTable(/`setting_User`/);
    await settings.update('entityPrefix', undefined);
    await expectTable(/`file_User`/);
    await vscode.workspace.fs.delete(uriOf('orm-lens.json'));
    await expectTable(/`User`/);
  });

  it('follows an open file that is created, deleted and brought back', async () => {
    const uri = uriOf('src/entities/note.ts');
    const source = `import { Entity, PrimaryColumn } from 'typeorm';
      @Entity() export class Note { @PrimaryColumn() id!: number }`;
    const expectNote = (isThere) =>
      eventually(async () => {
        await executeCommand('ormLens.exportSchema', 'sql');
        const text = vscode.window.activeTextEditor.document.getText();
        await executeCommand('workbench.action.revertAndCloseActiveEditor');
        assert.equal(text.includes('"note"'), isThere);
      });

    fs.writeFileSync(uri.fsPath, source);
    await vscode.window.showTextDocument(uri, { preview: false });
    await expectNote(true);
    fs.rmSync(uri.fsPath);
    await expectNote(false);
    fs.writeFileSync(uri.fsPath, source);
    await expectNote(true);
  });

  it('follows a folder that is renamed', async () => {
    await executeCommand('workbench.action.closeAllEditors');
    await vscode.workspace.fs.rename(uriOf('src'), uriOf('lib'));
    await expectHover(
      'lib/entities/vocabulary.ts',
      'definitions!',
      /lib\/entities\/definition\.ts/,
    );
  });
});
