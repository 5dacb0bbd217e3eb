import { styleText } from 'node:util';

type Style = Parameters<typeof styleText>[0];

const hasColor = process.env.FORCE_COLOR
  ? process.env.FORCE_COLOR !== '0'
  : process.stdout.isTTY && process.stdout.hasColors();

/** Escape sequences other than {@link paint}'s, and the other characters that steer a terminal. */
// eslint-disable-next-line no-control-regex
const CONTROL_CHARACTERS = /\x1b(?!\[(?:[12]|22|3\d)m)|[\0-\x08\v-\x1a\x1c-\x1f\x7f-\x9f]/g;

let isProgressShown = false;

// A reader such as `head` may close the pipe early, which is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

export function paint(style: Style, text: string): string {
  if (!hasColor || !text) return text;
  // The oldest Node that is supported takes one style at a time.
  return [style]
    .flat()
    .reduceRight((inner, each) => styleText(each, inner, { validateStream: false }), text);
}

/** Prints text for people. Names in it come from source code, so they may not steer the terminal. */
export function printLines(lines: readonly string[]): void {
  printVerbatim(harmless(lines.join('\n')));
}

export function printJson(value: unknown): void {
  printVerbatim(JSON.stringify(value, undefined, 2));
}

export function printVerbatim(text: string): void {
  clearProgress();
  process.stdout.write(text.endsWith('\n') ? text : `${text}\n`);
}

/** A remark that is no part of the result. */
export function printAside(text: string): void {
  clearProgress();
  process.stderr.write(`${harmless(text)}\n`);
}

export function printError(message: string): void {
  printAside(`error: ${message}`);
}

/** One line that the next output replaces. Only a terminal gets it. */
export function showProgress(message: string, fraction?: number): void {
  if (!process.stderr.isTTY) return;
  const line = fraction === undefined ? message : `${Math.round(fraction * 100)}% ${message}`;
  const width = (process.stderr.columns || 80) - 1;
  clearProgress();
  process.stderr.write(harmless(line).replace(/\s+/g, ' ').slice(0, width));
  isProgressShown = true;
}

/** Resolves once all output has left the process: writes to a pipe can be asynchronous. */
export async function flush(): Promise<void> {
  clearProgress();
  for (const stream of [process.stdout, process.stderr]) {
    await new Promise((resolve) => stream.write('', resolve));
  }
}

function clearProgress(): void {
  if (!isProgressShown) return;
  process.stderr.cursorTo(0);
  process.stderr.clearLine(0);
  isProgressShown = false;
}

function harmless(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(CONTROL_CHARACTERS, '\ufffd');
}
