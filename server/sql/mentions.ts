/** Whether SQL has a name as a word, in any letter case. It is not parsed. */
export function mentions(sql: string, name: string): boolean {
  const escaped = name.replace(
    /[^\w]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return new RegExp(`(?<!\\w)${escaped}(?!\\w)`, 'i').test(sql);
}
