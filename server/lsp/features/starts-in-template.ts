/** Whether a line begins inside a template literal, judged by the backticks above it. */
export function startsInTemplate(text: string, line: number): boolean {
  const above = text.split('\n', line - 1).join('');
  return above.split('`').length % 2 === 0;
}
