import { alternativesOf } from '../../../evaluator/types/type';
import type { Unknown } from '../../../evaluator/values/unknown';
import type { Value } from '../../../evaluator/values/values';
import { ConnectionValue, SEQUELIZE } from './package-exports';
import { DATA_TYPE } from './terms';

/** In JavaScript, what is passed in has nothing but its name, and the `member` that is asked of it. */
export function libraryValueNamedBy({ name, type }: Unknown, member: string): Value {
  if (!alternativesOf(type).every(({ kind }) => kind === 'any' || kind === 'package'))
    return undefined;
  if (
    /(?:^|\.)(?:Sequelize|DataTypes?)$/.test(name) ||
    (DATA_TYPE.test(member) && /(?:^|\.)\w*types?$/i.test(name))
  )
    return SEQUELIZE;
  const isConnection =
    /(?:^|\.)(?:_?sequelize(?:Client|Instance|Conn\w*)?|\w+Sequelize)$/.test(name) ||
    (member === 'define' && /(?:^|\.)(?:model|db|database|conn\w*|client)$/.test(name));
  return isConnection ? new ConnectionValue() : undefined;
}
