import { names, type Vocabulary } from '../../adapter/queries/vocabulary';

const FINDS = 'find(?:All|One|ByPk|AndCountAll|Or(?:Create|Build)|CreateFind)';
const OF_BOTH = 'update|destroy|restore|increment|decrement';

/** These lists are also the allow-lists: no other method of a real object is called for the code. */
export const MODEL_QUERIES = names(
  FINDS,
  OF_BOTH,
  'count|max|min|sum|aggregate|create|bulkCreate|upsert|truncate',
);
export const ROW_QUERIES = names(OF_BOTH, 'save|reload');
/** The methods of models, rows and associations that change nothing. */
export const READS = /^(?:find(?!.*Create)|\$?(?:get|has|count)|max|min|sum|aggregate|reload)/;
export const ASSOCIATING = names('belongsTo(?:Many)?|has(?:One|Many)');
export const SCOPING = names('scope|unscoped|schema');
export const HOOK = names(
  '(?:before|after)(?:Bulk)?(?:Create|Update|Destroy|Restore|Sync)|validationFailed',
  '(?:before|after)(?:Validate|Save|Upsert|Find\\w*|Count|Query|Define|Init|Associate|Connect)',
);
/** The methods of a query interface that change tables, and those that change rows. */
export const SCHEMA_CHANGES = names(
  '(?:create|drop|rename)Table|(?:add|remove|change|rename)Column|(?:add|remove)(?:Index|Constraint)',
  '(?:create|drop)Schema|dropEnum|(?:create|drop|rename)(?:Function|Trigger)',
);
export const ROW_CHANGES = names('bulk(?:Insert|Update|Delete)');

/** Only a model has these, and none of its rows. */
export const OF_MODELS_ALONE = names(FINDS, 'bulkCreate|upsert|scope|unscoped', ASSOCIATING.source);

/** `accessors` are the methods that associations give rows, such as `getPosts`. */
export function vocabularyWith(accessors: readonly string[]): Vocabulary {
  const terminals = names(
    MODEL_QUERIES.source,
    ROW_QUERIES.source,
    ROW_CHANGES.source,
    'query|\\$(?:get|set|add|remove|count|create|has)',
    ...accessors.filter((name) => /^\w+$/.test(name)),
  );
  return {
    terminals,
    starters: /(?!)/,
    links: /(?!)/,
    telltale: new RegExp(`\\.\\s*${terminals.source.replace(/\^|(?<!\\)\$/g, '')}\\s*[(<]`),
  };
}
