import type { Preset } from '../../../adapter/presets/preset';

/** What the presets of paginating packages import for the few things that their source cannot say. */
export const PAGINATE_BUILT_INS = 'paginate-built-ins';

/**
 * `query` is the client's request. What it may ask for beyond a page and a search is a switch that
 * is off, and a gap when on, until its value is supplied.
 */
export const NESTJS_PAGINATE: Preset = {
  name: 'nestjs-paginate',
  packages: /^nestjs-paginate$/,
  source: `
    import { Brackets, FindOptionsUtils, Repository } from 'typeorm';
    import { asked, columnOf, holdsNumbers, isKnown, leaveOut, major, uses, whereText } from '${PAGINATE_BUILT_INS}';

    export enum PaginationType { LIMIT_AND_OFFSET = 'limit', TAKE_AND_SKIP = 'take', CURSOR = 'cursor' }
    export enum PaginationLimit { NO_PAGINATION = -1, COUNTER_ONLY = 0, DEFAULT_LIMIT = 20, DEFAULT_MAX_LIMIT = 100 }
    export enum FilterSuffix { NOT = '$not' }
    export enum FilterOperator {
      EQ = '$eq', GT = '$gt', GTE = '$gte', LT = '$lt', LTE = '$lte', IN = '$in', NULL = '$null',
      BTW = '$btw', ILIKE = '$ilike', SW = '$sw', CONTAINS = '$contains',
    }

    const MODELLED = [
      'sortableColumns', 'defaultSortBy', 'nullSort', 'searchableColumns', 'multiWordSearch', 'filterableColumns',
      'select', 'where', 'relations', 'loadEagerRelations', 'withDeleted', 'paginationType', 'defaultLimit', 'maxLimit',
      'ignoreSearchByInQueryParam', 'ignoreSelectInQueryParam', 'throwOnInvalidFilter', 'relativePath', 'origin',
    ];

    export function paginate(query, source, given) {
      const isRepository = source instanceof Repository;
      const builder = isRepository ? source.createQueryBuilder('__root') : source;
      const config = readConfig(builder, given);
      const filtersFirst = major() > 10;
      if (isRepository && !config.relations && config.loadEagerRelations === true)
        FindOptionsUtils.joinEagerRelations(builder, builder.alias, source.metadata);
      if (filtersFirst) narrow(builder, query, config);
      join(builder, builder.alias, config.relations ?? {});
      sort(builder, query, config);
      select(builder, query, config);
      if (isRepository && config.where) builder.andWhere('(' + whereText(builder, config.where) + ')');
      search(builder, query, config);
      if (!filtersFirst) narrow(builder, query, config);

      const { limit } = query;
      const maxLimit = config.maxLimit || 100;
      const defaultLimit = config.defaultLimit || 20;
      const isSpecial = isKnown(limit) && limit <= 0 && limit !== null;
      if (major() < 9 && (isSpecial || config.maxLimit <= 0)) leaveOut(builder, 'A limit of 0 or less');
      if (isSpecial && limit === 0) return builder.getCount();
      if (isSpecial && maxLimit === -1) return builder.getMany();
      const wanted = limit ?? defaultLimit;
      const size = isSpecial ? defaultLimit : maxLimit === -1 ? wanted : Math.min(wanted, maxLimit);
      const page = isKnown(query.page) ? Math.max(query.page ?? 1, 1) : query.page;
      if (config.paginationType === 'limit') builder.limit(size).offset((page - 1) * size);
      else builder.take(size).skip((page - 1) * size);
      return builder.getManyAndCount();
    }

    function readConfig(builder, given) {
      if (!isKnown(given)) leaveOut(builder, 'The configuration', given);
      const config = {};
      for (const [key, value] of isKnown(given) ? Object.entries(given) : []) {
        if (key !== 'where' && !isKnown(value)) leaveOut(builder, 'The option ' + key, value);
        else if (MODELLED.includes(key) && value !== 'cursor') config[key] = value;
        else if (value) leaveOut(builder, 'The option ' + key);
      }
      if (!(config.maxLimit && config.defaultLimit) && uses('updateGlobalConfig'))
        leaveOut(builder, 'updateGlobalConfig()');
      return config;
    }

    function join(builder, parent, relations) {
      const paths = Array.isArray(relations) ? relations.map((path) => path.split('.')) : [];
      const names = paths.length ? new Set(paths.map(([name]) => name)) : Object.keys(relations);
      for (const name of names) {
        const alias = parent + '_' + name + '_rel';
        builder.leftJoinAndSelect(parent + '.' + name, alias);
        const below = paths.filter((path) => path[0] === name && path.length > 1);
        const inner = paths.length ? below.map((path) => path.slice(1).join('.')) : relations[name];
        if (typeof inner === 'object') join(builder, alias, inner);
      }
    }

    function sort(builder, query, { sortableColumns = [], defaultSortBy, nullSort }) {
      const chosen = (asked(builder, query.sortBy) ?? []).filter(
        ([column, direction]) => sortableColumns.includes(column) && ['ASC', 'DESC'].includes(direction),
      );
      const byDefault = defaultSortBy ?? sortableColumns.slice(0, 1).map((column) => [column, 'ASC']);
      const nulls = nullSort && (nullSort === 'last' ? 'NULLS LAST' : 'NULLS FIRST');
      for (const [path, direction] of chosen.length ? chosen : byDefault) {
        const column = columnOf(builder, path);
        if (column) builder.addOrderBy(column, direction, nulls);
      }
    }

    function select(builder, query, config) {
      if (!config.select?.length) return;
      const keys = builder.expressionMap.mainAlias.metadata.primaryColumns.map((key) => key.propertyPath);
      const hasKeys = (paths) => keys.every((key) => paths.includes(key));
      const wanted = config.ignoreSelectInQueryParam ? undefined : asked(builder, query.select);
      const isHonoured = wanted && (major() > 11 || hasKeys(wanted));
      const paths = config.select.filter((path) => !isHonoured || wanted.includes(path));
      if (hasKeys(paths)) builder.select(paths.flatMap((path) => columnOf(builder, path) ?? []));
      else if (major() > 11) leaveOut(builder, 'A select without the primary key');
    }

    function search(builder, query, config) {
      if (!config.searchableColumns?.length) return;
      if (query.search) {
        const wanted = config.ignoreSearchByInQueryParam ? undefined : asked(builder, query.searchBy);
        const paths = wanted?.filter((path) => config.searchableColumns.includes(path)) ?? config.searchableColumns;
        const matching = (word, suffix) => new Brackets((any) => {
          for (const path of paths)
            any.orWhere('CAST(' + columnOf(builder, path) + ' AS text) ILIKE :' + path + suffix, { [path + suffix]: '%' + word + '%' });
        });
        const isSplit = config.multiWordSearch && major() > 8;
        if (isSplit && !isKnown(query.search)) leaveOut(builder, 'The number of words', query.search);
        const words = isSplit && isKnown(query.search) ? query.search.split(' ').filter(Boolean) : [query.search];
        const all = new Brackets((each) => words.forEach((word, index) => each.andWhere(matching(word, '_' + index))));
        if (paths.length) builder.andWhere(isSplit ? all : matching(query.search, ''));
      }
    }

    const COMPARISONS = { $eq: '=', $gt: '>', $gte: '>=', $lt: '<', $lte: '<=', $ilike: 'ILIKE', $sw: 'ILIKE' };

    function narrow(builder, query, { withDeleted, filterableColumns }) {
      if (withDeleted) builder.withDeleted();
      if (major() > 12 && asked(builder, query.filterExpression)) leaveOut(builder, 'A filter expression');
      const filter = filterableColumns || isKnown(query.filter) ? asked(builder, query.filter) : undefined;
      if (!filter) return;
      if (major() < 9) return leaveOut(builder, 'A filter');
      if (major() < 14) builder.andWhere(new Brackets(() => {}));
      for (const [path, given] of Object.entries(filter)) {
        const allowed = filterableColumns?.[path];
        if (!allowed || given === undefined) continue;
        const conditions = [given].flat().map((text, index) => conditionOf(builder, path, text, index, allowed));
        if (conditions.includes(undefined)) leaveOut(builder, 'The filter on ' + path, given);
        else builder.andWhere(new Brackets((all) => conditions.forEach((parts) => all.andWhere(...parts))));
      }
    }

    function conditionOf(builder, path, text, index, allowed) {
      const column = builder.expressionMap.mainAlias.metadata.findColumnWithPropertyPath(path);
      // A value that is not known may itself start with an operator.
      if (!column || path.includes('.') || column.isArray || typeof text !== 'string') return undefined;
      if (!isKnown(text.split(':')[0])) return undefined;
      const pieces = text.split(':');
      const not = pieces[0] === '$not' ? pieces.shift() : undefined;
      const operator = isKnown(pieces[0]) && pieces[0]?.startsWith('$') ? pieces.shift() : '$eq';
      const isAllowed = (token) => !token || token === '$eq' || allowed === true || allowed.includes(token);
      const [value, name] = [pieces.join(':'), path + index];
      const typed = (piece) => (holdsNumbers(builder, path) && isKnown(piece) ? Number(piece) : piece);
      const [from, to] = isKnown(value) ? value.split(',').map(typed) : [];
      const pattern = { $ilike: '%' + value + '%', $sw: value + '%' }[operator];
      const [test, parameters] =
        operator === '$null' ? ['IS NULL', {}]
        : operator in COMPARISONS ? [COMPARISONS[operator] + ' :' + name, { [name]: pattern ?? typed(value) }]
        : !isKnown(value) ? []
        : operator === '$in' ? ['IN (:...' + name + ')', { [name]: value.split(',') }]
        : operator === '$btw' ? ['BETWEEN :' + name + '_from AND :' + name + '_to', { [name + '_from']: from, [name + '_to']: to }]
        : [];
      if (!test || !isAllowed(not) || !isAllowed(operator)) return undefined;
      const sql = columnOf(builder, path) + ' ' + test;
      return [not ? 'NOT(' + sql + ')' : sql, parameters];
    }
  `,
};
