import { names, type Vocabulary } from '../../../adapter/queries/vocabulary';

/** These lists are also the allow-lists: the evaluator can reach no other method of a real builder. */
export const BUILDER_LINKS = names(
  '(?:add)?(?:[sS]elect|[fF]rom|[gG]roupBy|[oO]rderBy)|distinct(?:On)?|fromDummy',
  '(?:inner|left)Join(?:AndSelect|AndMapOne|AndMapMany)?|loadRelation(?:Id|Count)AndMap|loadAllRelationIds',
  '(?:w|andW|orW)here(?:Exists|InIds|Entity)?|(?:h|andH|orH)aving|limit|offset|take|skip',
  'set(?:Lock|OnLocked|Options?|FindOptions|Parameters?|NativeParameters|QueryRunner)|withDeleted|cache|comment',
  'useIndex|useTransaction|callListeners|printSql|disableEscaping|maxExecutionTime|addCommonTableExpression',
  'insert|into|values|valuesFromSelect|update|set|delete|softDelete|restore|returning|updateEntity|onConflict|orIgnore|orUpdate',
  'relation|of|clone|subQuery|createQueryBuilder',
);
export const PLUS_LINKS = names('when|setScope|paginate(?:Raw)?');
export const BUILDER_READERS = names(
  'getQuery|getSql|getParameters|getQueryAndParameters|hasParameter|escape',
);
export const BUILDER_TERMINALS = names(
  'get(?:One(?:OrFail)?|Many(?:AndCount)?|Count|Exists|Raw(?:One|Many|AndEntities))|execute|stream',
);
export const RELATION_TERMINALS = names('set|add|remove|addAndRemove|loadOne|loadMany');

export const REPOSITORY_TERMINALS = names(
  'find(?:One|AndCount)?(?:By)?(?:OrFail)?|findOneById|findByIds|count(?:By)?|exists?|existsBy|sum|average|minimum|maximum',
  'insert|update(?:All)?|upsert|delete(?:All)?|softDelete|restore|increment|decrement|save|remove|softRemove|recover|preload',
  'find(?:Trees|Roots|(?:Descendants|Ancestors)(?:Tree)?)|count(?:Descendants|Ancestors)',
);

/** The methods that are given an entity, and load its row before they write. */
export const PERSISTS = names('save|remove|softRemove|recover');

export const TYPEORM_VOCABULARY: Vocabulary = {
  terminals: names(
    BUILDER_TERMINALS.source,
    REPOSITORY_TERMINALS.source,
    'query|sql|reload|loadOne|loadMany|addAndRemove',
    // The functions of nestjs-paginate and nestjs-typeorm-paginate.
    'paginate(?:Raw(?:AndEntities)?)?',
  ),
  starters: names('create(?:Descendants|Ancestors)?QueryBuilder'),
  links: names(BUILDER_LINKS.source, PLUS_LINKS.source, 'add'),
  telltale:
    /QueryBuilder|paginate|[rR]epo(?:sitory)?\b|[mM]anager\b|\.(?:query|sql|find\w*|count\w*|get(?:Many|One|Raw)\w*)\s*[(<`]|^(?=[^]*\bawait\b)[^]*Service\b/,
};
