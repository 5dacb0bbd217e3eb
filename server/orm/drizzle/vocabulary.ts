import { names, type Vocabulary } from '../../adapter/queries/vocabulary';

/* These lists are also the allow-lists: no other member of a real Drizzle object is ever reached. */

export const COMPARISONS = names(
  'eq|ne|[gl]te?|(?:notB|b)etween|i?like|not(?:L|Il)ike|array(?:Contains|Contained|Overlaps)',
  '(?:l1|l2|cosine|hamming|jaccard)Distance|innerProduct',
);
export const SET_OPERATORS = names('(?:union|intersect|except)(?:All)?');
/** They give a piece of SQL, or tell something of a table. */
export const FUNCTIONS = names(
  COMPARISONS.source,
  'and|or|not|(?:in|notIn)Array|is(?:Not)?Null|(?:e|notE)xists|asc|desc',
  '(?:count|avg|sum)(?:Distinct)?|min|max|name|param|placeholder',
  'alias|aliasedTable(?:Column)?|getTable(?:Columns|Name|UniqueName)|getView(?:Name|SelectedFields)',
);
export const SQL_FUNCTIONS = names('raw|join|empty|fromList|identifier|placeholder|param');
export const SQL_METHODS = names('as|mapWith|inlineParams|if|append|getSQL');

export const SCHEMA_FUNCTIONS = names(
  'pg(?:Table(?:Creator)?|Schema|Enum|(?:Materialized)?View)|relations|customType',
  'index|uniqueIndex|unique|primaryKey|foreignKey|check',
  '(?:small|big)?serial|smallint|integer|bigint|numeric|decimal|real|doublePrecision|boolean',
  'text|(?:var)?char|uuid|jsonb?|date|time(?:stamp)?|interval|inet|cidr|macaddr8?',
  'point|line|geometry|bit|vector|halfvec|sparsevec',
);
export const SCHEMA_METHODS = names(
  'table|view|materializedView|enum|enableRLS|existing|as|tablespace|withNoData',
  'notNull|primaryKey|unique|array|references|default(?:Now|Random)?|\\$type',
  '\\$(?:default|onUpdate)(?:Fn)?|generated(?:Always|ByDefault)As(?:Identity)?',
  'on(?:Only|Delete|Update)?|using|where|with|concurrently|nullsNotDistinct',
  'asc|desc|nulls(?:First|Last)|op|getSQL(?:Type)?',
);
export const SCHEMA_PROPERTIES = names(
  'name|table|primary|notNull|hasDefault|dataType|columnType|enumValues|enumName|schemaName',
);

export const STARTERS = names(
  'select(?:Distinct(?:On)?)?|insert|update|delete|\\$?with|\\$count|execute|refreshMaterializedView',
);
export const FINDS = names('find(?:Many|First)');
export const LINKS = names(
  SET_OPERATORS.source,
  'from|(?:left|right|inner|full|cross)Join(?:Lateral)?|where|having|(?:group|order)By|limit|offset|for',
  'values|set|returning|onConflictDo(?:Nothing|Update)|overridingSystemValue|concurrently|withNoData',
  '\\$dynamic|\\$withCache|prepare',
);

/** A query runs when it is awaited, so no call is a terminal. It is found by how it starts. */
export const DRIZZLE_VOCABULARY: Vocabulary = {
  terminals: /(?!)/,
  starters: names(STARTERS.source, FINDS.source, SET_OPERATORS.source),
  links: LINKS,
  telltale: /drizzle-orm|\.(?:findMany|findFirst|\$count)\(|\)\s*\.(?:from|values|set|where)\(/,
};
