import type { Preset } from '../../../adapter/presets/preset';
import { PAGINATE_BUILT_INS } from './nestjs-paginate';

export const TYPEORM_PAGINATE: Preset = {
  name: 'nestjs-typeorm-paginate',
  packages: /^nestjs-typeorm-paginate$/,
  source: `
    import { Repository } from 'typeorm';
    import { isKnown, isOn } from '${PAGINATE_BUILT_INS}';

    export enum PaginationTypeEnum { LIMIT_AND_OFFSET = 'limit', TAKE_AND_SKIP = 'take' }

    export function paginate(source, options, search) {
      if (!(source instanceof Repository)) return paged(source, options, () => source.getMany());
      const { skipped, size } = windowOf(options);
      if (isKnown(skipped) && skipped < 0) return;
      const items = source.find({ skip: skipped, take: size, ...search });
      return counts(options) ? source.count({ ...search }) : items;
    }

    export const paginateRaw = (builder, options) => paged(builder, options, () => builder.getRawMany());
    export const paginateRawAndEntities = (builder, options) =>
      paged(builder, options, () => builder.getRawAndEntities());

    function paged(builder, options, load) {
      const { skipped, size } = windowOf(options);
      const { paginationType } = options;
      if (isOn(paginationType === 'take', false)) builder.take(size).skip(skipped);
      else builder.limit(size).offset(skipped);
      const items = load();
      if (!counts(options)) return items;
      const all = builder.clone().skip(undefined).limit(undefined).offset(undefined).take(undefined).orderBy();
      return builder.connection.createQueryBuilder().select('COUNT(*)', 'value')
        .from('(' + all.getQuery() + ')', 'uniqueTableAlias').setParameters(builder.getParameters()).getRawOne();
    }

    const counts = ({ countQueries }) => (isKnown(countQueries) ? (countQueries ?? true) : isOn(countQueries, true));

    function windowOf({ page, limit }) {
      const whole = (value, otherwise) =>
        !isKnown(value) ? value : Number.isInteger(Number(value)) && Number(value) >= 0 ? Number(value) : otherwise;
      const size = whole(limit, 10);
      return { size, skipped: (whole(page, 1) - 1) * size };
    }
  `,
};
