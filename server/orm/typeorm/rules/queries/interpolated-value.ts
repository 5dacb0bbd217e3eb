import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
import type { Rule } from '../../../../checks/rule';
import { callAt } from '../../../../checks/support/queries';
import { insertAt } from '../../../../edits/code-style';
import type { CallFacts, QueryFacts, UnknownFacts } from '../../../../model/facts';
import type { SourceChange, TextEdit } from '../../../../model/source';
import { excerpt, spanBetween } from '../../../../workspace/syntax';
import { conditionPosition, PASTED, sqlTextsOf, type TextFacts } from '../support/calls';

export const interpolatedValue: Rule = {
  id: 'interpolated-value',
  severity: 'warning',
  summary: 'A run-time value is pasted into SQL text.',
  *check(project) {
    for (const [query] of project.queries()) {
      for (const call of query.calls) {
        for (const { value, isQuoted } of textsOf(call).flatMap(pastedValues)) {
          const expression = value.at && project.nodeAt(value.at);
          const name = expression ? excerpt(expression) : value.name;
          const canInject =
            ['string', 'list', 'other'].includes(value.category) && !HARMLESS_TEXT.test(value.name);
          // Bare text of an unknown type may be a column, or a subquery that another builder made.
          const isSurelyValue = isQuoted || value.category !== 'other';
          const risk = canInject ? 'A quote in it changes the statement' : 'It is not escaped';
          yield {
            message: `${name} is pasted into the SQL text. ${risk}: pass it as a parameter.`,
            span: value.at ?? call.span,
            fix: isSurelyValue ? makeParameter(value, call, query, project) : undefined,
            mild: !canInject || !isSurelyValue,
          };
        }
      }
    }
  },
};

/** Elsewhere, pasted text is a name or a clause, which no parameter can stand for. */
const BEFORE_VALUE = /([^->]>|[=<]|\b(I?LIKE|BETWEEN|LIMIT|OFFSET|(IN|ANY|VALUES)\s*\())\s*$/i;

const REST_OF_ALIAS = new RegExp(`^[\\w${PASTED}]*\\.`);

/** Text that is made from a date or a number has no quote in it. */
const HARMLESS_TEXT = /\.to(ISOString|DateString|UTCString|Fixed)\(\d*\)$/;

function textsOf(call: CallFacts): TextFacts[] {
  const [first] = call.arguments;
  return call.method === 'query' && first?.kind === 'text' ? [first] : sqlTextsOf(call);
}

function pastedValues({ text, pasted }: TextFacts): { value: UnknownFacts; isQuoted: boolean }[] {
  const pieces = text.split(PASTED);
  return pasted.flatMap((value, at) => {
    const before = pieces.slice(0, at + 1).join(PASTED);
    const isQuoted = before.split("'").length % 2 === 0;
    const isAlias = !isQuoted && REST_OF_ALIAS.test(pieces.slice(at + 1).join(PASTED));
    return isQuoted || (BEFORE_VALUE.test(before) && !isAlias) ? [{ value, isQuoted }] : [];
  });
}

/** ``where(`name = '${name}'`)`` becomes ``where(`name = :name`, { name })``. */
function makeParameter(
  value: UnknownFacts,
  call: CallFacts,
  query: QueryFacts,
  project: CheckedProject,
): SourceChange | undefined {
  const position = call.method === 'query' ? 0 : conditionPosition(call);
  const expression = value.at && project.nodeAt(value.at);
  const [template, parameters] = callAt(project, call)?.arguments.slice(position) ?? [];
  const isInTemplate = expression && ts.isTemplateSpan(expression.parent);
  if (position === undefined || !template || !isInTemplate) return undefined;
  const slot = expression.parent.parent === template ? slotOf(expression, value) : undefined;
  if (!slot) return undefined;

  const binding =
    call.method === 'query'
      ? bindByPosition(slot.valueText, template, parameters)
      : bindByName(slot.valueText, freeName(expression, query), template, parameters);
  if (!binding) return undefined;
  const span = spanBetween(template.getSourceFile(), slot.start, slot.end);
  return {
    title: 'Pass it as a parameter',
    edits: [{ span, newText: binding.placeholder }, binding.edit],
  };
}

/** The `'${name}'`, `'%${term}%'` or `${count}` to replace, and the value that it stands for. */
function slotOf(
  expression: ts.Node,
  { category }: UnknownFacts,
): { start: number; end: number; valueText: string } | undefined {
  const { text } = expression.getSourceFile();
  const start = expression.pos - '${'.length;
  const end = (expression.parent as ts.TemplateSpan).literal.getStart() + '}'.length;
  const before = text.slice(expression.parent.parent.getStart(), start);
  if (category === 'list') return undefined;
  if (before.split("'").length % 2 === 1) {
    return category === 'number' ? { start, end, valueText: expression.getText() } : undefined;
  }
  // A typed literal such as INTERVAL '…' takes no parameter, so an operator must come first.
  const opening = /(?:[=<>(,]|LIKE)\s*('%?)$/i.exec(before)?.[1];
  const closing = /^%?'(?!')/.exec(text.slice(end, end + 3))?.[0];
  if (!opening || !closing) return undefined;
  const [prefix, suffix] = [opening.slice(1), closing.slice(0, -1)];
  return {
    start: start - opening.length,
    end: end + closing.length,
    valueText:
      prefix || suffix ? `\`${prefix}${text.slice(start, end)}${suffix}\`` : expression.getText(),
  };
}

interface Binding {
  readonly placeholder: string;
  readonly edit: TextEdit;
}

function bindByName(
  valueText: string,
  name: string,
  template: ts.Node,
  parameters: ts.Node | undefined,
): Binding | undefined {
  const placeholder = `:${name}`;
  const member = valueText === name ? name : `${name}: ${valueText}`;
  if (!parameters) return { placeholder, edit: insertAfter(template, `, { ${member} }`) };
  const last = ts.isObjectLiteralExpression(parameters) ? parameters.properties.at(-1) : undefined;
  return last && { placeholder, edit: insertAfter(last, `, ${member}`) };
}

function bindByPosition(
  valueText: string,
  template: ts.Node,
  parameters: ts.Node | undefined,
): Binding | undefined {
  // Postgres takes parameters only in a single statement that reads or writes rows.
  if (!/^`\s*(SELECT|WITH|INSERT|UPDATE|DELETE)\b[^;]*;?\s*`$/i.test(template.getText())) {
    return undefined;
  }
  if (!parameters) return { placeholder: '$1', edit: insertAfter(template, `, [${valueText}]`) };
  const elements = ts.isArrayLiteralExpression(parameters) ? [...parameters.elements] : [];
  const last = elements.at(-1);
  if (!last || elements.some(ts.isSpreadElement)) return undefined;
  return { placeholder: `$${elements.length + 1}`, edit: insertAfter(last, `, ${valueText}`) };
}

/** Parameters are shared by the whole query, also by its branches that were not taken. */
function freeName(expression: ts.Node, query: QueryFacts): string {
  const wanted = /[A-Za-z]\w*$/.exec(expression.getText())?.[0] ?? 'value';
  const around = ts.findAncestor(expression, ts.isFunctionLike)?.getText() ?? '';
  const taken = new Set([
    ...query.boundParameters,
    ...(around.match(/(?<=:(?:\.\.\.)?)\w+/g) ?? []),
  ]);
  for (let number = 1; ; number++) {
    const name = number === 1 ? wanted : `${wanted}${number}`;
    if (!taken.has(name)) return name;
  }
}

function insertAfter(node: ts.Node, newText: string): TextEdit {
  return insertAt(node.getSourceFile(), node.end, newText);
}
