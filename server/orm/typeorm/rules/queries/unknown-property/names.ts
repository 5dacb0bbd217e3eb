import type { CheckedApp, CheckedProject } from '../../../../../checks/checked-project';
import type { Report } from '../../../../../checks/rule';
import type { AliasFacts, CallFacts, QueryFacts } from '../../../../../model/facts';
import { JOIN_METHOD, joinTargetPosition, sqlTextsOf } from '../../support/calls';
import { PASTED, withoutLiterals } from '../../../../../checks/support/sql-text';
import {
  knownEntity,
  mayBeMappedLater,
  type Misspelling,
  propertiesOf,
  reportMisspelling,
} from './misspelling';

/** `alias.property` or `"alias"."column"`, but no `schema.function(` and no `:a.b`. */
const QUALIFIED_NAME = new RegExp(
  `(?<![\\w."$:${PASTED}])("?)([A-Za-z_]\\w*)\\1\\.("?)([A-Za-z_]\\w*)\\3(?![\\w${PASTED}]|\\s*\\()`,
  'g',
);

const SYSTEM_COLUMNS = ['ctid', 'xmin', 'xmax', 'cmin', 'cmax', 'tableoid'];

type Fault = Omit<Misspelling, 'within'>;

/** The aliases, relations and columns in a builder's strings that do not exist. */
export function* nameFaults(
  query: QueryFacts,
  app: CheckedApp,
  project: CheckedProject,
): Generator<Report> {
  for (const call of query.calls) {
    const join = joinFault(call, query, app, project);
    if (join) yield reportMisspelling(join, project, call);
    for (const { text, span: within = call.span } of sqlTextsOf(call)) {
      for (const match of withoutLiterals(text).matchAll(QUALIFIED_NAME)) {
        const fault = qualifiedNameFault(match, query, app, project);
        if (fault) yield reportMisspelling({ ...fault, within }, project, call);
      }
    }
  }
}

function joinFault(
  call: CallFacts,
  query: QueryFacts,
  app: CheckedApp,
  project: CheckedProject,
): Misspelling | undefined {
  const target = JOIN_METHOD.test(call.method) && call.arguments[joinTargetPosition(call.method)];
  if (!target || target.kind !== 'text') return undefined;
  const [, alias, name] = /^(\w+)\.([\w.]+)$/.exec(target.text) ?? [];
  if (!alias || !name || app.table(target.text)) return undefined;
  const within = target.span ?? call.span;

  const [named] = aliasesNamed(alias, query);
  // TypeORM takes it for a table in another schema, which it may be.
  if (!named)
    return query.error && query.complete ? { ...aliasFault(alias, query), within } : undefined;
  const entity = knownEntity(named.entity, app);
  const candidates = entity?.relations.map(({ property }) => property) ?? [];
  if (!entity || !query.error || candidates.includes(name)) return undefined;
  const fault = `${entity.name} has no relation "${name}".`;
  const mayExist = mayBeMappedLater(entity, name, project);
  return { fault, name, candidates, within, before: `${alias}.`, mayExist };
}

function qualifiedNameFault(
  [written, aliasQuote = '', alias = '', nameQuote = '', name = '']: RegExpMatchArray,
  query: QueryFacts,
  app: CheckedApp,
  project: CheckedProject,
): Fault | undefined {
  // What TypeORM knows, it rewrites. What it does not know, it sends as it is.
  const isSentAsWritten = query.sql.some((sql) => sql.includes(written));
  if (!isSentAsWritten && !query.error) return undefined;

  const named = aliasesNamed(alias, query);
  if (!named.length) {
    const isSurelyUnknown =
      query.complete &&
      query.method &&
      !isDeclaredInText(alias, query) &&
      !isJoinedAs(alias, query);
    return isSurelyUnknown ? { ...aliasFault(alias, query), after: `${aliasQuote}.` } : undefined;
  }

  const entities = named.map(({ entity }) => knownEntity(entity, app));
  const [entity] = entities;
  if (!entity || entities.some((other) => other !== entity)) return undefined;
  const columns = app.table(entity.table)?.columns.map((column) => column.name) ?? [];
  const before = `${aliasQuote}${alias}${aliasQuote}.${nameQuote}`;
  // Postgres folds a name without quotes to lower case.
  if ([...columns, ...SYSTEM_COLUMNS].includes(nameQuote ? name : name.toLowerCase()))
    return undefined;
  if (aliasQuote || nameQuote) {
    const fault = columns.includes(name)
      ? `Postgres reads ${written} as "${name.toLowerCase()}". Quote both names, or neither.`
      : `The table "${entity.table}" has no column "${name}".`;
    const candidates = columns.filter((column) => column !== name);
    // The server's table can have columns that no entity maps.
    return { fault, name, candidates, before, mayExist: !columns.includes(name) };
  }
  const candidates = propertiesOf(entity, app);
  if (candidates.some((path) => path === name || path.startsWith(`${name}.`))) return undefined;
  const mayExist = mayBeMappedLater(entity, name, project);
  return { fault: `${entity.name} has no property "${name}".`, name, candidates, before, mayExist };
}

function aliasFault(name: string, query: QueryFacts): Fault {
  const candidates = [...query.aliases, ...query.otherAliases].map((alias) => alias.name);
  return { fault: `The query has no alias "${name}".`, name, candidates, after: '.' };
}

function aliasesNamed(name: string, { aliases, otherAliases }: QueryFacts): AliasFacts[] {
  return [...aliases, ...otherAliases].filter((alias) => alias.name === name);
}

/** A join that TypeORM rejected has made no alias. The fault is the join's alone. */
function isJoinedAs(alias: string, { calls }: QueryFacts): boolean {
  return calls.some(({ method, arguments: values }) => {
    const given = JOIN_METHOD.test(method) ? values[joinTargetPosition(method) + 1] : undefined;
    return given?.kind === 'text' && given.text === alias;
  });
}

/** SQL text can bring in names of its own: `FROM tag t`, a table's name, a schema's. */
function isDeclaredInText(alias: string, { sql, calls }: QueryFacts): boolean {
  const texts = [...sql, ...calls.flatMap(sqlTextsOf).map(({ text }) => text)];
  const declaration = new RegExp(
    `(?<![\\w.:])${alias}(?!\\w|"?\\.)|(FROM|JOIN)\\s+"?${alias}\\b`,
    'i',
  );
  return texts.some((text) => declaration.test(withoutLiterals(text)));
}
