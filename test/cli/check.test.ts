import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { createDatabase } from '../support/postgres';
import { entitySource, folderWith, runCli, runJson } from './run-cli';

const project = (files = {}) =>
  folderWith({
    'package.json': '{ "name": "tree" }',
    'src/my node.ts': entitySource('Node', '@ManyToOne(() => Node) parent!: Node;'),
    ...files,
  });

test('a finding, for scripts and for people', async () => {
  const cwd = project();
  const { json, status } = await runJson(['check'], { cwd });
  expect(status).toBe(1);
  expect(json.findings).toMatchObject([
    {
      rule: 'unindexed-foreign-key',
      severity: 'warning',
      file: path.join(cwd, 'src/my node.ts'),
      line: 4,
      message: expect.stringContaining('(parentId)'),
    },
  ]);
  expect((await runCli(['check'], { cwd })).stdout).toMatch(
    /^src\/my node\.ts:4:26 {2}warning {2}unindexed-foreign-key\n {2}No index .*\n\n1 warning\.\n$/,
  );
});

test('severity comes from orm-lens.json and --rule, and decides the exit code', async () => {
  const cwd = project({ 'orm-lens.json': '{ "rules": { "unindexed-foreign-key": "hint" } }' });
  const outcome = async (...flags: string[]) => {
    const { json, status } = await runJson(['check', ...flags], { cwd });
    return [status, ...json.findings.map(({ severity }) => severity)];
  };
  expect(await outcome('--rule', 'n-plus-one=error')).toEqual([0, 'hint']);
  expect(await outcome('--fail-on', 'hint')).toEqual([1, 'hint']);
  expect(await outcome('--rule', 'unindexed-foreign-key=error')).toEqual([1, 'error']);
  expect(await outcome('--rule', 'unindexed-foreign-key=error', '--fail-on', 'never')).toEqual([
    0,
    'error',
  ]);
  expect(await outcome('--rule', 'unindexed-foreign-key=off')).toEqual([0]);
});

test('SARIF has the rule, a relative location and the fix', async () => {
  const { stdout } = await runCli(['check', '--format', 'sarif'], { cwd: project() });
  const { version, runs } = JSON.parse(stdout);
  const [{ tool, results }] = runs;
  expect(version).toBe('2.1.0');
  expect(tool.driver.rules[results[0].ruleIndex].id).toBe('unindexed-foreign-key');
  expect(results).toMatchObject([
    {
      level: 'warning',
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri: 'src/my%20node.ts', uriBaseId: 'SRCROOT' },
            region: { startLine: 4, startColumn: 26, endLine: 4, endColumn: 32 },
          },
        },
      ],
      fixes: [{ description: { text: 'Add @Index()' } }],
    },
  ]);
});

test('SARIF describes every rule by its section of the manual', async () => {
  const { stdout } = await runCli(['check', '--format', 'sarif'], { cwd: project() });
  const { rules } = JSON.parse(stdout).runs[0].tool.driver;
  for (const { id, shortDescription, fullDescription, help } of rules) {
    expect(fullDescription.text, id).toMatch(/^.{20,1024}$/);
    expect(help.markdown, id).not.toBe(shortDescription.text);
    expect(help.markdown, id).not.toMatch(/\]\([\w-]+\.md/);
  }
  const { help } = rules.find(({ id }) => id === 'unindexed-foreign-key');
  expect(help.markdown).toMatch(/^No key[^#]*Wrong:\n\n```ts[^#]*Right:[^#]*```$/);
  expect(help.text).toMatch(/^No key[^#]*Wrong:\n\n@Entity/);
});

test('SARIF paths are relative through a link too, and absolute outside the folder', async () => {
  const cwd = project();
  const outside = folderWith({});
  fs.symlinkSync(cwd, path.join(outside, 'link'), 'junction');
  const uriOf = async (folder: string, cwd: string) => {
    const { stdout } = await runCli(['check', folder, '--format', 'sarif'], { cwd });
    return JSON.parse(stdout).runs[0].results[0].locations[0].physicalLocation.artifactLocation.uri;
  };
  expect(await uriOf(path.join(outside, 'link'), cwd)).toBe('src/my%20node.ts');
  expect(await uriOf(cwd, outside)).toMatch(/^file:.*\/src\/my%20node\.ts$/);
});

test('drift is a command, and a rule of check --db', async () => {
  const cwd = project({ 'orm-lens.json': '{ "rules": { "schema-drift": "error" } }' });
  const ddl = (await runCli(['schema', '--format', 'sql'], { cwd })).stdout;
  const { url } = await createDatabase(ddl, 'CREATE INDEX by_hand ON node ("parentId")');

  const drift = await runJson(['drift', '--db', url], { cwd });
  expect(drift.status).toBe(1);
  expect(drift.json.drift).toMatchObject([
    { subject: 'index', side: 'server only', table: 'node' },
  ]);

  const { json } = await runJson(['check', '--db', url], { cwd });
  expect(json.findings.filter(({ rule }) => rule === 'schema-drift')).toMatchObject([
    { severity: 'error', message: expect.stringContaining('by_hand') },
  ]);
});

test('a baseline leaves only new findings, wherever the old ones move', async () => {
  const cwd = project();
  const node = path.join(cwd, 'src/my node.ts');
  const check = () => runJson(['check', '--baseline', 'known.json'], { cwd });
  expect((await runCli(['check', '--write-baseline', 'known.json'], { cwd })).status).toBe(0);

  const members = '\n@ManyToOne(() => Node) root!: Node;\n  @ManyToOne(() => Node) parent!: Node;';
  fs.writeFileSync(node, `// A new line.\n${entitySource('Node', members)}`);
  expect(await check()).toMatchObject({
    status: 1,
    json: { baselined: 1, findings: [{ message: expect.stringContaining('(rootId)') }] },
  });
});

test('a file that is no baseline is neither read nor replaced', async () => {
  const cwd = project({ 'later.json': '{ "version": 2 }' });
  expect(await runCli(['check', '--baseline', 'later.json'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('version 2'),
  });
  expect((await runCli(['check', '--write-baseline', 'package.json'], { cwd })).status).toBe(2);
  expect(fs.readFileSync(path.join(cwd, 'package.json'), 'utf8')).toContain('tree');
});

test('--since must name a commit', async () => {
  const { status, stderr } = await runCli(['check', '--since', 'no-such-tag'], { cwd: project() });
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining('--since no-such-tag names no commit'),
  ]);
});
