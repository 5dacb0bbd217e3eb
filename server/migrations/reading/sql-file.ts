import { ts } from 'ts-morph';
import { loadSqlParser, type SqlParser } from '../../sql/parse';
import type { Workspace } from '../../workspace/workspace';
import type { Migration } from '../migration';

const LEADING_COMMENTS = /^(?:\s|--.*|\/\*[^]*?\*\/)*/;
/** The end of a statement that has a line to itself, for a file that the parser rejects. */
const AFTER_STATEMENT = /(?<=;[ \t]*(?:--.*)?\r?\n)(?=[^\s)])/;

/** A migration that is a file of SQL. `transaction` is as in {@link Migration}. */
export async function sqlFileMigration(
  { store, memos }: Workspace,
  file: string,
  transaction: string | undefined,
): Promise<Migration> {
  const parser = await loadSqlParser();
  return {
    id: file,
    file,
    transaction,
    play(stage) {
      memos.read(file);
      const text = store.text(file);
      if (text === undefined) throw new Error(store.refused.get(file) ?? 'it cannot be read');
      const nodeAt = placesIn(file, text);
      let offset = 0;
      for (const whole of statementsIn(text, parser)) {
        const sql = whole.replace(LEADING_COMMENTS, '').trimEnd();
        if (!sql) continue;
        const start = text.indexOf(sql, offset);
        offset = start + sql.length;
        const lineAt = (at: number): ts.Node =>
          nodeAt(start + at, start + at + (/.*/.exec(sql.slice(at))?.[0].length ?? 0));
        const locate = (column?: string): ts.Node =>
          lineAt(/^create\s+table/i.test(sql) ? Math.max(sql.indexOf(`"${column}" `), 0) : 0);
        stage.send({ sql, node: lineAt(0), locate });
      }
    },
  };
}

/** One that Postgres cannot parse costs only itself. */
function statementsIn(text: string, parser: SqlParser): string[] {
  try {
    return parser.split(text);
  } catch {
    return text.split(AFTER_STATEMENT);
  }
}

/** The replay takes its places as nodes, so the text gets a source file with nothing parsed in it. */
function placesIn(file: string, text: string): (start: number, end: number) => ts.Node {
  const parent = Object.assign(ts.createSourceFile(file, '', ts.ScriptTarget.Latest), { text });
  return (pos, end) => Object.assign(ts.factory.createEmptyStatement(), { pos, end, parent });
}
