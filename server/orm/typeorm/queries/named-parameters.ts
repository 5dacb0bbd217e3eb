import type { Lowering } from '../../../adapter/queries/lowering';
import { Unknown } from '../../../evaluator/values/unknown';
import { ObjectValue, type Value } from '../../../evaluator/values/values';

/** The object of a builder's `:name` parameters. */
export function namedParameters(
  lowering: Lowering,
  value: Value,
  sql = '',
): Record<string, unknown> {
  const { evaluator, node } = lowering;
  const written = value instanceof ObjectValue ? [...value.members.keys()] : [];
  // An unknown object is taken to have what the SQL asks of it.
  const isOpen =
    value instanceof Unknown || (value instanceof ObjectValue && value.spreads.length > 0);
  const asked = isOpen
    ? [...sql.matchAll(/(?<!:):(?:\.\.\.)?([A-Za-z_]\w*)/g)].map((match) => match[1] ?? '')
    : [];
  return Object.fromEntries(
    [...asked, ...written].map((name) => [
      lowering.parameterName(name),
      lowering.parameter(evaluator.member(value, name, node)),
    ]),
  );
}
