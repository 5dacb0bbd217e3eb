import { names, type Vocabulary } from '../../../adapter/queries/vocabulary';

/** These lists are also the allow-lists: no other method of a real object is ever called. */
export const BUILDER_LINKS = names(
  'select|addSelect|distinct(?:On)?|insert|insertFrom|update|delete|truncate|count|from|withSubQuery|with(?:Recursive)?',
  '(?:join|(?:inner|left)Join(?:Lateral)?)(?:AndSelect)?|(?:w|andW|orW)here|(?:h|andH|orH)aving|(?:o|andO)rderBy|groupBy',
  'onConflict|ignore|merge|returning|limit|offset|withSchema|set(?:LockMode|Flag)|unsetFlag|applyFilters',
  'indexHint|comment|hintComment|collation|cache|setFlushMode|setLoggerContext',
);
export const BUILDER_TERMINALS = names(
  'execute|stream|get(?:Result(?:List|AndCount)?|SingleResult|Count)',
);

/** Of a repository, and of a manager, which takes the entity first. */
export const ENTITY_TERMINALS = names(
  'find(?:One(?:OrFail)?|AndCount|All|ByCursor)?|count(?:By)?|stream',
  'insert(?:Many)?|upsert(?:Many)?|native(?:Update|Delete)',
);
/** They are given entities that are already there. */
export const LOADERS = names('populate|refresh(?:OrFail)?|lock');
/** Of a collection, a reference or a wrapped entity. */
export const RELATION_TERMINALS = names('init|load(?:Items|Count|OrFail|Property)?|matching');
export const FLUSHES = names('flush|(?:persist|remove)AndFlush|transactional|commit');

export const MIKRO_ORM_VOCABULARY: Vocabulary = {
  terminals: names(
    ...[BUILDER_TERMINALS, ENTITY_TERMINALS, LOADERS, RELATION_TERMINALS].map(
      ({ source }) => source,
    ),
    'flush|(?:persist|remove)AndFlush',
  ),
  starters: names('createQueryBuilder|qb'),
  links: names(BUILDER_LINKS.source, 'clone|persist|remove'),
  telltale:
    /mikro-orm|\bem\b|[rR]epo(?:sitory)?\b|[mM]anager\b|\.(?:find\w*|load\w*|flush|getResult\w*)\s*[(<]|^(?=[^]*\bawait\b)[^]*Service\b/,
};
