/* Plain sentences about a query, for the hover and the SQL script alike. */
import type { Parameter, Query } from '../model/query';

/** `$1 = userId: string` */
export function describeParameter(parameter: Parameter, position: number): string {
  return `$${position + 1} = ${valueOf(parameter)}`;
}

export function assumptionsOf(query: Query): string[] {
  const defaults = query.inputs.filter((input) => input.value !== undefined);
  return [
    ...query.switches.map(({ name, on }) => `Assuming that ${name} is ${on}.`),
    ...defaults.map(({ name, value }) => `Taking ${name} as ${JSON.stringify(value)}.`),
    ...query.notes.map(({ message }) => message),
  ];
}

function valueOf(parameter: Parameter): string {
  switch (parameter.kind) {
    case 'known':
      return JSON.stringify(parameter.value);
    case 'key':
      return `${parameter.source.table}.${parameter.source.column} of row ${parameter.row + 1}`;
    case 'unknown': {
      const { name, type, prefix = '', suffix = '' } = parameter;
      return prefix || suffix ? `"${prefix}{${name}}${suffix}"` : `${name}: ${type}`;
    }
  }
}
