import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { version } from '../../../package.json';
import type { RuleDescription } from '../../checks/rule';
import type { Finding, Severity } from '../../model/finding';
import type { Problem, SourceChange, Span } from '../../model/source';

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
    rules: rules.map(({ id, severity, summary }) => ({
      id,
      shortDescription: { text: summary },
      defaultConfiguration: { level: LEVELS[severity] },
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
  const [uri, base] = [pathToFileURL(file).href, currentFolderUrl()];
  return uri.startsWith(base) ? { uri: uri.slice(base.length), uriBaseId: 'SRCROOT' } : { uri };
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
