/* The methods of a query runner, its manager and its data source, by what they mean to a replay. */
const PART =
  '(?:Column|PrimaryKey|(?:Unique|Check|Exclusion)Constraint|ForeignKey)s?|(?:View)?Ind(?:ex|ices)';
/** Those that write DDL, or end or start a transaction. */
export const CHANGES = new RegExp(
  `^(?:(?:create|drop|add|change|update|rename)(?:${PART}|Table|View|Schema)|clearTable|(?:start|commit|rollback)Transaction)$`,
);
export const QUESTIONS = /^(?:has(?:Table|Column)|getTables?|getCurrentSchema)$/;
export const MOVES_ROWS =
  /^(?:createQueryBuilder|(?:get\w*|with)Repository|find\w*|save|insert|update|upsert|delete|remove|soft(?:Delete|Remove)|restore|recover|(?:in|de)crement|clear|stream)$/;
export const HARMLESS =
  /^(?:(?:get|has|count|exist)\w*|create|merge|preload|connect|release|changeTableComment)$/;
/** Matches SQL, and not a name. */
export const ASKS_CATALOGS = /^\s*select\b[^;]*\b(?:pg_[a-z]+|information_schema)\b/i;
/** Matches code that calls one of `CHANGES`. */
export const CHANGING_CODE =
  /\.(?:create|drop|add|change|rename)(?:Table|Column|Index|Indices|Foreign|Unique|Check|Primary|View)/;
