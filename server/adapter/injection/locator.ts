import { alternativesOf } from '../../evaluator/types/type';
import type { Unknown } from '../../evaluator/values/unknown';

const PACKAGE = /(?:^|')(?:@nestjs\/core|typedi|tsyringe|inversify)(?:$|')/;
const NAME = /(?:container|injector|moduleRef)$/i;
const TYPE = /^(?:INestApplication\w*|Injector)$/;

/** Whether calling that member of an unknown asks a container for what a token gives. */
export function isLookUp(receiver: Unknown, member: string): boolean {
  if (!/^(?:get|getAsync|resolve|create)$/.test(member)) return false;
  return (
    (member !== 'create' && PACKAGE.test(receiver.reason ?? '')) ||
    alternativesOf(receiver.type).some((type) =>
      type.kind === 'package'
        ? PACKAGE.test(type.package) || TYPE.test(type.name)
        : type.kind === 'any' && NAME.test(receiver.name),
    )
  );
}
