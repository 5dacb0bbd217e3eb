import { Command } from 'commander';
import { codeSpan } from '../../formats/markdown-text';
import type { ChangeReport } from '../../model/changes';
import { messageOf } from '../../model/wording';
import { withInspector } from '../database';
import { ExitCode, ExitError } from '../exit';
import { existingFolder } from '../folders';
import { changesJson } from '../json/changes';
import {
  addOfflineOptions,
  addProjectOptions,
  formatOption,
  type DatabaseOptions,
  type ProjectOptions,
} from '../options';
import { analysisOptions } from '../project';
import { addRuleOptions, fails, knownRules, type RuleOptions } from '../rule-options';
import { printJson, printLines, printVerbatim, showProgress } from '../terminal';
import { changesText } from '../text/changes';
import { shortPath } from '../text/layout';

interface DiffOptions extends ProjectOptions, DatabaseOptions, RuleOptions {
  readonly format: 'text' | 'json' | 'markdown';
}

export function diffCommand(): Command {
  const command = new Command('diff')
    .description('show what the changes since a git revision do to the schema and the queries')
    .argument('<BASE>', 'a git revision; BRANCH... is where HEAD left that branch')
    .argument('[DIR]', "the project's folder", '.')
    .addOption(formatOption('markdown'));
  addOfflineOptions(addRuleOptions(command).optionsGroup('Planning:'));
  return addProjectOptions(command).action(showDiff);
}

async function showDiff(base: string, folder: string, options: DiffOptions): Promise<void> {
  const report = await compare(base, existingFolder(folder), options);
  if (report.queries.some(({ regressed }) => regressed) || fails(report.findings, options)) {
    process.exitCode = ExitCode.Problems;
  }

  if (options.format === 'json') return printJson(changesJson(report));
  const { changesMarkdown, sqlDiff } = await import('../lazy/format-sql');
  if (options.format === 'text') return printLines(changesText(report, sqlDiff));
  printVerbatim(
    changesMarkdown(report, ({ file, start }) =>
      codeSpan(`${shortPath(file).replaceAll('\\', '/')}:${start.line}`),
    ),
  );
}

async function compare(base: string, root: string, options: DiffOptions): Promise<ChangeReport> {
  const { compareCode, findBase } = await import('../lazy/analysis');
  let commit: string;
  try {
    commit = findBase(base, root);
  } catch (error) {
    throw new ExitError(messageOf(error));
  }
  if (options.rule) await knownRules(options);
  const given = analysisOptions(root, { ...options, rules: options.rule });
  const changes = await compareCode(commit, given, { onProgress: showProgress });
  return withInspector({ ...options, root }, ({ inspector, target, control }) =>
    inspector.compare({ changes, target }, control),
  );
}
