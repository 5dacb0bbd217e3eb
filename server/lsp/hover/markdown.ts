/* All of the user's text goes through one of these, so that it stays text. */
import type { Span } from '../../model/source';
import { toUri } from '../positions';

/** One line of prose. Addresses are broken up too, or they would become links. */
export function text(value: string): string {
  return value
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/[\\`*_[\]<>|~&#@$]|^[-+=]|(?<=^\d+)[.)]|:(?=\/\/)|(?<=www)\./gi, '\\$&');
}

export function paragraphs(value: string | undefined): string[] {
  return value ? value.split(/\n\s*\n/).map(text) : [];
}

export function code(value: string): string {
  const line = value.replace(/\s+/g, ' ');
  const fence = fenceFor(line, 1);
  const padding = line === '' || line.includes('`') ? ' ' : '';
  return `${fence}${padding}${line}${padding}${fence}`;
}

export function sqlBlock(sql: string): string {
  const fence = fenceFor(sql, 3);
  return `${fence}sql\n${sql}\n${fence}`;
}

export function sourceLink(label: string, span: Span | undefined): string {
  if (!span) return text(label);
  return `[${text(label)}](${toUri(span.file)}#L${span.start.line},${span.start.column})`;
}

export function commandLink(label: string, command: string, argument: unknown): string {
  return `[${text(label)}](${commandUri(command, argument)})`;
}

function commandUri(command: string, argument: unknown): string {
  // VS Code decodes the query twice, so a percent sign is hidden in a JSON escape.
  const json = JSON.stringify([argument]).replaceAll('%', '\\u0025');
  return `command:${command}?${encodeURIComponent(json).replaceAll('(', '%28').replaceAll(')', '%29')}`;
}

type Part = string | false | undefined;

export function bullets(items: readonly Part[]): string {
  return present(items)
    .map((item) => `- ${item}`)
    .join('\n');
}

export function inline(parts: readonly Part[]): string {
  return present(parts).join(' · ');
}

export function blocks(parts: readonly Part[]): string {
  return present(parts).join('\n\n');
}

function present(parts: readonly Part[]): string[] {
  return parts.filter((part): part is string => Boolean(part));
}

function fenceFor(value: string, shortest: number): string {
  const runs = value.match(/`+/g) ?? [];
  return '`'.repeat(runs.reduce((length, run) => Math.max(length, run.length + 1), shortest));
}
