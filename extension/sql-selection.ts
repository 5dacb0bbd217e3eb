/** The first word of a statement, after any comments, and not a variable such as `update.set`. */
const STATEMENT_START =
  /^(?:\s|\(|--[^\n]*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*(?:select|with|insert|update|delete|merge|values|table|set)\s+[^\s.=]/i;
const QUOTED = /^(['"`])([\s\S]*)\1$/;

/** The SQL that is selected in source code, with or without its quotes, if it is SQL. */
export function sqlInSelection(selected: string): string | undefined {
  const text = unquoted(selected);
  // A template with `${…}` in it is not yet SQL, but the call around it can be evaluated.
  return STATEMENT_START.test(text) && !text.includes('${') ? text : undefined;
}

export function unquoted(selected: string): string {
  return selected.trim().replace(QUOTED, '$2');
}
