import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
import type { Fix } from '../../../../checks/fix';
import { isSamePlace } from '../../../../checks/support/places';
import { callAt, isOwnCall, loopAround } from '../../../../checks/support/queries';
import { insertAt } from '../../../../edits/code-style';
import type { CallFacts, QueryFacts, TextFacts, UnknownFacts } from '../../../../model/facts';
import type { TextEdit } from '../../../../model/source';
import { spanBetween } from '../../../../workspace/syntax';
import { conditionPosition, sqlTextsOf } from '../support/calls';

/** ``where(`name = '${name}'`)`` becomes ``where(`name = :name`, { name })``. */
export function makeParameter(
  value: UnknownFacts,
  query: QueryFacts,
  project: CheckedProject,
): Fix | undefined {
  const call = query.calls.find((each) =>
    textsOf(each).some(({ pasted }) => pasted.some(({ at }) => isSamePlace(at, value.at))),
  );
  if (!call) return undefined;
  const position = call.method === 'query' ? 0 : conditionPosition(call);
  const expression = value.at && project.nodeAt(value.at);
  const [template, parameters] = callAt(project, call)?.arguments.slice(position) ?? [];
  const isInTemplate = expression && ts.isTemplateSpan(expression.parent);
  if (position === undefined || !template || !isInTemplate) return undefined;
  const slot = expression.parent.parent === template ? slotOf(expression, value) : undefined;
  if (!slot || !hasOneValue(call, query, project)) return undefined;

  const binding =
    call.method === 'query'
      ? bindByPosition(slot.valueText, template, parameters)
      : bindByName(slot.valueText, freeName(expression, query), template, parameters);
  if (!binding) return undefined;
  const span = spanBetween(template.getSourceFile(), slot.start, slot.end);
  return {
    title: 'Pass it as a parameter',
    edits: [{ span, newText: binding.placeholder }, binding.edit],
    intent: { call, holds: (before, after) => bindsTheSame(value, before, after) },
  };
}

/** A name has one value in a query, and a loop, or a helper that is called twice, would give it several. */
function hasOneValue(call: CallFacts, query: QueryFacts, project: CheckedProject): boolean {
  return isOwnCall(call, query, project) && !loopAround(call, query, project);
}

/** The statements must be as before, but for a parameter where the value's stand-in was. */
function bindsTheSame({ name }: UnknownFacts, before: QueryFacts, after: QueryFacts): boolean {
  // Whoever takes on a builder may ask only for its text, which leaves the parameters behind.
  if (!after.method || !after.complete) return false;
  const [was, is] = [tokensOf(before), tokensOf(after)];
  const isBound = (token: string, at: number): boolean =>
    token === `\${${name}}` && /^['\d]/.test(was[at] ?? '');
  return (
    was.length === is.length && is.every((token, at) => token === was[at] || isBound(token, at))
  );
}

/** Each `$n` is replaced by what it is given. */
function tokensOf({ statements }: QueryFacts): string[] {
  return statements.flatMap(({ sql, parameters }) =>
    (sql.match(/'(?:[^']|'')*'|\$?[\w.]+|\S/g) ?? []).map((token) => {
      const given = token.startsWith('$') ? parameters[Number(token.slice(1)) - 1] : undefined;
      if (given?.kind !== 'unknown') return JSON.stringify(given) ?? token;
      return `${given.prefix ?? ''}\${${given.name}}${given.suffix ?? ''}`;
    }),
  );
}

/**
 * Where Postgres can tell a parameter's type: after a comparison, in a list of values, or in a
 * function of text. A typed literal such as `INTERVAL '…'` takes none, and `concat()` takes any type.
 */
const TYPED_PLACE =
  /(?:[=<>]|LIKE|\b(?:IN|VALUES)\s*\((?:[^()]*,)?|\b(?:lower|upper|unaccent|\w*to_tsquery)\((?:'\w+',)?)\s*('%?)$/i;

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
  const opening = TYPED_PLACE.exec(before)?.[1];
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

function textsOf(call: CallFacts): TextFacts[] {
  const [first] = call.arguments;
  return call.method === 'query' && first?.kind === 'text' ? [first] : sqlTextsOf(call);
}
