import { callWithUnknowns } from '../../evaluator/syntax/calls';
import { assumeInstance } from '../../evaluator/values/embodiment';
import { Unknown } from '../../evaluator/values/unknown';
import { ClassValue, Closure, ObjectValue, type CallSite } from '../../evaluator/values/values';

/** What a Nest module's `useFactory`, `useClass` or `useExisting` makes. It is missing where the options have none. */
export function madeByFactory(
  options: ObjectValue,
  method: string,
  site: CallSite,
): ObjectValue[] | undefined {
  const { evaluator, node } = site;
  const provider = options.members.get('useClass') ?? options.members.get('useExisting');
  const self =
    provider instanceof ClassValue
      ? assumeInstance(new Unknown('this', node), provider, site)
      : undefined;
  const factory = self ? evaluator.member(self, method, node) : options.members.get('useFactory');
  if (factory === undefined) return undefined;
  const made =
    factory instanceof Closure ? callWithUnknowns(factory, { ...site, self }) : undefined;
  return made instanceof ObjectValue ? [made] : [];
}
