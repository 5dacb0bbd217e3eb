import type { Parameter, Query, QuerySite } from '../../model/query';
import { locationJson, problemJson } from './problem';

export function queryJson(query: Query): object {
  return {
    complete: query.complete,
    statements: query.statements.map(({ sql, purpose, parameters }) => ({
      sql,
      parameters: parameters.map(parameterJson),
      purpose,
    })),
    problems: query.problems.map(problemJson),
    ...assumptionsJson(query),
  };
}

/** Where a query's SQL comes from, and what was assumed on the way. */
export function assumptionsJson(query: Query): object {
  return {
    site: query.site && siteJson(query.site),
    library: query.library,
    settings: query.settings,
    switches: query.switches.map(({ name, on, span }) => ({ name, on, ...locationJson(span) })),
    inputs: query.inputs.map(({ name, type, role, value, supplied, options, span }) => ({
      name,
      type,
      role,
      value,
      supplied,
      options,
      ...locationJson(span),
    })),
    notes: query.notes.map(problemJson),
  };
}

export function siteJson({ title, span }: QuerySite): object {
  return { title, ...locationJson(span) };
}

function parameterJson(parameter: Parameter): unknown {
  switch (parameter.kind) {
    case 'known':
      return parameter.value;
    case 'unknown': {
      const { kind, name, type, span, prefix, suffix } = parameter;
      return { kind, name, type, ...locationJson(span), prefix, suffix };
    }
    case 'key': {
      const { kind, source, row } = parameter;
      const name = `${source.table}.${source.column}[${row}]`;
      return { kind, name, type: 'key', table: source.table, key: source.column, row };
    }
  }
}
