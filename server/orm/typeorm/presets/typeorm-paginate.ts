import type { Preset } from '../../../adapter/presets/preset';

export const TYPEORM_PAGINATE: Preset = {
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
