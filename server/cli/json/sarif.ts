import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { version } from '../../../package.json';
import type { RuleDescription } from '../../checks/rule';
import type { Finding, Severity } from '../../model/finding';
import type { Problem, SourceChange, Span } from '../../model/source';
import { ruleHelp } from './rule-help';

const LEVELS: Readonly<Record<Severity, string>> = {
  error: 'error',
  warning: 'warning',
  information: 'note',
  hint: 'note',
};

/** SARIF 2.1.0. Paths are relative to the current folder, which in CI is the repository's root. */
export function sarifLog(
  findings: readonly Finding[],
  problems: readonly Problem[],
  rules: readonly RuleDescription[],
): object {
  const driver = {
    name: 'ORM Lens',
    version,
    rules: rules.map((rule) => ({
      id: rule.id,
      shortDescription: { text: rule.summary },
      ...ruleHelp(rule),
      defaultConfiguration: { level: LEVELS[rule.severity] },
    })),
  };
  const toolExecutionNotifications = problems.map(({ message, span, kind }) => ({
    level: kind === 'assumption' ? 'note' : 'warning',
    message: { text: message },
    locations: span && [locationOf(span)],
  }));
  const results = findings.map(({ rule, severity, message, span, fix }) => ({
    ruleId: rule,
    ruleIndex: rules.findIndex(({ id }) => id === rule),
    level: LEVELS[severity],
    message: { text: message },
    locations: [locationOf(span)],
    fixes: fix && [fixOf(fix)],
  }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver },
        originalUriBaseIds: { SRCROOT: { uri: currentFolderUrl() } },
        columnKind: 'utf16CodeUnits',
        invocations: [{ executionSuccessful: true, toolExecutionNotifications }],
        results,
      },
    ],
  };
}

function locationOf(span: Span): object {
  return { physicalLocation: { artifactLocation: artifactOf(span.file), region: regionOf(span) } };
}

function fixOf({ title, edits }: SourceChange): object {
  const files = [...new Set(edits.map(({ span }) => span.file))];
  return {
    description: { text: title },
    artifactChanges: files.map((file) => ({
      artifactLocation: artifactOf(file),
      replacements: edits
        .filter(({ span }) => span.file === file)
        .map(({ span, newText }) => ({
          deletedRegion: regionOf(span),
          insertedContent: { text: newText },
        })),
    })),
  };
}

function artifactOf(file: string): object {
  const relative = within(process.cwd(), file) ?? within(realPath(process.cwd()), realPath(file));
  if (relative === undefined) return { uri: pathToFileURL(file).href };
  return { uri: relative.split(path.sep).map(encodeURIComponent).join('/'), uriBaseId: 'SRCROOT' };
}

/** Unlike a comparison of the texts, it knows that Windows ignores the letter case. */
function within(folder: string, file: string): string | undefined {
  const relative = path.relative(folder, file);
  return relative.split(path.sep)[0] === '..' || path.isAbsolute(relative) ? undefined : relative;
}

/** The project may have been named through a link, or by a short name such as `RUNNER~1`. */
function realPath(file: string): string {
  return fs.existsSync(file) ? fs.realpathSync.native(file) : file;
}

function regionOf({ start, end }: Span): object {
  return {
    startLine: start.line,
    startColumn: start.column,
    endLine: end.line,
    endColumn: end.column,
  };
}

function currentFolderUrl(): string {
  return pathToFileURL(path.join(process.cwd(), path.sep)).href;
}
