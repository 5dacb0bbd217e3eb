import { names, type Vocabulary } from '../../adapter/queries/vocabulary';

const WHERE =
  '(?:w|andW|orW)here(?:Not)?(?:Column|Raw|Wrapped|Exists|In|Null|Between|I?Like|Json(?:Object|Path|HasNone|(?:Not)?Su(?:per|b)setOf))?';
const JOIN = '(?:inner|left|right|cross|outer|(?:left|right|full)Outer)Join';

/** These lists are also the allow-lists: no other member of a real Knex object is ever reached. */
export const BUILDER_LINKS = names(
  WHERE,
  JOIN,
  'join|joinRaw|using|(?:on|andOn|orOn)(?:Val|JsonPathEquals|(?:Not)?(?:In|Null|Exists|Between))?',
  '(?:h|andH|orH)aving(?:Raw|Wrapped|(?:Not)?(?:In|Null|Exists|Between))?',
  'select|columns?|distinct(?:On)?|first|pluck|as|from|fromRaw|into|table|withSchema|wrap',
  'with(?:Recursive|(?:Not)?Materialized)?|union(?:All)?|intersect|except',
  '(?:group|order)By(?:Raw)?|limit|offset|(?:count|sum|avg)(?:Distinct)?|min|max',
  'rank|denseRank|rowNumber|partitionBy|json(?:Extract|Set|Insert|Remove)',
  'insert|update|updateFrom|del|delete|truncate|increment|decrement|returning|onConflict|ignore|merge',
  'for(?:Update|Share|NoKeyUpdate|KeyShare)|skipLocked|noWait|comment|hintComment',
  'clear(?:Select|Where|Group|Order|Having|Counters)?',
);
/** They decide how a query is sent, and leave its SQL alone. */
export const BUILDER_OPTIONS = names('transacting|connection|timeout|options|debug|queryContext');

export const SCHEMA_METHODS = names(
  'withSchema|raw|table|view|(?:alter|rename)(?:Table|View)|createTableLike|createViewOrReplace',
  '(?:create|drop)(?:Table|(?:Materialized)?View|Schema|Extension)(?:If(?:Not)?Exists)?|refreshMaterializedView',
);
/** Of the table, column, foreign-key and view builders that a schema method's callback works with. */
export const DEFINITION_METHODS = names(
  '(?:big)?[iI]ncrements|(?:tiny|small|medium|big)?int|(?:big)?[iI]nteger|serial|decimal|float|double|real|bit|bool(?:ean)?',
  'string|(?:var)?char|(?:tiny|medium|long)?(?:[tT]ext|[bB]lob)|(?:var)?binary|enum?|jsonb?|uuid|specificType',
  'date(?:[tT]ime)?|time(?:stamps?)?|year|geometry|geography|point',
  'default(?:s?To)?|unsigned|nullable|notNull(?:able)?|(?:set|drop)Nullable|first|after|comment|collate|alter(?:Type)?',
  'index|primary|unique|foreign|references|inTable|on|onDelete|onUpdate|withKeyName|deferrable|inherits',
  'check(?:Positive|Negative|(?:Not)?In|Between|Length|Regex)?|renameColumn',
  'drop(?:Columns?|Timestamps|Checks|Index|(?:Primary|Unique|Foreign)(?:IfExists)?)',
  'columns?|as|rename|(?:c|localC|cascadedC)heckOption',
);

/** What an instance is called. It is all there is to go by where the instance has no type. */
export const INSTANCE_NAME =
  /(?:^|\.)[#_]?(?:\w*[kK]nex(?:Instance|Client)?|db|database|trx|tx|\w+(?:Db|DB|Trx))$/;

/** Sets a file with Knex queries apart from one with another library's. */
export const KNEX_MENTION =
  /[kK]nex|\b(?:db|trx|tx)\s*(?:[(<]|\.\s*(?:raw|select|from|table|with|insert)\b)/;

/** A query runs when it is awaited, so no call is a terminal. It is found by how it starts or goes on. */
export const KNEX_VOCABULARY: Vocabulary = {
  terminals: /(?!)/,
  starters: names(
    INSTANCE_NAME.source,
    'transaction|conn(?:ection)?|pg|raw|queryBuilder|batchInsert|table|into|with(?:Recursive)?',
    'select|first|pluck|count|insert|update|del|orderBy|groupBy|limit|modify|clone',
    WHERE,
    JOIN,
  ),
  links: names(BUILDER_LINKS.source, BUILDER_OPTIONS.source, 'modify|clone'),
  telltale: new RegExp(`${KNEX_MENTION.source}|\\.(?:where\\w*|select|raw|into)\\s*[(<]`),
};
