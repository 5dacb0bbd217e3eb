import { ts } from 'ts-morph';
import { insertIntoList, stringLiteral, styleOf } from '../../../../edits/code-style';
import type { CallDraft, ExplainedCall } from '../../../../edits/library-edits';
import { nameOf } from '../../../../workspace/syntax';

const OPTION = 'relationLoadStrategy';

/** Has a find load each relation by a statement of its own. */
export function separateLoads({ terminal, facts }: ExplainedCall): CallDraft | undefined {
  const options = terminal.arguments.at(-1);
  const takesOptions = /^find(One|OneOrFail|AndCount)?$/.test(facts.method ?? '');
  const collections = facts.aliases.filter(({ join }) => join?.toMany);
  if (!takesOptions || !options || !ts.isObjectLiteralExpression(options)) return undefined;
  if (collections.length < 2 || options.properties.some((each) => nameOf(each) === OPTION))
    return undefined;

  const source = terminal.getSourceFile();
  const option = `${OPTION}: ${stringLiteral('query', styleOf(source))}`;
  return {
    kind: 'separate-loads',
    edits: [insertIntoList(source, options.properties, option)],
    differs:
      'TypeORM sends statements for each relation, and gives the same entities. Outside a REPEATABLE READ transaction, they may see different moments.',
    // A join that stays serves a filter or an order, which would no longer hold for what is loaded.
    isMetBy: ({ statements: [first] }) => !first?.sql.includes(' JOIN '),
  };
}
