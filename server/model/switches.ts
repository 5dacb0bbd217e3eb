import type { Choices, Input, Query, Switch } from './query';

/** A value can be only one thing, so turning on `kind === 'a'` forgets what was chosen of `kind === 'b'`. */
export function withSwitch(choices: Choices, name: string, on: boolean): Choices {
  const subject = on ? subjectOf(name) : undefined;
  const kept = Object.entries(choices.switches ?? {}).filter(
    ([other]) => !subject || !other.startsWith(subject),
  );
  return { ...choices, switches: { ...Object.fromEntries(kept), [name]: on } };
}

/** Of switches that exclude each other, the first is turned on. */
export function withAllSwitches(
  choices: Choices,
  switches: readonly Switch[],
  on: boolean,
): Choices {
  return switches.reduceRight((chosen, { name }) => withSwitch(chosen, name, on), choices);
}

function subjectOf(name: string): string | undefined {
  return /^.* === /.exec(name)?.[0];
}

/** Without the values that the code reads and no statement takes. */
export function inputsInUse({ inputs, statements }: Query): Input[] {
  const bound = statements.flatMap(({ parameters }) =>
    parameters.flatMap((parameter) => (parameter.kind === 'unknown' ? parameter.name : [])),
  );
  return inputs.filter(
    ({ name, role, supplied }) =>
      supplied ||
      role !== 'parameter' ||
      statements.length === 0 ||
      bound.some((other) => other === name || other.startsWith(`${name}[`)),
  );
}
