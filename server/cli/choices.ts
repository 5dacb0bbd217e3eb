import type { Choices, Json, Query } from '../model/query';
import { ExitError } from './exit';
import type { QueryOptions } from './options';

/**
 * What `--switch` and `--set` ask for. A name is source text and can hold `=`, as can a value, so
 * `--set` offers every way to split its text and the query takes the one with a name of its own.
 */
export function choicesFrom(options: QueryOptions): Choices {
  return {
    switches: options.switch,
    values: Object.fromEntries((options.set ?? []).flatMap(readings)),
  };
}

/** A mistyped name would otherwise give the default SQL, as if it were what was asked for. */
export function rejectUnusedChoices(
  options: QueryOptions,
  queries: readonly Query[],
  furtherValueNames: readonly string[] = [],
): void {
  const switchNames = queries.flatMap((query) => query.switches.map(({ name }) => name));
  const unusedSwitch = Object.keys(options.switch ?? {}).find(
    (name) => !switchNames.includes(name),
  );
  if (unusedSwitch) throw unused(`--switch ${unusedSwitch}`, 'switches', switchNames);

  const valueNames = [
    ...queries.flatMap((query) => query.inputs.map(({ name }) => name)),
    ...furtherValueNames,
  ];
  const unusedValue = options.set?.find(
    (assignment) => !readings(assignment).some(([name]) => valueNames.includes(name)),
  );
  if (unusedValue) throw unused(`--set ${unusedValue}`, 'inputs', valueNames);
}

function readings(assignment: string): [name: string, value: Json][] {
  return [...assignment.matchAll(/=/g)].map(({ index }) => [
    assignment.slice(0, index),
    parseValue(assignment.slice(index + 1)),
  ]);
}

function parseValue(text: string): Json {
  try {
    const value = JSON.parse(text) as Json;
    // A bigint key or a decimal such as 1.50 would not survive as a number.
    return typeof value === 'number' && String(value) !== text ? text : value;
  } catch {
    return text;
  }
}

function unused(flag: string, kind: string, names: readonly string[]): ExitError {
  const known = names.length
    ? `Its ${kind} are:${[...new Set(names)].map((name) => `\n  ${name}`).join('')}`
    : `It has no ${kind}.`;
  return new ExitError(`${flag} matches nothing in the query. ${known}`);
}
