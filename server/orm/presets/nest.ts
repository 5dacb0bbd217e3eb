import type { Preset } from './preset';

export const NEST: Preset = {
  name: 'nest',
  packages: /^@nestjs\/common$/,
  source: `
    export const applyDecorators = (...decorators) => (target, key) => {
      for (const decorator of decorators) decorator(target, key);
    };
    export const mixin = (klass) => klass;
  `,
};

export const NEST_PAGINATE: Preset = {
  name: 'nestjs-typeorm-paginate',
  packages: /^nestjs-typeorm-paginate$/,
  source: `
    import { Repository } from 'typeorm';

    export function paginate(source, { page, limit }, search) {
      const skipped = (page - 1) * limit;
      if (source instanceof Repository) {
        source.find({ skip: skipped, take: limit, ...search });
        return source.count({ ...search });
      }
      const all = source.clone().skip(undefined).limit(undefined).offset(undefined).take(undefined).orderBy();
      source.limit(limit).offset(skipped).getMany();
      return source.connection.createQueryBuilder().select('COUNT(*)', 'value')
        .from('(' + all.getQuery() + ')', 'uniqueTableAlias').setParameters(source.getParameters()).getRawOne();
    }
  `,
};
