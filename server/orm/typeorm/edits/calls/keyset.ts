import { ts } from 'ts-morph';
import { replacement, separatorBefore, stringLiteral, styleOf } from '../../../../edits/code-style';
import type { CallDraft, ExplainedCall } from '../../../../edits/library-edits';
import { KEYSET_REASON } from '../../../../model/suggestion';
import { capitalize } from '../../../../model/wording';
import {
  calleeName,
  contains,
  decoratorsOf,
  identifiersIn,
  readsOf,
} from '../../../../workspace/syntax';
import { ownCalls } from '../../rules/support/calls';
import { orderOf } from './cursor-order';
import { soleCall } from './paging-calls';

const CURSOR = 'after';

/**
 * `skip(…)` becomes a condition on the last row of the page before. That row takes the place of the
 * page's number among the parameters, so the compiler leads to each caller that must change.
 */
export function keyset(call: ExplainedCall): CallDraft | undefined {
  const { terminal, facts } = call;
  const source = terminal.getSourceFile();
  const skip = soleCall(call, /^(skip|offset)$/);
  const home = ts.findAncestor(terminal, ts.isFunctionLike);
  const order = orderOf(call);
  if (!skip || !home || !order || !/^getMany/.test(facts.method ?? '')) return undefined;
  const { entity, alias, properties, tieBreakers, direction } = order;
  const [page, ...others] = home.parameters.filter(({ name }) => {
    const reads = ts.isIdentifier(name) ? readsOf(name) : [];
    return reads.length > 0 && reads.every((read) => contains(skip.argument, read));
  });
  const names = properties.map((property) => CURSOR + capitalize(property));
  const isTaken =
    identifiersIn(home).has(CURSOR) || names.some((name) => facts.boundParameters.includes(name));
  const isTyped = page && (page.type ?? page.initializer) && /\.[cm]?tsx?$/.test(source.fileName);
  if (!isTyped || others.length > 0 || decoratorsOf(page).length > 0) return undefined;
  if (isTaken || !identifiersIn(source).has(entity.name)) return undefined;
  // A later orderBy() would drop the tie-breakers, or come before them.
  const later = ownCalls(facts).slice(ownCalls(facts).indexOf(skip.facts));
  if (later.some(({ method }) => /orderBy$/i.test(method))) return undefined;

  const style = styleOf(source);
  const text = (value: string): string => stringLiteral(value, style);
  const row = (items: string[]): string =>
    items.length > 1 ? `(${items.join(', ')})` : `${items[0]}`;
  const keys = row(properties.map((property) => `${alias}.${property}`));
  const condition = `${keys} ${direction === 'DESC' ? '<' : '>'} ${row(names.map((name) => `:${name}`))}`;
  const name = calleeName(skip.node) as ts.Node;
  const lineBreak = separatorBefore(name.parent.getChildAt(1)).replace(/^ $/, '');
  const [inner, outer] = lineBreak ? [lineBreak + style.indent, `,${lineBreak}`] : [' ', ' '];
  const values = properties.map((property, at) => `${inner}${names[at]}: ${CURSOR}?.${property}`);
  const calls = [
    ...tieBreakers.map((each) => `addOrderBy(${text(`${alias}.${each}`)}, ${text(direction)})`),
    `andWhere(${CURSOR} ? ${text(condition)} : ${text('TRUE')}, {${values.join(',')}${outer}})`,
  ];
  const type = `Pick<${entity.name}, ${properties.map(text).join(' | ')}>`;
  const isLast = page === home.parameters.at(-1);
  const total =
    facts.method === 'getManyAndCount' ? ' The total counts the rows from there on.' : '';
  return {
    kind: 'keyset',
    edits: [
      replacement(page, isLast ? `${CURSOR}?: ${type}` : `${CURSOR}: ${type} | undefined`),
      replacement(skip.node, calls.join(`${lineBreak}.`), { start: name.getStart() }),
    ],
    reason: KEYSET_REASON,
    differs: `In place of ${page.name.getText()}, the caller passes the last row of the page before, or nothing for the first page. It cannot jump to a page by its number.${total}`,
    isMetBy: ({ statements: [first] }, before, conditionsIn) =>
      !!first &&
      !/ OFFSET \d+$/.test(first.sql) &&
      conditionsIn(first.sql) === conditionsIn(before.statements[0]?.sql ?? '') + 1,
  };
}
