import { setFlagsFromString } from 'node:v8';
import { Node, ScanToken, type RawStmt } from 'libpg-query';

export type { Node, ScanToken };

/** Postgres's own parser. Its methods throw the error that a server would give for bad syntax. */
export interface SqlParser {
  /** One tree for each statement. A node's `location` counts UTF-8 bytes. */
  parse(sql: string): Node[];
  /** `SET a.b = ';'; SELECT 1;` gives `["SET a.b = ';'", "SELECT 1"]`. */
  split(sql: string): string[];
  /** Each statement's tree with its text. */
  statements(sql: string): ParsedStatement[];
  /** The PL/pgSQL tree of a DO block, which the package has no types for. */
  parseBlock(sql: string): unknown;
  /** The tokens, comments included. `start` and `end` are indexes into the string. */
  scan(sql: string): ScanToken[];
}

export interface ParsedStatement {
  readonly tree: Node;
  readonly text: string;
}

/** Loads the WebAssembly on first use, from beside the bundle that holds this module. */
export async function loadSqlParser(): Promise<SqlParser> {
  // To optimize the grammar's one huge function, V8 would spend seconds and hundreds of megabytes.
  setFlagsFromString('--no-wasm-tier-up');
  setFlagsFromString('--no-wasm-dynamic-tiering');
  const { loadModule, parsePlPgSQLSync, parseSync, scanSync } = await import('libpg-query');
  await loadModule();
  const raw = (sql: string): RawStmt[] => (sql.trim() ? (parseSync(sql).stmts ?? []) : []);
  const statements = (sql: string): ParsedStatement[] => {
    const bytes = Buffer.from(sql);
    return raw(sql).map(({ stmt, stmt_location: start = 0, stmt_len: length }) => ({
      tree: stmt as Node,
      text: bytes.toString('utf8', start, length ? start + length : undefined).trim(),
    }));
  };
  return {
    parse: (sql) => raw(sql).flatMap(({ stmt }) => stmt ?? []),
    split: (sql) => statements(sql).map(({ text }) => text),
    statements,
    parseBlock: parsePlPgSQLSync,
    scan: (sql) => (sql.trim() ? withStringIndexes(sql, scanSync(sql).tokens) : []),
  };
}

export async function parseSql(sql: string): Promise<Node[]> {
  return (await loadSqlParser()).parse(sql);
}

function withStringIndexes(sql: string, tokens: ScanToken[]): ScanToken[] {
  const bytes = Buffer.from(sql);
  let lastByte = 0;
  let lastIndex = 0;
  const advanceTo = (byte: number): number => {
    lastIndex += bytes.toString('utf8', lastByte, byte).length;
    lastByte = byte;
    return lastIndex;
  };
  return tokens.map((token) => ({
    ...token,
    start: advanceTo(token.start),
    end: advanceTo(token.end),
  }));
}
